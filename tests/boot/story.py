"""The life of one installation, step by step. Each test goes on from the one before, so run them all, in order.

The instrument is simulated on this side of an emulated serial port, so it remembers what was acknowledged whatever
happens to the guest. Logs of the kernel and the services are left in the cache folder, under `run`.
"""

import json
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest

from tests.boot import disks
from tests.boot.guest import Guest, eventually
from tests.boot.lab import BREAK, MOUNT, PRINTER_PROFILE, SETTINGS, SETTINGS_FILE, SHARED, Lab
from tests.waiting import until
from waferstress_drivers.simulator.instrument import Instrument
from waferstress_drivers.simulator.serving import serve_tcp

# The wheels bring their bytecode, so only the project's own is left to compile.
INSTALL = "PIP_COMPILE=0 /media/software/checkout/systemd/install.sh"
COMPILE = "python3 -m compileall -q /opt/waferstress/current/lib/python*/site-packages/waferstress{,_drivers}"
CONSOLE = "waferstress-console"
RESULT_FILES = "find /var/lib/waferstress/results -name result.json -exec sha256sum {} + | sort"
REQUEST = """
import sys, urllib.request
path, token, body = sys.argv[1:]
headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
request = urllib.request.Request(f"http://127.0.0.1:8750{path}", body.encode() or None, headers)
print(urllib.request.urlopen(request).read().decode())
"""


@pytest.fixture(scope="module")
def lab():
    """A booted guest on which the released commit is installed, and has not yet run."""
    run = disks.CACHE / "run"
    shutil.rmtree(run, ignore_errors=True)
    run.mkdir(parents=True)
    debian, software, instrument = disks.debian(), disks.software(run / "software"), Instrument()

    def install_the_release(folder):
        disks.copy_disk(debian / "disk", folder / "disk")
        with Guest(run, debian / "kernel", folder / "disk", software) as guest:
            guest.run("PIP_COMPILE=0 /media/software/released/systemd/install.sh; " + COMPILE)
            guest.shut_down()

    released = disks.cached("released", (debian.name, disks.RELEASED_COMMIT), install_the_release)
    disks.copy_disk(released / "disk", run / "disk")
    with serve_tcp(instrument) as address, tempfile.TemporaryDirectory() as sockets:
        printer = Path(sockets, "printer")
        ports = [
            f"socket,host=127.0.0.1,port={address.port.rpartition(':')[2]},reconnect=1",
            f"socket,path={printer},server=on,wait=off,mux=on",
        ]
        with Guest(run, debian / "kernel", run / "disk", software, ports) as guest:
            yield Lab(guest, instrument, printer)
            with suppress(OSError):
                (run / "journal.log").write_text(guest.run("journalctl --no-pager"))


def ask_the_console(lab, path, body=""):
    return json.loads(lab.guest.run(f"python3 - {path} $(cat /root/token) '{body}'", REQUEST.encode()))


def start_the_console(lab):
    lab.guest.run(f"systemctl enable --now {CONSOLE}; waferstress token add lab > /root/token; sync /root/token")
    until_the_console_answers(lab)


def until_the_console_answers(lab):
    eventually(lambda: lab.guest.run(f"grep :{8750:X} /proc/net/tcp | grep -w 0A", expect=(0, 1)), "the console's port")
    assert ask_the_console(lab, "/api/status")["running"]


def test_the_release_takes_wafers_by_folder_and_by_serial_port(lab):
    lab.guest.write("/etc/waferstress/printer.toml", PRINTER_PROFILE)
    lab.guest.write("/etc/systemd/system/mnt-tool.mount.d/override.conf", "[Unit]\nStartLimitIntervalSec=0\n")
    lab.guest.run(f"mkdir -p {SHARED}; echo '{MOUNT}' >> /etc/fstab; systemctl daemon-reload")
    lab.guest.run("systemctl start mnt-tool.automount")
    lab.guest.run(f"cat >> {SETTINGS_FILE}; systemctl enable --now waferstress", SETTINGS.encode())
    lab.export()
    lab.offer()
    lab.until_every_result_is_right()
    lab.until_reports_are_drawn()


def test_an_upgrade_that_would_refuse_the_settings_leaves_the_release_running(lab):
    before = lab.guest.run("ls /opt/waferstress/releases"), lab.unit("MainPID")
    lab.guest.run(f"""sed -i '/ttyS1/a flow_control = "dsrdtr"' {SETTINGS_FILE}""")
    assert "dsrdtr" in lab.guest.run(f"{INSTALL} 2>&1", expect=(2,))
    assert (lab.guest.run("ls /opt/waferstress/releases"), lab.unit("MainPID")) == before
    lab.guest.run(f"sed -i /dsrdtr/d {SETTINGS_FILE}")


def test_an_upgrade_keeps_results_usb_support_and_a_waiting_pre_scan(lab):
    lab.guest.run("/opt/waferstress/current/bin/pip install pyusb")
    results, files, wafer = lab.results(), lab.guest.run(RESULT_FILES), lab.measure()
    lab.instrument.add(wafer.pre)
    eventually(lambda: not lab.instrument.waiting, "the pre scan to be acknowledged")
    assert "Upgraded, with the extras usb." in lab.guest.run(f"{INSTALL}; {COMPILE}")
    lab.guest.run("/opt/waferstress/current/bin/python -c 'import pyvisa_py.usb'")
    lab.until_well()
    assert (lab.results(), lab.guest.run(RESULT_FILES)) == (results, files)
    lab.instrument.add(wafer.post)
    lab.until_every_result_is_right()


def test_a_printout_with_a_line_error_is_rejected_and_no_one_else_gets_the_port(lab):
    wafer = lab.measure()
    assert "busy" in lab.guest.run("runuser -u waferstress -- stty -F /dev/ttyS2 2>&1", expect=(1,))
    with lab.printer() as printer:
        printer.sendall(wafer.pre[:900] + BREAK + wafer.pre[900:] + b"\f")
        (rejected,) = eventually(lambda: lab.status()["rejected"], "the spoilt printout")
        assert "parity or framing error" in str(rejected)
        printer.sendall(wafer.pre + b"\f" + wafer.post + b"\f")
        lab.until_every_result_is_right()


def test_a_share_that_goes_away_is_reported_holds_nothing_up_and_is_read_when_it_returns(lab):
    pid = lab.unit("MainPID")
    lab.export(SHARED)
    lab.until_every_result_is_right()
    lab.guest.run("systemctl stop smbd")
    eventually(lambda: lab.source("share").get("ok") is False, "the share's fault")
    lab.offer()
    lab.until_every_result_is_right()
    lab.export(SHARED)
    lab.guest.run("systemctl start smbd")
    lab.until_every_result_is_right()
    lab.until_well()
    assert lab.unit("MainPID") == pid


def test_the_console_serves_and_corrects_in_its_own_unit(lab):
    start_the_console(lab)
    wafer = lab.measured[0]
    before = lab.results()[wafer.wafer.wafer_id]
    body = json.dumps({"edge_exclusion": "12 mm"})
    ask_the_console(lab, f"/api/results/{before['result_id']}/reprocess", body)
    eventually(lambda: lab.results()[wafer.wafer.wafer_id]["result_id"] != before["result_id"], "the new revision")
    assert ask_the_console(lab, "/api/results") == list(lab.results().values())


def test_both_services_come_back_after_a_kill_during_a_lot(lab):
    lab.offer(3)
    until(lambda: lab.instrument.waiting < 6, "the first acknowledgement", seconds=600)
    lab.guest.run(f"systemctl kill --signal=KILL waferstress {CONSOLE}")
    lab.until_every_result_is_right()
    until_the_console_answers(lab)
    assert (lab.unit("NRestarts"), lab.unit("NRestarts", CONSOLE)) == ("1", "1")


def test_a_reload_takes_up_right_settings_and_refuses_wrong_ones(lab):
    pid = lab.unit("MainPID")
    lab.guest.run(f"echo 'nonsense = 1' >> {SETTINGS_FILE}; systemctl reload waferstress")
    eventually(lambda: "refused" in str(lab.health()["problems"]), "the refusal")
    lab.guest.run(f"sed -i -e /nonsense/d -e 's/^# stress_limits_mpa = .*/stress_limits_mpa = [1, 2]/' {SETTINGS_FILE}")
    lab.guest.run("systemctl reload waferstress")
    lab.until_well()
    lab.offer()
    assert lab.until_every_result_is_right()[lab.measured[-1].wafer.wafer_id]["status"] == "out_of_spec"
    assert lab.unit("MainPID") == pid


def test_a_reboot_brings_back_both_services_and_then_a_share_that_was_off(lab):
    lab.guest.run("systemctl disable smbd")
    lab.guest.reboot()
    eventually(lambda: lab.source("share").get("ok") is False, "the share's fault")
    lab.offer()
    lab.until_every_result_is_right()
    lab.export(SHARED)
    lab.guest.run("systemctl enable --now smbd")
    lab.until_every_result_is_right()
    lab.until_well()
    until_the_console_answers(lab)
    stopping = lab.guest.run("journalctl -b -1 -n 12 -u waferstress")
    assert "waferstress.service: Deactivated successfully" in stopping


def test_a_power_cut_during_a_lot_loses_nothing_that_was_acknowledged(lab):
    lab.offer(6)
    until(lambda: lab.instrument.waiting <= 5, "seven acknowledgements", seconds=600)
    lab.guest.cut_power()
    assert lab.instrument.waiting
    lab.guest.power_on()
    lab.until_every_result_is_right()
    lab.until_well()
    lab.until_reports_are_drawn()
    lab.guest.run("waferstress rebuild")
    assert lab.status()["scans"] == 2 * len(lab.measured)


def test_nothing_crashed_or_starved_the_watchdog(lab):
    log = lab.guest.run(f"journalctl -u waferstress -u {CONSOLE}")
    assert not [line for line in log.splitlines() if "Traceback" in line or "Watchdog timeout" in line]


def test_a_first_installation_works_as_the_manual_says(lab):
    lab.guest.run(f"""
        systemctl disable --now waferstress {CONSOLE}
        rm -r /opt/waferstress /etc/waferstress /var/lib/waferstress /var/cache/waferstress /srv/waferstress
        rm /etc/systemd/system/waferstress* /usr/local/bin/waferstress /usr/lib/sysusers.d/waferstress.conf
        userdel waferstress
    """)
    lab.measured.clear()
    assert "Installed" in lab.guest.run(f"{INSTALL} --usb --gpib; {COMPILE}")
    lab.guest.run("cd /; runuser -u waferstress -- waferstress check; systemctl enable --now waferstress")
    lab.export()
    lab.until_every_result_is_right()
    start_the_console(lab)


def test_results_elsewhere_may_be_swapped_below_the_folder_that_is_allowed(lab):
    lab.guest.write(
        "/etc/systemd/system/waferstress.service.d/override.conf", "[Service]\nReadWritePaths=/srv/stress\n"
    )
    lab.guest.run(f"""
        install -d -o waferstress -g waferstress /srv/stress
        sed -i 's|^results_dir = .*|results_dir = "/srv/stress/results"|' {SETTINGS_FILE}
        systemctl daemon-reload
        systemctl restart waferstress
    """)
    lab.results_dir = "/srv/stress/results"
    lab.until_reports_are_drawn()
    lab.guest.run("mv /srv/stress/results /srv/stress/old; install -d -o waferstress /srv/stress/results")
    lab.export()
    lab.until_every_result_is_right()
    lab.until_reports_are_drawn()
