"""Gwyddion's text export: a bare matrix under its width, height and unit."""

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions, option_advice
from waferstress.formats.readers.matrix import ROW_ORDER, centred_grid, height_matrix
from waferstress.formats.readers.raw_scan import RawScan, find_unit
from waferstress.formats.text.key_values import value_of
from waferstress.formats.text.table import Table
from waferstress.units import format_length, parse_length


def read(table: Table, options: ReadOptions) -> RawScan | None:
    """Read a Gwyddion export. None for any other table."""
    sizes = [value_of(table.entries, *names) for names in (("width", "breite"), ("height", "höhe"))]
    if sizes[0] is None or sizes[1] is None or table.headings or options.columns or table.dialect.needed < 4:
        return None
    try:
        width, height = (parse_length(size or "") for size in sizes)
    except ValueError as error:
        if options.pixel_size:
            return None
        raise InputError(f"the matrix's size: {error}, or give {option_advice('pixel_size', '1mm')}") from None
    if min(width, height) <= 0:
        raise InputError("the matrix's width and height must be more than zero; mend its header")
    unit = find_unit("z_unit", value_of(table.entries, "valueunits", "werteinheiten"), table.entries, options)
    heights = height_matrix(table, list(range(table.dialect.needed))) * unit.metres
    x_pitch, y_pitch = _pitches(width, height, heights.shape, options)
    x, y = centred_grid(heights.shape, x_pitch, y_pitch)
    spacing = f"{format_length(x_pitch)} by {format_length(y_pitch)}"
    notes = {"spacing": spacing, "unit of z": unit.note, "rows": ROW_ORDER}
    return RawScan("Gwyddion text matrix", x, y, heights.ravel(), None, table.entries, notes, len(heights))


def _pitches(width: float, height: float, shape: tuple[int, ...], options: ReadOptions) -> tuple[float, float]:
    """The spacing along x and y.

    The file states no count of rows, so a file cut between two rows shows only as pixels that aren't square.
    """
    rows, columns = shape
    x_pitch, y_pitch = width / columns, height / rows
    # Half a row, and the rounding of sizes that are written to three or four digits.
    if abs(y_pitch / x_pitch - 1) <= max(0.5 / rows, 0.002):
        return x_pitch, y_pitch
    confirmed = options.pixel_size and abs(parse_length(options.pixel_size) / y_pitch - 1) < 0.002
    if y_pitch < x_pitch or rows == columns or confirmed:
        return x_pitch, y_pitch
    confirm = option_advice("pixel_size", format_length(y_pitch).replace(" ", ""))
    raise InputError(
        f"the file looks incomplete: it has {rows} rows where square pixels need {height / x_pitch:.0f}; "
        f"export it again or, if the rows really are that far apart, confirm it with {confirm}"
    )
