"""The flags of `simulate` that describe its wafers and its tool, and the scans that they lead to."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from waferstress.cli.flag_groups import Given, flag_group
from waferstress.errors import SettingsError
from waferstress.units import MM, MPA, NM, parse_length
from waferstress_drivers.simulator.patterns import Pattern

if TYPE_CHECKING:
    from waferstress_drivers.simulator.tool import Tool
    from waferstress_drivers.simulator.wafer import Wafer

wafer_flags = flag_group(
    "wafer",
    "Wafers",
    {
        "pattern": (list[Pattern], "--pattern", None, "The film; repeat to mix. Uniform unless given."),
        "stress": (float, "--stress", "MPA", "The lot's mean; 200 unless given."),
        "film_thickness": (str, "--film-thickness", "LENGTH", "500nm unless given."),
        "substrate_thickness": (str, "--substrate-thickness", "LENGTH", "Of the Si(100); 525um unless given."),
        "wafer_diameter": (str, "--wafer-diameter", "LENGTH", "100mm unless given."),
        "cycle": (float, "--cycle", "PEAK_C", "Heat each wafer, whose film is then a metal, and cool it again."),
    },
)
tool_flags = flag_group(
    "tool",
    "The tool, and one standard deviation of each of its errors",
    {
        "layout": (Literal["lines", "grid"], "--layout", None, "Diameter scans (the default), or a map."),
        "noise": (str, "--noise", "LENGTH", "Of each height; 2nm unless given."),
        "line_offset": (str, "--line-offset", "LENGTH", "Of each line's height and tilt; 0.5um unless given."),
        "tool_errors": (float, "--tool-errors", "FACTOR", "All those below, as a multiple of a real tool's."),
        "slope_noise": (float, "--slope-noise", "URAD", "Of each slope along a line; really about 3."),
        "line_curvature": (float, "--line-curvature", "PER_M", "Of each line; really about 1e-4."),
        "scan_curvature": (float, "--scan-curvature", "PER_M", "Of a whole scan; really about 3e-5."),
        "shift": (float, "--shift", "MM", "Of the wafer on the stage; really about 0.3."),
        "turn": (float, "--turn", "DEGREES", "Of the wafer on the stage; really about 1."),
        "map_drift": (float, "--map-drift", "NM", "Shared by a map's points over 3 mm; really about 5."),
        "by_hand": (bool, "--by-hand", None, "Shift and turn the wafer anew for each line."),
    },
)
_ERRORS = {
    # For each flag: the field of ToolErrors, the flag's unit, and its largest value.
    "slope_noise": ("slope_noise", 1e-6, 1000),
    "line_curvature": ("line_curvature", 1.0, 1),
    "scan_curvature": ("scan_curvature", 1.0, 1),
    "shift": ("shift", MM, 10),
    "turn": ("turn_deg", 1.0, 180),
    "map_drift": ("map_drift", NM, 10_000),
}


@dataclass(frozen=True)
class Run:
    """One wafer's scan files by name, and a line that tells its truth."""

    files: dict[str, bytes]
    truth: str


def simulated_runs(count: int, seed: int, wafer: Given, tool: Given) -> Iterator[Run]:
    """Check the flags at once, and measure each wafer when it is asked for."""
    from waferstress_drivers.simulator.cycle import measure_cycle, up_and_down
    from waferstress_drivers.simulator.lot import START, measure_lot

    like, scanner, patterns = _wafer(wafer), _tool(tool), wafer.get("pattern") or [Pattern.UNIFORM]
    peak = _number(wafer, "cycle", 50, 900) if "cycle" in wafer else None

    def runs() -> Iterator[Run]:
        for measured in measure_lot(count, seed=seed, patterns=patterns, tool=scanner, like=like):
            one, mpa = measured.wafer, measured.true_stress / MPA
            truth = f"{one.lot} {one.wafer_id}: {one.film.pattern} film, true mean stress {mpa:.1f} MPa"
            if peak is None:
                yield Run(measured.files(), truth)
            else:
                cycle = measure_cycle(one, scanner, START, up_and_down(peak))
                yield Run(cycle.files(), f"{truth}, and {cycle.true_stresses[-1] / MPA:.1f} MPa after the cycle")

    return runs()


def _wafer(given: Given) -> "Wafer":
    from waferstress_drivers.simulator.wafer import LARGEST_LOAD, Film, Wafer

    stress = _number(given, "stress", -20_000, 20_000, default=200) * MPA
    wafer = Wafer(
        "",
        Film(stress, _length(given, "film_thickness", "500nm", "0.1nm", "1mm")),
        diameter=_length(given, "wafer_diameter", "100mm", "5mm", "1000mm"),
        thickness=_length(given, "substrate_thickness", "525um", "20um", "10mm"),
    )
    # A cycle takes a metal film to about this stress, whatever it starts from.
    strongest = max(abs(stress), 300 * MPA) if "cycle" in given else stress
    if abs(replace(wafer, film=replace(wafer.film, stress=strongest)).load) > LARGEST_LOAD:
        raise SettingsError("that film would roll the wafer up; choose less stress, a thinner film or a thicker wafer")
    return wafer


def _tool(given: Given) -> "Tool":
    from waferstress_drivers.simulator.imperfections import REAL_TOOL
    from waferstress_drivers.simulator.tool import Tool

    errors = REAL_TOOL.scaled(_number(given, "tool_errors", 0, 30))
    sizes = {
        field: unit * _number(given, name, 0, most) for name, (field, unit, most) in _ERRORS.items() if name in given
    }
    return Tool(
        given.get("layout", "lines"),
        noise=_length(given, "noise", "2nm", "0", "1000mm"),
        line_offset=_length(given, "line_offset", "0.5um", "0", "1000mm"),
        errors=replace(errors, by_hand=given.get("by_hand", False), **sizes),
    )


def _number(given: Given, name: str, least: float, most: float, default: float = 0) -> float:
    number: float = given.get(name, default)
    if not least <= number <= most:
        raise SettingsError(f"{_flag(name)} must be from {least:g} to {most:g}")
    return number


def _length(given: Given, name: str, default: str, least: str, most: str) -> float:
    try:
        length, shortest, longest = (
            0.0 if text == "0" else parse_length(text) for text in (given.get(name, default), least, most)
        )
    except ValueError as error:
        raise SettingsError(f"{_flag(name)}: {error}") from None
    if not shortest <= length <= longest:
        raise SettingsError(f"{_flag(name)} must be from {least} to {most}")
    return length


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
