"""A lab around the guest: the tools that feed it, and what it must have made of their scans."""

import hashlib
import json
import socket
from contextlib import suppress

from tests.boot.guest import eventually
from waferstress_drivers.simulator.lot import measure_lot

SETTINGS_FILE = "/etc/waferstress/waferstress.toml"
EXPORTS = "/srv/waferstress/exports"
SHARED = "/srv/tool/exports"
"""The folder that the guest's Samba serves. The service sees it only through the mount."""
MOUNT = "//127.0.0.1/tool /mnt/tool cifs guest,ro,nofail,x-systemd.automount 0 0"
SETTINGS = """
[[sources]]
name = "asked"
kind = "serial"
port = "/dev/ttyS1"
baud_rate = 115200
timeout_seconds = 30

[[sources]]
name = "printer"
kind = "visa"
resource = "ASRL/dev/ttyS2::INSTR"
profile = "printer.toml"
baud_rate = 115200
data_bits = 7
parity = "even"

[[sources]]
name = "share"
kind = "folder"
path = "/mnt/tool/exports"
"""
PRINTER_PROFILE = '[listen]\nsilence_seconds = 60\nend_marker = "\\f"\n'
# QEMU turns this into a break on the line, which the port reports as a framing error.
BREAK = b"\x01b"


class Lab:
    def __init__(self, guest, instrument, printer_socket):
        self.guest = guest
        self.instrument = instrument
        self.measured = []
        """Every wafer that must have a result."""
        self.results_dir = "/var/lib/waferstress/results"
        self._printer_socket = printer_socket
        self._wafers = measure_lot(99, seed=1)

    def measure(self):
        self.measured.append(next(self._wafers))
        return self.measured[-1]

    def export(self, folder=EXPORTS):
        for name, data in self.measure().files().items():
            self.guest.write(f"{folder}/{name}", data)
        # The tool is another computer, whose files outlast a power cut of ours.
        self.guest.run(f"sync {folder}/* {folder}")

    def offer(self, wafers=1):
        for _ in range(wafers):
            wafer = self.measure()
            self.instrument.add(wafer.pre)
            self.instrument.add(wafer.post)

    def printer(self):
        connection = socket.socket(socket.AF_UNIX)
        connection.connect(str(self._printer_socket))
        return connection

    def ask(self, command):
        """Ask as an operator does, who is neither root nor the service."""
        return json.loads(
            self.guest.run(f"cd /; runuser -u nobody -- /usr/local/bin/waferstress {command}", expect=(0, 1))
        )

    def status(self):
        return self.ask("status --json")

    def results(self):
        return {result["wafer_id"]: result for result in self.ask("results --format json")}

    def health(self):
        """What `status` would tell of sources and problems, at a small part of its cost under emulation."""
        with suppress(ValueError):
            return json.loads(self.guest.run("tr -s ' ' < /var/lib/waferstress/state/health.json", expect=(0, 1)))
        return {"sources": [], "problems": ["the daemon has not written its health"]}

    def source(self, name):
        return next((source for source in self.health()["sources"] if source["name"] == name), {})

    def unit(self, key, name="waferstress"):
        return self.guest.run(f"systemctl show --value -p {key} {name}").strip()

    def until_well(self):
        def is_well(state):
            return not state["problems"] and all(source["ok"] for source in state["sources"])

        eventually(lambda: is_well(self.health()) and is_well(self.status()), "a service without faults")

    def until_every_result_is_right(self):
        """Each wafer has its one result, of the true stress, from exactly the bytes that were sent."""
        eventually(lambda: not self.instrument.waiting, "the instrument's scans to be acknowledged")
        wanted = {wafer.wafer.wafer_id: wafer for wafer in self.measured}

        def all_results():
            saved = self.guest.run(f"cd {self.results_dir}; ls */*/result.json", expect=(0, 1, 2))
            results = self.results() if all(f"{wafer_id}/" in saved for wafer_id in wanted) else {}
            return wanted.keys() <= results.keys() and results

        results = eventually(all_results, f"the results of {list(wanted)}")
        assert results.keys() == wanted.keys()
        for wafer_id, wafer in wanted.items():
            assert abs(results[wafer_id]["stress_mpa"]["mean"] - wafer.true_stress / 1e6) < 1
            for phase, data in (("pre", wafer.pre), ("post", wafer.post)):
                assert results[wafer_id]["scans"][phase]["sha256"] == hashlib.sha256(data).hexdigest()
        return results

    def until_reports_are_drawn(self):
        count = f"find {self.results_dir} -name report.html -size +1 | wc -l"
        eventually(lambda: int(self.guest.run(count)) >= len(self.measured), f"the reports in {self.results_dir}")
