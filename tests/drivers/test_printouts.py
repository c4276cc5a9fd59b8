"""Which pieces of a printed stream count as sound, wherever it is joined or broken."""

import pytest

from waferstress_drivers.instrument import printouts as module
from waferstress_drivers.instrument.printouts import Printouts
from waferstress_drivers.instrument.profile import Listen
from waferstress_drivers.instrument.transports import Received

HEADING = b"# wafer_id: W01\r\n# phase: pre\r\nx_mm,z_um,state\r\n"
LAYOUTS = [b"%d.5,-1.25e-3\r\n", b"  %4d   nan\n", b"%d,5;0,25;OK\r\n", b"X=%d mm Z=0.1 um\r"]
SCAN = HEADING + b"".join(LAYOUTS[0] % row for row in range(-5, 6))
NEXT = SCAN.replace(b"W01", b"W02")


class Line:
    """A listening source's view of a line, on a clock that the test moves."""

    def __init__(self, monkeypatch, **keys):
        self.now = 0.0
        monkeypatch.setattr(module, "time", self)
        self.printouts = Printouts(Listen(**{"silence_seconds": 2, "end_marker": "\f"} | keys), 10**6)
        self.printouts.connected()

    def monotonic(self):
        return self.now

    def hear(self, data, after=0.0, damage=None):
        self.now += after
        self.printouts.add(Received(data, damage=damage))

    @property
    def sound(self):
        return [delivery.data for delivery in self.printouts.ready if not delivery.damage]


@pytest.mark.parametrize("row", LAYOUTS)
@pytest.mark.parametrize("end_marker", ["\f", None])
def test_a_printout_that_is_joined_among_its_rows_is_not_sound(monkeypatch, row, end_marker):
    scan = HEADING + b"".join(row % number for number in range(-5, 6))
    # One row or less is no scan to any reader.
    for at in [0, *range(len(HEADING), len(scan) - 2 * len(row % 5))]:
        line = Line(monkeypatch, end_marker=end_marker)
        line.hear(scan[at:] + (end_marker or "").encode(), after=1)
        line.printouts.fell_silent()
        assert (line.sound, len(line.printouts.ready)) == ([] if at else [scan], 1), at


@pytest.mark.parametrize("by_lost_link", [False, True])
def test_neither_half_of_a_broken_printout_is_sound_but_the_next_is(monkeypatch, by_lost_link):
    for at in range(1, len(SCAN) - 2):
        line = Line(monkeypatch)
        line.hear(SCAN[:at], after=100)
        if by_lost_link:
            line.printouts.cut_short("the link was lost")
            line.now += 600
            line.printouts.connected()
        else:
            line.printouts.fell_silent()
        line.hear(SCAN[at:] + b"\f" + NEXT + b"\f", after=3)
        assert (line.sound, len(line.printouts.ready)) == ([NEXT], 3), at


def test_a_scan_that_is_printed_again_at_once_is_sound(monkeypatch):
    line = Line(monkeypatch)
    line.hear(SCAN[:70])
    line.printouts.fell_silent()
    line.hear(SCAN + b"\f", after=3)
    assert line.sound == [SCAN]


@pytest.mark.parametrize(("data", "is_sound"), [(SCAN, True), (SCAN[70:], False)])
def test_long_after_a_cut_only_rows_are_taken_for_its_rest(monkeypatch, data, is_sound):
    line = Line(monkeypatch)
    line.hear(b"\xfe")
    line.printouts.fell_silent()
    line.hear(data + b"\f", after=60)
    assert bool(line.sound) == is_sound


def test_bare_numbers_are_sound_once_the_line_has_been_silent(monkeypatch):
    line = Line(monkeypatch)
    line.hear(b"1,2\n3,4\n\f", after=2)
    assert line.sound == [b"1,2\n3,4\n"]


def test_a_start_marker_leaves_no_doubt(monkeypatch):
    for at in range(1, len(SCAN) - 2):
        line = Line(monkeypatch, start_marker="# wafer_id")
        line.hear(SCAN[at:] + b"\f\r\n" + SCAN[:at] + NEXT + b"\f", after=100)
        assert (line.sound, len(line.printouts.ready)) == ([NEXT], 3), at


def test_a_byte_that_the_line_spoilt_spoils_its_printout_alone(monkeypatch):
    line = Line(monkeypatch)
    line.hear(b"\0", damage="a break, as the tool is switched on")
    line.printouts.fell_silent()
    line.hear(SCAN + b"\f" + SCAN[:50])
    line.hear(SCAN[50:60], damage="parity")
    line.hear(SCAN[60:] + b"\f" + NEXT + b"\f")
    assert [delivery.damage for delivery in line.printouts.ready] == [None, "parity", None]
