"""Following a refusal's advice leads to the right surface or to another refusal, and never to a wrong number."""

import re
import shlex

import pytest

from tests.formats import makers
from tests.formats.samples import (
    ANGLES,
    POSITIONS,
    assert_surface,
    grid_rows,
    line,
    line_rows,
    matrix_rows,
    star,
    star_rows,
    text,
    wide_rows,
    workbook,
)
from tests.formats.test_layouts import GWYDDION, with_axes
from tests.formats.test_stated_units import in_units_of, slope
from waferstress.cli.format_flags import read_options
from waferstress.errors import InputError, SettingsError
from waferstress.formats.scan_files import parse

REPEATED = {"header_key": "header_keys", "unit_size": "unit_sizes"}
SLOPES = [[f"{p:g}", f"{slope(0, p):.4f}"] for p in POSITIONS]
TABLE = [["angle", "position (mm)", "z (um)"], *([float(cell) for cell in row] for row in star_rows())]
NUMBERED = [[str(n), *row] for n, row in enumerate(matrix_rows(), 1)]

# Each file, with what only its owner can know. Every other flag is typed just as the message gives it.
FILES = {
    "no units": (text(grid_rows()), {}),
    "no unit of height": (text("x (mm),y (mm),z", grid_rows()), {}),
    "unknown headings": (text("Dreh,Ort,Ausl", star_rows()), {"columns": "angle,position,z", "pixel_size": "8mm"}),
    "bare star": (text(star_rows()), {"columns": "angle,position,z", "pixel_size": "8mm"}),
    "bare matrix": (text(matrix_rows()), {"pixel_size": "8mm", "columns": None}),
    "one column": (text("Height (um)", [row[1:] for row in line_rows()]), {"pixel_size": "8mm", "columns": None}),
    "axes under a 0": (text(with_axes("0")), {"pixel_size": "8mm", "columns": "y"}),
    "bare angles": (text(",0,45,90,135", wide_rows()), {"columns": "position"}),
    "x, y, z and light": (
        text([[*row, str(n * 7 % 13)] for n, row in enumerate(grid_rows())]),
        {"pixel_size": "8mm", "columns": "x,y,z"},
    ),
    "waves": (text("x (mm),y (mm),z (waves)", in_units_of(0.6328, grid_rows())), {"unit_sizes": "waves=632.8nm"}),
    "waves in a title": (
        text("Bow map [waves]", makers.cells(makers.surface() / 0.6328, "")),
        {"unit_sizes": "waves=632.8nm", "pixel_size": "8mm", "columns": None},
    ),
    "fringes": (text("x,y,z", "mm,mm,fringes", in_units_of(2, grid_rows())), {"unit_sizes": "fringes=2um"}),
    "volts": (text("position (mm),z (V)", in_units_of(3, line_rows())), {"unit_sizes": "V=3um"}),
    "slopes of an unknown name": (text("x (mm),Lever (urad)", SLOPES), {"columns": "position,z"}),
    "slopes without a unit": (text("x (mm),Slope", SLOPES), {"z_unit": "urad"}),
    "from the edge": (text("angle,position (mm),z (um)", star_rows(ANGLES, shift=40)), {}),
    "two sheets": (workbook(Pre=TABLE, Post=TABLE), {}),
    "another table first": (text("Line,Radius,Bow", "1,20.5,3.2", "2,20.1,3.1") + star(), {"table_lines": "5-"}),
    "oblong pixels": (text(*GWYDDION, matrix_rows(POSITIONS[1:-1] * 11 / 9), separator="\t"), {}),
    "uncalibrated Zygo": (makers.zygo_ascii(pitch=0), {"pixel_size": "8mm"}),
    "ambiguous date": (line("Date,02/03/2026"), {}),
    "unknown phase": (line("Phase,bare"), {}),
    "thickness without a unit": (line("Film thickness,0.5"), {}),
    "unknown code page": (line("Wafer ID,晶圆一号").encode("gbk"), {}),
}


def advice_in(message):
    """Each flag that a message names with a value."""
    for flag, value in re.findall(r"--([a-z-]+) ('[^']*'|\S+) \(or ", message):
        name = flag.replace("-", "_")
        yield REPEATED.get(name, name), shlex.split(value)[0]


def outcomes(data, known, flags, depth):
    """Every scan that some chain of advice leads to."""
    try:
        yield parse(data, "scan.csv", read_options({k: [v] if k in REPEATED.values() else v for k, v in flags.items()}))
    except SettingsError:
        return
    except InputError as error:
        assert "unexpectedly" not in str(error)  # noqa: PT017
        for name, example in advice_in(str(error)) if depth else ():
            for value in {known.get(name, example), example if name == "unit_sizes" else None} - {None}:
                if flags.get(name) != value:
                    yield from outcomes(data, known, flags | {name: value}, depth - 1)
                elif example.endswith("slope"):
                    yield from outcomes(data, {}, flags | {name: example}, depth - 1)


@pytest.mark.parametrize("kind", FILES)
def test_advice_leads_to_the_surface(kind):
    content, known = FILES[kind]
    data = content.encode() if isinstance(content, str) else content
    assert not list(outcomes(data, known, {}, depth=0))
    scans = list(outcomes(data, known, {}, depth=4))
    assert scans
    for scan in scans:
        scan.z[:] += 0.3e-6 if "heights" in scan.notes else 0  # integrated slopes start from 0
        assert_surface(scan, int((scan.z == scan.z).sum()))


def test_numbered_rows_are_not_read_as_heights():
    with pytest.raises(InputError, match="steps evenly"):
        parse(text(NUMBERED).encode(), "scan.csv", read_options({"pixel_size": "8mm", "z_unit": "um"}))
