"""Gwyddion's text export: a bare matrix under its width, height and unit."""

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.grid import Spacing, grid_scan, height_matrix, settled_spacing
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.readers.stated_units import find_unit, general_unit
from waferstress.formats.text.key_values import value_of
from waferstress.formats.text.table import Table
from waferstress.formats.text.titles import title_unit
from waferstress.units import format_length, parse_length

# Gwyddion writes its keys in the language of its menus.
_WIDTH = ("width", "breite")
_HEIGHT = ("height", "höhe")
_OTHER_WIDTHS = ("šířka", "anchura", "largeur", "larghezza", "largura", "ширина", "幅", "폭", "宽度", "xlength")
_OTHER_HEIGHTS = ("výška", "altura", "hauteur", "altezza", "высота", "高さ", "높이", "高度", "ylength")
_UNITS = ("valueunits", "werteinheiten", "einheiten", "jednotkyhodnot", "unités", "unitàvalore", "unidadesdevalor")
_OTHER_UNITS = ("единицыизмерения", "値の単位", "값단위")


def read(table: Table, options: ReadOptions) -> RawScan | None:
    """Read a Gwyddion export. None for any other table."""
    sizes = [value_of(table.entries, *names) for names in (_WIDTH + _OTHER_WIDTHS, _HEIGHT + _OTHER_HEIGHTS)]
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
    stated = (
        value_of(table.entries, *_UNITS, *_OTHER_UNITS)
        or title_unit(table.titles)
        or general_unit(table.entries, options)
    )
    unit = find_unit("z_unit", stated, table.entries, options)
    heights = height_matrix(table, list(range(table.dialect.needed))) * unit.metres
    spacing = Spacing(*_pitches(width, height, heights.shape, options), "the file's width and height")
    if not value_of(table.entries, *_WIDTH):
        # Stored scans in these languages were read at their pixel_size, and must keep their points.
        spacing = settled_spacing(spacing.x, spacing.y, options)
    return grid_scan("Gwyddion text matrix", heights, spacing, table.entries, unit.note)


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
