"""`gauge`: the tool's repeatability, from repeated scans of one wafer."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from waferstress.cli.common import ConfigFlag, JsonFlag, SourceFlag, terminal, with_progress
from waferstress.cli.files.given import what_was_given
from waferstress.cli.flag_groups import Given
from waferstress.cli.format_flags import with_format_flags
from waferstress.cli.input_flags import input_flag_group
from waferstress.errors import InputError

if TYPE_CHECKING:
    from waferstress.formats.options import ReadOptions
    from waferstress.results.gauge import Gauge
    from waferstress.scan import Scan


@with_format_flags
@input_flag_group(["wafer_diameter", "sample_size", "edge_exclusion", "level_lines", "remove_spikes"])
def gauge(
    files: Annotated[
        list[Path], typer.Argument(help="Scans of one wafer, taken off the tool and put back between them.")
    ],
    *,
    as_json: JsonFlag = False,
    config: ConfigFlag = None,
    source: SourceFlag = None,
    format_flags: Given,
    input_flags: Given,
) -> None:
    """Measure how well the tool repeats, from about ten scans of one unchanged wafer."""
    from waferstress.recipes import set_up
    from waferstress.results import gauge as repeats
    from waferstress.results.result import to_json

    book, given, options = what_was_given(config, source, format_flags, input_flags)
    scans = [scan for path in with_progress(files, "Reading scans") for scan in _repeats_in(path, options)]
    with terminal(stderr=True).status("Analysing"):
        found = repeats.gauge(scans, set_up(None, scans[0].header, given, book, "command line").inputs)
    if as_json:
        print(to_json(found))
    else:
        _print(found)


def _repeats_in(path: Path, options: "ReadOptions") -> "list[Scan]":
    """A file or folder holds several repeats, unless it holds the lines of one scan, each at its own angle."""
    from waferstress.formats.scan_files import read_all, read_side

    scans, faults = read_all(path, options)
    if faults or not scans:
        raise InputError(faults[0] if faults else f"{path} holds no scan")
    if len(scans) > 1 and len({_directions(scan) for scan in scans}) == len(scans):
        return [read_side(path, options, scans[0].header.phase or "pre")]
    return list(scans)


def _directions(scan: "Scan") -> frozenset[float]:
    lines = [] if scan.angle_deg is None else scan.angle_deg.tolist()
    return frozenset([*lines, *(record.angle_deg for record in scan.records)])


def _print(found: "Gauge") -> None:
    from waferstress.cli.display import print_facts

    lowest, highest = found["interval_per_m"]
    print(f"Repeatability: {found['repeatability_per_m']:.2g} /m (95% interval {lowest:.2g} to {highest:.2g})")
    print_facts(
        [
            *(
                (f"Scan {n}", f"{scan['curvature_per_m']:.5e} /m  {scan['name']}")
                for n, scan in enumerate(found["scans"], 1)
            ),
            *(("Warning", f"{warning['code']}: {warning['message']}") for warning in found["warnings"]),
        ]
    )
    print("Put this line in the settings, under [analysis] or under this tool's [[sources]]:")
    print(f"  {found['setting']}")
