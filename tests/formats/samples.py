"""One lopsided surface, written in each layout, so that a swapped, mirrored or rescaled axis shows."""

import importlib.util
import io

import numpy as np
import openpyxl
import pytest

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.scan_files import parse

POSITIONS = np.linspace(-40, 40, 11)
ANGLES = (0, 45, 90, 135)


def height(x, y):
    """Micrometres at millimetres."""
    return 0.004 * x * x + 0.002 * y * y + 0.001 * x * y + 0.01 * x - 0.02 * y + 0.3


def along(angle, position):
    return height(position * np.cos(np.radians(angle)), position * np.sin(np.radians(angle)))


def star_rows(angles=ANGLES, positions=POSITIONS, shift=0):
    return [[f"{a:g}", f"{p + shift:g}", f"{along(a, p):.5f}"] for a in angles for p in positions]


def line_rows(angle=0, shift=0):
    return [row[1:] for row in star_rows([angle], shift=shift)]


def grid_rows(shift=0, keep=lambda x, y: True):
    points = [(x, y) for y in POSITIONS for x in POSITIONS if keep(x, y)]
    return [[f"{x + shift:g}", f"{y + shift:g}", f"{height(x, y):.5f}"] for x, y in points]


def wide_rows():
    return [[f"{p:g}", *(f"{along(a, p):.5f}" for a in ANGLES)] for p in POSITIONS]


def matrix_rows(ys=POSITIONS):
    return [[f"{height(x, y):.5f}" for x in POSITIONS] for y in ys]


def text(*parts, separator=","):
    """Each part is a line, or a list of rows."""
    lines = [[part] if isinstance(part, str) else [separator.join(row) for row in part] for part in parts]
    return "".join(f"{line}\n" for part in lines for line in part)


def star(*header):
    return text(*header, "angle (deg),position (mm),z (um)", star_rows())


def line(*header, angle=0):
    return text(*header, "position (mm),z (um)", line_rows(angle))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell in (cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"):
        cell.data_type = "s"
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def read(content, name="scan.csv", **options):
    return parse(content.encode() if isinstance(content, str) else content, name, ReadOptions(**options))


def refusal(content, name="scan.csv", **options):
    with pytest.raises(InputError) as caught:
        read(content, name, **options)
    message = str(caught.value)
    assert message.startswith(f"{name}: ")
    assert "unexpectedly" not in message
    return message


def assert_surface(scan, points):
    assert np.count_nonzero(~np.isnan(scan.z)) == points
    measured = ~np.isnan(scan.z)
    np.testing.assert_allclose(scan.z[measured] * 1e6, height(scan.x * 1e3, scan.y * 1e3)[measured], atol=2e-5)


def codes(scan):
    return [warning.code for warning in scan.warnings]


def needs_extra(test):
    """Slow too, since loading the library takes longer than all the other tests of this folder."""
    missing = not importlib.util.find_spec("SurfaceTopography")
    return pytest.mark.slow(pytest.mark.skipif(missing, reason="needs the 'binary' extra")(test))
