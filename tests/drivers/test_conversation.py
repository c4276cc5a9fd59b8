"""The reference protocol, command by command, against instruments that follow a script."""

import logging
import zlib

import pytest

from tests.drivers.rig import Archive, build, instrument_table, running, scripted
from tests.waiting import until
from waferstress_drivers.simulator.instrument import Instrument
from waferstress_drivers.source import Site

HELLO = (b"*IDN?", b"Acme,5 \xb5m gauge,7,1.0\n")
IDLE = (b"SCAN:NEXT?", b"NONE\n")


def crc(data):
    return b"%08x\n" % zlib.crc32(data)


def transfer(scan_id, data):
    return [
        (b"SCAN:NEXT?", scan_id + b"\n"),
        (b"SCAN:DATA? " + scan_id, b"#3%03d%b\n" % (len(data), data)),
        (b"SCAN:CRC? " + scan_id, crc(data)),
    ]


def collection(scan_id, data):
    return [*transfer(scan_id, data), (b"SCAN:CRC? " + scan_id, crc(data)), (b"SCAN:ACK " + scan_id, b"OK\n")]


def play(terminal, transcript, **keys):
    """Check that the source sends exactly these commands, and return what it delivered."""
    replies = (reply for _, reply in transcript)
    with (
        scripted(terminal, lambda _: next(replies, b"NONE\n")) as heard,
        running(instrument_table("serial", terminal.address, **keys)) as archive,
    ):
        until(lambda: len(heard) > len(transcript))
    assert heard[: len(transcript)] == [command for command, _ in transcript]
    assert not archive.damaged
    return archive


def test_a_scan_is_fetched_checked_kept_checked_again_and_acknowledged(terminal):
    archive = play(
        terminal,
        [
            HELLO,
            (b"SCAN:NEXT?", b"17\n"),
            (b"SCAN:DATA? 17", b"#19123456789\n"),
            (b"SCAN:CRC? 17", b"CBF43926\n"),
            (b"SCAN:CRC? 17", b"cbf43926\r\n"),
            (b"SCAN:ACK 17", b"OK\n"),
            IDLE,
        ],
    )
    assert [(delivery.name, delivery.data) for delivery in archive.deliveries] == [("17", b"123456789")]
    assert [health.detail for health in archive.changes] == ["connected to Acme,5 µm gauge,7,1.0"]


@pytest.mark.parametrize("scan_id", [b"007", b"lot 4/W{1}", b"\xb5-a,b"])
def test_an_id_is_sent_back_as_it_came(terminal, scan_id):
    assert play(terminal, [HELLO, *collection(scan_id, b"#15\n\n"), IDLE]).sound == [b"#15\n\n"]


@pytest.mark.parametrize(
    "spoilt",
    [b"#14ab", b"#12abcd\n", b"#14abcd", b"#2x4abcd\n", b"#0abcd\n", b"ERROR\n", b"1\n#14abcd\n", b"", b"x" * 3000],
    ids=lambda reply: repr(reply[:12]),
)
def test_a_damaged_block_is_asked_for_again_and_leaves_no_trace(terminal, spoilt):
    first_try = [(b"SCAN:NEXT?", b"1\n"), (b"SCAN:DATA? 1", spoilt)]
    archive = play(terminal, [HELLO, *first_try, HELLO, *collection(b"1", b"abcd"), IDLE])
    assert archive.sound == [b"abcd"]
    assert all(health.ok for health in archive.changes)


def test_half_a_line_is_not_a_reply(terminal):
    play(terminal, [HELLO, (b"SCAN:NEXT?", b"12"), (b"*IDN?", b"3\n" + HELLO[1]), *collection(b"123", b"a"), IDLE])


def test_replies_that_come_after_their_timeout_are_passed_over(terminal):
    late = [(b"SCAN:NEXT?", b"1\n"), (b"SCAN:DATA? 1", b""), (b"*IDN?", b"#13old\n" + HELLO[1])]
    assert play(terminal, [HELLO, *late, *collection(b"1", b"new"), IDLE]).sound == [b"new"]


def test_a_late_identity_is_not_taken_for_an_id(terminal):
    play(terminal, [(b"*IDN?", b""), HELLO, (b"SCAN:NEXT?", HELLO[1]), (b"*IDN?", b"NONE\n" + HELLO[1]), IDLE])


def test_input_that_waited_in_the_port_is_dropped(terminal):
    terminal.wire.write(b"a,b,c,d\n9\n")
    assert "Acme" in play(terminal, [HELLO, IDLE]).changes[0].detail


def test_stale_data_with_its_own_stale_checksum_gets_no_scan_acknowledged(terminal):
    transcript = [HELLO, *collection(b"1", b"one"), *transfer(b"2", b"one"), HELLO, *collection(b"2", b"two"), IDLE]
    assert play(terminal, transcript).sound == [b"one", b"two"]


def test_a_lost_ok_does_not_get_the_next_holder_of_that_id_acknowledged(terminal):
    unanswered = [*collection(b"1", b"one")[:-1], (b"SCAN:ACK 1", b"")]
    assert play(terminal, [HELLO, *unanswered, HELLO, *collection(b"1", b"two"), IDLE]).sound == [b"one", b"two"]


def test_a_reboot_while_archiving_does_not_get_another_scan_acknowledged(terminal):
    other = [(b"SCAN:CRC? 1", crc(b"two"))] * 2
    transcript = [HELLO, *transfer(b"1", b"one"), *other, HELLO, *collection(b"1", b"two"), IDLE]
    assert play(terminal, transcript).sound == [b"one", b"two"]


def test_the_same_scan_under_two_ids_is_acknowledged_under_both(terminal):
    instrument = Instrument([b"same", b"same", b"next"])
    with scripted(terminal, instrument.answer), running(instrument_table("serial", terminal.address)) as archive:
        until(lambda: not instrument.waiting)
    assert set(archive.sound) == {b"same", b"next"}


def test_the_acknowledgement_follows_the_keeping(terminal):
    instrument, archive, waiting = Instrument([b"one", b"two"]), Archive(), []
    archive.on_keep = lambda _: waiting.append(instrument.waiting)
    with scripted(terminal, instrument.answer), running(instrument_table("serial", terminal.address), archive=archive):
        until(lambda: not instrument.waiting)
    assert waiting == [2, 1]


def test_a_scan_that_always_fails_is_reported_once_archived_once_and_never_acknowledged(terminal):
    instrument = Instrument([b"scan"])

    def answer(command):
        return b"00000000\n" if b"CRC" in command else instrument.answer(command)

    with scripted(terminal, answer), running(instrument_table("serial", terminal.address)) as archive:
        until(lambda: archive.damaged)
    assert [(delivery.data, "checksum" in delivery.damage) for delivery in archive.deliveries] == [(b"scan", True)]
    assert [health.ok for health in archive.changes] == [True, False]
    assert archive.changes[1].detail.startswith("scan 1 can't be collected")
    assert instrument.waiting == 1


def test_an_instrument_that_ignores_acknowledgements_is_reported(terminal):
    instrument = Instrument([b"scan"])
    with (
        scripted(terminal, lambda command: b"OK\n" if b"ACK" in command else instrument.answer(command)),
        running(instrument_table("serial", terminal.address)) as archive,
    ):
        archive.until_ill("keeps being offered")
    assert archive.sound == [b"scan"]


def test_a_block_past_the_size_limit_stays_in_the_instrument(terminal, tmp_path):
    instrument = Instrument([b"x" * 101])
    table = instrument_table("serial", terminal.address)
    with scripted(terminal, instrument.answer), running(table, Site(tmp_path, size_limit=100)) as archive:
        archive.until_ill("limit of 100 bytes")
    assert (instrument.waiting, archive.deliveries) == (1, [])


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (b"", "asked *IDN?, but no reply came within 0.3 s"),
        (b"Voltmeter 9\n", "not the identity that the profile expects"),
        (b"a,b,c,d\r", r"reply_end and framing (received b'a,b,c,d\r')"),
    ],
)
def test_check_says_what_is_wrong(terminal, reply, words):
    with scripted(terminal, lambda _: reply):
        health = build(instrument_table("serial", terminal.address)).check()
    assert not health.ok
    assert words in health.detail


@pytest.mark.parametrize("trace", [False, True])
def test_the_trace_shows_the_exchange_with_bytes_escaped(terminal, caplog, trace):
    with caplog.at_level(logging.INFO):
        play(terminal, [HELLO, IDLE], trace=trace)
    port = terminal.address.port
    wanted = {rf"{port} sent b'*IDN?\n'", rf"{port} received b'Acme,5 \xb5m gauge,7,1.0\n'"}
    assert wanted <= set(caplog.messages) if trace else not caplog.messages
