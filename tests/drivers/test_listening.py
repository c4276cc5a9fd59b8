import logging
import time

import pytest

from tests.drivers.rig import Archive, build, instrument_table, running, say, tcp_server
from tests.waiting import until
from waferstress_drivers.simulator.serving import Address

KINDS = pytest.mark.parametrize("kind", ["serial", "visa"])


@pytest.fixture
def listening(tmp_path):
    def table(address, keys, kind="serial"):
        (tmp_path / "listen.toml").write_text(f"[listen]\n{keys}")
        return instrument_table(kind, address, profile=str(tmp_path / "listen.toml"), trace=True)

    return table


@KINDS
def test_silence_ends_a_scan_and_nothing_is_ever_sent(kind, terminal, listening):
    with running(listening(terminal.address, "silence_seconds = 0.2", kind)) as archive:
        archive.until_well()
        for number, scan in enumerate([b"5 \xb5m\r\n" * 2000, b"two\r\n"], 1):
            say(terminal, scan)
            until(lambda number=number: len(archive.deliveries) == number)
    assert archive.sound == [b"5 \xb5m\r\n" * 2000, b"two\r\n"]
    assert not terminal.wire.readable(0)


@pytest.mark.parametrize("marker", ["END", r"\f"])
def test_a_marker_parts_scans_and_one_without_it_is_archived_as_damaged(terminal, listening, marker):
    end = marker.replace(r"\f", "\f").encode() + b"\r\n"
    with running(listening(terminal.address, f'silence_seconds = 0.2\nend_marker = "{marker}"')) as archive:
        say(terminal, b"LEGEND\r\n" + end + b"two\r\n" + end + b"thr")
        until(lambda: archive.damaged)
    assert archive.sound == [b"LEGEND\r\n", b"two\r\n"]
    assert [delivery.data for delivery in archive.damaged] == [b"thr"]


@KINDS
def test_a_transmission_cut_by_a_lost_link_is_archived_as_damaged(kind, listening):
    with tcp_server(lambda connection: connection.sendall(b"half")) as port:
        address = Address(f"socket://127.0.0.1:{port}", f"TCPIP::127.0.0.1::{port}::SOCKET")
        with running(listening(address, "silence_seconds = 600", kind)) as archive:
            first = until(lambda: archive.deliveries)[0]
    assert (first.data, "link was lost" in first.damage) == (b"half", True)


def test_stopping_archives_what_has_come(terminal, listening, caplog):
    with caplog.at_level(logging.INFO), running(listening(terminal.address, "silence_seconds = 600")) as archive:
        say(terminal, b"half")
        until(lambda: "half" in caplog.text)
    assert [delivery.data for delivery in archive.damaged] == [b"half"]


def test_scans_are_still_heard_while_the_archive_is_full(terminal, listening):
    archive = Archive()
    archive.full = True
    with running(listening(terminal.address, 'silence_seconds = 600\nend_marker = "\\f"'), archive=archive):
        say(terminal, b"one\f")
        archive.until_ill("held in memory")
        say(terminal, b"two\f")
        archive.full = False
        until(lambda: len(archive.deliveries) == 2)
    assert archive.sound == [b"one", b"two"]


def test_a_babbling_line_is_archived_once(terminal, listening):
    with running(listening(terminal.address, "silence_seconds = 0.5\nmax_bytes = 1000")) as archive:
        say(terminal, b"x" * 50_000)
        archive.until_ill("never falls silent")
        archive.until_well()
        say(terminal, b"scan")
        until(lambda: archive.sound)
    assert [len(delivery.data) for delivery in archive.deliveries] == [1000, 4]


def test_a_listening_profile_ships(terminal):
    health = build(instrument_table("serial", terminal.address, profile="listen")).check()
    assert health.ok
    assert "only prints" in health.detail


@KINDS
def test_what_waited_in_the_port_is_not_dropped(kind, terminal, listening):
    say(terminal, b"first half, ")
    with running(listening(terminal.address, 'silence_seconds = 600\nend_marker = "\\f"', kind)) as archive:
        archive.until_well()
        say(terminal, b"second \xff\xff\0 half\f")
        assert until(lambda: archive.sound) == [b"first half, second \xff\xff\0 half"]


@KINDS
def test_the_rest_of_a_printout_that_comes_over_the_next_connection_is_not_sound(kind, listening):
    pieces = [b"Wafer 1\n1,2\n3,", b"4\n5,6\n\fWafer 2\n1,2\n\f"]

    def attend(connection):
        if pieces:
            connection.sendall(pieces.pop(0))
        else:
            connection.recv(1)

    with tcp_server(attend) as port:
        address = Address(f"socket://127.0.0.1:{port}", f"TCPIP::127.0.0.1::{port}::SOCKET")
        with running(listening(address, 'silence_seconds = 600\nend_marker = "\\f"', kind)) as archive:
            until(lambda: len(archive.deliveries) == 3)
    assert archive.sound == [b"Wafer 2\n1,2\n"]


def test_printouts_stay_apart_while_a_slow_disk_archives_an_earlier_one(terminal, listening):
    archive, later = Archive(), [b"two", b"three"]

    def keep_slowly(_):
        while later:
            say(terminal, later.pop(0))
            time.sleep(0.5)

    archive.on_keep = keep_slowly
    with running(listening(terminal.address, "silence_seconds = 0.05"), archive=archive):
        say(terminal, b"one")
        until(lambda: b"three" in b"".join(archive.sound))
    assert archive.sound == [b"one", b"two", b"three"]
