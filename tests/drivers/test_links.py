"""Faults of the link, on real sockets and pseudo-terminals."""

import random
import termios
import time
from contextlib import contextmanager
from threading import Event, Thread

import psutil
import pytest

from tests.drivers.rig import Archive, build, in_background, instrument_table, running, scripted, tcp_server
from tests.waiting import until
from waferstress_drivers.simulator.faults import Fault, Faults
from waferstress_drivers.simulator.instrument import Instrument
from waferstress_drivers.simulator.serving import Address, serve_pty, serve_tcp

KINDS = pytest.mark.parametrize("kind", ["serial", "visa"])
SCANS = [b"scan %d\n" % number * 40 for number in range(12)]


@contextmanager
def serving(link, instrument, tmp_path, **options):
    server = serve_pty(instrument, tmp_path / "tty", **options) if link == "pty" else serve_tcp(instrument, **options)
    with server as address:
        yield address


def loopback(port):
    return Address(f"socket://127.0.0.1:{port}", f"TCPIP::127.0.0.1::{port}::SOCKET")


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "link"), [("serial", "pty"), pytest.param("visa", "tcp", marks=pytest.mark.slow)])
@pytest.mark.parametrize("fault", [fault for fault in Fault if fault is not Fault.OFF])
def test_each_fault_in_a_transfer_is_outlasted(kind, link, fault, tmp_path):
    instrument, faults = Instrument(SCANS[:2]), Faults(seconds=0.2)
    faults.order(fault, "SCAN:DATA? 2")
    with (
        serving(link, instrument, tmp_path, faults=faults) as address,
        running(instrument_table(kind, address, timeout_seconds=0.15)) as archive,
    ):
        until(lambda: not instrument.waiting)
        archive.until_well()
    assert faults.done == {fault: 1}
    assert [delivery.data for delivery in archive.deliveries] == SCANS[:2]


@pytest.mark.parametrize(("kind", "link"), [("serial", "pty"), ("visa", "tcp")])
@pytest.mark.slow
def test_a_seeded_run_with_every_fault_loses_and_spoils_nothing(kind, link, tmp_path):
    instrument, faults = Instrument(SCANS), Faults(list(Fault), rate=0.1, seed=5, seconds=0.15)
    with (
        serving(link, instrument, tmp_path, faults=faults) as address,
        running(instrument_table(kind, address, timeout_seconds=0.1)) as archive,
    ):
        until(lambda: not instrument.waiting)
    assert faults.done.total() >= 3
    assert list(dict.fromkeys(archive.sound)) == SCANS
    assert not archive.damaged


@KINDS
@pytest.mark.slow
def test_a_transfer_at_9600_baud_may_take_many_timeouts(kind):
    scan = b"0.12345\n" * 150
    instrument = Instrument([scan])
    with (
        serve_pty(instrument, baud_rate=9600) as address,
        running(instrument_table(kind, address)) as archive,
    ):
        until(lambda: not instrument.waiting)
    assert archive.sound == [scan]
    assert all(health.ok for health in archive.changes)


@KINDS
@pytest.mark.parametrize("link", ["pty", "tcp"])
def test_stop_does_not_wait_for_a_transfer_that_would_take_minutes(kind, link, tmp_path):
    instrument, faults = Instrument([b"x" * 500_000]), Faults()
    with serving(link, instrument, tmp_path, faults=faults, baud_rate=9600) as address:
        with running(instrument_table(kind, address, timeout_seconds=600)) as archive:
            until(lambda: faults.exchanges == 3)
        assert (instrument.waiting, archive.deliveries) == (1, [])


def test_stop_does_not_wait_for_a_write_that_is_held_back(terminal):
    with open(terminal.address.port, "rb", buffering=0) as port:  # noqa: PTH123
        termios.tcflow(port, termios.TCOOFF)
        stop, source = Event(), build(instrument_table("serial", terminal.address, timeout_seconds=600))
        thread = Thread(target=source.run, args=(Archive(), stop), daemon=True)
        thread.start()
        assert not terminal.wire.readable(0.3)
        stop.set()
        thread.join(20)
        termios.tcflow(port, termios.TCOON)
    assert not thread.is_alive()


@pytest.mark.slow
def test_bytes_that_trickle_for_ever_do_not_stretch_the_timeout(terminal):
    with in_background(lambda: (terminal.wire.write(b"1"), time.sleep(0.01))):
        health = build(instrument_table("serial", terminal.address, timeout_seconds=0.2)).check()
    assert "the reply does not end" in health.detail


@KINDS
def test_a_refused_port_is_not_taken_for_a_connection(kind, refusing):
    assert "the connection was refused" in build(instrument_table(kind, refusing)).check().detail


@KINDS
def test_a_closed_connection_is_noticed_without_waiting_for_the_timeout(kind):
    with tcp_server(lambda connection: connection.recv(100)) as port:
        health = build(instrument_table(kind, loopback(port), timeout_seconds=600)).check()
    assert "the link is lost" in health.detail


@KINDS
def test_an_instrument_that_is_off_at_start_is_found_and_found_again_after_an_unplug(kind, tmp_path):
    device = tmp_path / "tty"
    with running(instrument_table(kind, Address(str(device), f"ASRL{device}::INSTR"))) as archive:
        for scan in SCANS[:2]:
            archive.until_ill("no such device")
            with serve_pty(Instrument([scan]), device):
                until(lambda scan=scan: scan in archive.sound)
                archive.until_well()


def test_noise_that_differs_each_time_is_reported_once(terminal):
    noise = random.Random(0)
    with (
        scripted(terminal, lambda _: b"%d\n" % noise.getrandbits(32)) as heard,
        running(instrument_table("serial", terminal.address, timeout_seconds=0.1)) as archive,
    ):
        until(lambda: len(heard) >= 4)
    assert len(archive.changes) == 1


@KINDS
def test_reconnecting_leaves_no_file_open(kind, refusing):
    source = build(instrument_table(kind, refusing))
    source.check()
    before = psutil.Process().num_fds()
    assert not any(source.check().ok for _ in range(20))
    until(lambda: psutil.Process().num_fds() <= before, seconds=5)


@KINDS
@pytest.mark.parametrize("other", ["serial", "visa"])
def test_check_leaves_a_port_to_the_service_that_has_it(kind, other):
    with serve_pty(Instrument()) as address, running(instrument_table(kind, address)) as archive:
        archive.until_well()
        assert "another program has the port" in build(instrument_table(other, address)).check().detail


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"kind": "visa", "resource": "127.0.0.1:5025"}, "not a VISA resource name"),
        ({"kind": "visa", "resource": "TCPIP::127.0.0.1::port::SOCKET"}, "not a VISA resource name"),
        ({"kind": "serial", "port": "socket://127.0.0.1"}, "HOST:PORT"),
        ({"kind": "serial", "port": "tcp://127.0.0.1:1"}, "'tcp' not known"),
    ],
)
def test_an_address_that_can_never_work_is_refused(table, words):
    with pytest.raises(ValueError, match=words):
        build(table)
