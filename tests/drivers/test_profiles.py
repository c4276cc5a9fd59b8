import re
from pathlib import Path

import pytest

from tests.drivers.rig import instrument_table, running, scripted
from tests.waiting import until
from waferstress_drivers.instrument.profile import Checksum, load_profile

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE = (ROOT / "config/profiles/terminal.toml").read_text()
EXPORT = b"note: *EOF*\r\n1;2\r\n"


class Gauge:
    """The tool that the example profile describes."""

    def __init__(self, *exports):
        self.files = {b"RUN_%04d" % number: export for number, export in enumerate(exports)}
        self.spoil = []
        """What to do to each of the next transfers."""

    def answer(self, command):
        word, _, name = command.partition(b" ")
        if word == b"TYPE":
            text = self.files[name] + b"*EOF*\r\n"
            return command + b"\r\n" + (self.spoil.pop(0)(text) if self.spoil else text)
        line = {
            b"VER": lambda: b"STRESSGAUGE 300 V2.1",
            b"DIR": lambda: b"FILE=" + min(self.files) if self.files else b"NO FILES",
            b"SUM": lambda: b"SUM=%d" % (sum(self.files[name]) % 65536),
            b"DEL": lambda: self.files.pop(name) and b"DELETED",
        }[word]()
        return command + b"\r\n" + line + b"\r\n"


def without(*tables):
    return re.sub(rf"\[({'|'.join(tables)})\]\n(\w.*\n)+", "", EXAMPLE)


def table_for(profile, terminal, tmp_path, kind="serial"):
    (tmp_path / "tool.toml").write_text(profile)
    return instrument_table(kind, terminal.address, profile=str(tmp_path / "tool.toml"))


@pytest.mark.parametrize(
    ("kind", "profile"),
    [("serial", EXAMPLE), ("visa", EXAMPLE), ("serial", without("checksum"))],
    ids=["serial", "visa", "no checksum"],
)
def test_another_dialect_needs_only_a_profile(kind, profile, terminal, tmp_path):
    gauge = Gauge(EXPORT, b"second\r\n")
    gauge.spoil = [lambda text: text.replace(b"1", b"7")]
    with scripted(terminal, gauge.answer, b"\r"), running(table_for(profile, terminal, tmp_path, kind)) as archive:
        until(lambda: not gauge.files)
    assert [delivery.data for delivery in archive.deliveries] == [EXPORT, b"second\r\n"]


@pytest.mark.parametrize("absent", [["acknowledge"], ["acknowledge", "checksum"]], ids=" ".join)
def test_without_an_acknowledgement_the_latest_scan_is_delivered_once(absent, terminal, tmp_path):
    gauge, table = Gauge(EXPORT), table_for(without(*absent), terminal, tmp_path)
    with scripted(terminal, gauge.answer, b"\r") as heard, running(table) as archive:
        until(lambda: heard.count(b"DIR") > 3)
        gauge.files[b"RUN_0000"] = b"the same id again\r\n"
        until(lambda: len(archive.deliveries) == 2)
    assert archive.sound == [EXPORT, b"the same id again\r\n"]
    assert not any(command.startswith(b"DEL") for command in heard)


def test_a_damaged_scan_that_can_not_be_had_again_is_archived(terminal, tmp_path):
    gauge = Gauge(EXPORT)
    gauge.spoil = [lambda text: gauge.files.clear() or text[:5]]
    table = table_for(without("acknowledge"), terminal, tmp_path)
    with scripted(terminal, gauge.answer, b"\r"), running(table) as archive:
        until(lambda: archive.deliveries)
    assert [delivery.data for delivery in archive.damaged] == [EXPORT[:5]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_profile_saved_by_notepad_is_the_same_profile(tmp_path, encoding):
    (tmp_path / "tool.toml").write_text(f"# 5 µm\n{EXAMPLE}", encoding, newline="\r\n")
    assert load_profile("tool.toml", tmp_path) == load_profile("config/profiles/terminal.toml", ROOT)


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("[checksum]", "[cheksum]", "cheksum: not a key"),
        ("base = 10", "bse = 10", "checksum.bse: not a key"),
        ("none = 'NO FILES'", "", "next.none: missing"),
        ('"sum16"', '"md5"', "use one of crc32"),
        ("TYPE {id}", "TYPE {name}", "only placeholder"),
        (r"FILE=(\w+)", r"FILE=\w+", "exactly one group"),
        (r"FILE=(\w+)", r"FILE=(\w+", "valid regular expression"),
        ('framing = "marker"', 'framing = "block"', "takes none"),
        (r'command_end = "\r"', r"command_end = '\r'", "double quotes"),
        ('"VER"', '"VER', "not valid TOML"),
    ],
)
def test_a_mistake_is_named(tmp_path, right, wrong, words):
    (tmp_path / "tool.toml").write_text(EXAMPLE.replace(right, wrong))
    with pytest.raises(ValueError, match=f"tool.toml.*{words}"):
        load_profile("tool.toml", tmp_path)


def test_a_missing_profile_names_those_that_ship(tmp_path):
    with pytest.raises(ValueError, match="listen or reference"):
        load_profile("refrence", tmp_path)


@pytest.mark.parametrize(
    ("algorithm", "value"),
    [
        ("crc32", 0xCBF43926),
        ("crc16-xmodem", 0x31C3),
        ("crc16-ccitt-false", 0x29B1),
        ("sum8", 0xDD),
        ("sum16", 0x1DD),
        ("xor8", 0x31),
    ],
)
def test_checksums_have_their_standard_check_values(algorithm, value):
    assert Checksum(command="SUM?", reply="(.+)", algorithm=algorithm).of(b"123456789") == value
