"""A map of a film's thickness. It is read as a table of heights would be, so it may be spelled in the same ways."""

import re
from dataclasses import replace

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.limits import check_count
from waferstress.formats.options import ReadOptions
from waferstress.formats.points.centring import map_centre
from waferstress.formats.points.checks import check_complete
from waferstress.formats.points.gaps import without_nines
from waferstress.formats.readers.any_format import read_table
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.text.dialect import quoted
from waferstress.formats.text.document import Document
from waferstress.formats.text.headings import Heading, heading
from waferstress.formats.text.table import Table
from waferstress.formats.text.typed_units import use_table
from waferstress.formats.thicknesses.headings import THICKNESS, film_column
from waferstress.formats.thicknesses.map_labels import MapLabels, labels_of, rows_by_film
from waferstress.formats.thicknesses.values import THICKEST, THINNEST, BadRow, ListedWafer, ThicknessFile
from waferstress.inputs import ThicknessMap
from waferstress.scan import Floats
from waferstress.units import format_length, length_unit

MAX_POINTS = 100_000
_FEWEST_POINTS = 3
_FARTHEST = 0.5
_NO_COLUMNS = (
    "no row names the columns; a list needs `wafer_id` and `film_thickness (nm)`, "
    "and a map `x (mm)`, `y (mm)` and `thickness (nm)`, or other units"
)


def read_maps(document: Document, name: str, sha256: str, options: ReadOptions) -> ThicknessFile:
    """Read a map or, where a column tells several wafers apart, one map for each."""
    # In a scan, a column of film thicknesses would be one header value on every row.
    as_numbers = options.model_copy(update={"header_keys": options.header_keys | {"film_thickness": ""}})
    return use_table(document, as_numbers, lambda table: _maps(table, document, name, sha256, options))


def _maps(table: Table | None, document: Document, name: str, sha256: str, options: ReadOptions) -> ThicknessFile:
    if table is None or not table.filled:
        raise InputError(_NO_COLUMNS)
    table = _as_heights(table, options)
    labels, declared = labels_of(table, name, options, document.is_encoding_assumed)
    films = rows_by_film(table, labels, options)
    written = {at: table.cells(at) for at in table.faults.keys() - table.dialect.text_columns if len(films) > 1}
    rows, faults = [], []
    for film, chosen in films.items():
        part = table if len(films) == 1 else _part(table, chosen, written)
        line = int(part.line_numbers[0])
        try:
            with np.errstate(all="ignore"):
                raw = read_table(part, options)
                check_complete(raw, declared)
                rows.append(_row(line, film, ThicknessMap(name, sha256, *_points(raw, options))))
        except InputError as error:
            if len(films) == 1:
                raise
            faults.append(BadRow(line, film.wafer, f"the map from line {line}: {error}"))
    if not rows:
        raise InputError(faults[0].message)
    return ThicknessFile("map", tuple(rows), tuple(faults))


def _part(table: Table, rows: list[int], written: dict[int, list[str]]) -> Table:
    """Some rows of a table, with only their own bad cells. `written` holds the cells of each column that has any."""
    faults = {at: fault for at, fault in table.faults.items() if at not in written}
    for at, cells in written.items():
        for row in rows:
            try:
                table.dialect.number(cells[row])
            except ValueError as error:
                faults.setdefault(
                    at, f"line {table.line_numbers[row]:.0f}, column {at + 1}: {quoted(cells[row])} {error}"
                )
    return replace(table, values=table.values[rows], line_numbers=table.line_numbers[rows], faults=faults)


def _row(line: int, film: MapLabels, thickness_map: ThicknessMap) -> ListedWafer:
    return ListedWafer(line, film.wafer, film.lot, film.step, {}, thickness_map, film.measured_at)


def _as_heights(table: Table, options: ReadOptions) -> Table:
    """The table with its thicknesses headed as heights. Refuses one that doesn't say that it holds thicknesses.

    A scan that is saved in the wrong folder must never pass for a map of thickness.
    """
    titles = [THICKNESS.sub("height", title) for title in table.titles]
    if options.columns:
        return replace(table, titles=titles)
    headings = list(table.headings)
    at = film_column(headings, options)
    if at is not None and re.search(r"\b[xy]\b", headings[at].text, re.IGNORECASE):
        headings[at] = heading(THICKNESS.sub("height", headings[at].text))  # the corner of a matrix
        return replace(table, headings=headings)
    if at is None and any(_says_thickness(title) for title in table.titles):
        return replace(table, titles=titles)
    if at is None and (at := _only_other_length(table)) is None:
        raise InputError(_NO_COLUMNS)
    # A stage's z may stand beside the thickness.
    headings = [
        Heading(label.text, "other", "other") if label.role and label.role[0] == "z" else label for label in headings
    ]
    own_unit = heading(options.header_keys.get("film_thickness", "")).unit
    headings[at] = Heading(headings[at].text, "z", headings[at].unit or own_unit)
    return replace(table, headings=headings, titles=titles)


def _says_thickness(title: str) -> bool:
    """Whether a line is a title such as "Thickness # 1 in nm", rather than a scan's "Film thickness: 500 nm"."""
    return bool(THICKNESS.search(title)) and not re.search(r"[:=,;\t]\s*\"?\d|substrate|wafer thick", title, re.I)


def _only_other_length(table: Table) -> int | None:
    """A column that is named after its film, such as "SiO2 (nm)", in a table without heights."""
    roles = {label.role[0] for label in table.headings if label.role}
    lengths = [at for at, label in enumerate(table.headings) if not label.role and length_unit(label.unit or "")]
    return lengths[0] if len(lengths) == 1 and roles == {"x", "y"} else None


def _points(raw: RawScan, options: ReadOptions) -> tuple[tuple[float, ...], tuple[float, ...], tuple[float, ...]]:
    """The x, y and thickness of the points that were measured. A fit that failed is written as 0, less, or nothing."""
    check_count(len(raw.z), MAX_POINTS)
    if raw.holds_slopes:
        raise InputError("its values are slopes or angles, and no thicknesses")
    x, y = _in_wafer_axes(raw, options)
    thickness = without_nines(raw.z)
    measured = thickness > THINNEST
    if np.count_nonzero(thickness < 0) > 0.2 * len(thickness):
        raise InputError("many of its values are below zero, so they are no thicknesses")
    if measured.sum() < _FEWEST_POINTS:
        raise InputError(f"it holds {measured.sum()} thicknesses, and a map needs at least {_FEWEST_POINTS}")
    if (thickest := thickness[measured].max()) >= THICKEST:
        raise InputError(f"{format_length(thickest)} is no film's thickness; check its unit")
    if (farthest := np.hypot(x, y).max()) > _FARTHEST:
        raise InputError(f"a position of {farthest:.6g} m is on no wafer; check the positions and their unit")
    return _tidy(x[measured]), _tidy(y[measured]), _tidy(thickness[measured])


def _in_wafer_axes(raw: RawScan, options: ReadOptions) -> tuple[Floats, Floats]:
    if raw.y is not None:
        x0, y0 = map_centre(raw.x, raw.y, np.zeros(len(raw.x)), options.origin)
        x, y = raw.x - x0, raw.y - y0
    elif raw.angle_deg is not None:
        x, y = raw.x * np.cos(np.radians(raw.angle_deg)), raw.x * np.sin(np.radians(raw.angle_deg))
    else:
        raise InputError("it has one position for each point, and a map needs x and y, or radius and angle")
    return x, -y if options.flip_y else y


def _tidy(metres: Floats) -> tuple[float, ...]:
    """Rounded far below any tool's resolution, so that a copy saved in other units is equal."""
    return tuple((metres.round(15) + 0.0).tolist())
