"""One row of a table of records as a Scan."""

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.metadata.file_names import from_name, phase_of
from waferstress.formats.metadata.header import StatedValues, read_header
from waferstress.formats.options import ReadOptions
from waferstress.formats.records.columns import ALIGNED, Columns
from waferstress.formats.records.measures import MEASURES, measure_named
from waferstress.formats.records.numbers import record_of, sure_decimal_mark
from waferstress.formats.records.sheets import sheets_of, text_and_encoding
from waferstress.formats.records.table import Section, find_sections
from waferstress.formats.text.decoding import ASSUMED_ENCODING
from waferstress.formats.text.dialect import is_number
from waferstress.formats.text.key_values import field_of
from waferstress.scan import Scan

FORMAT = "table of records"


def read_record(data: bytes, name: str, options: ReadOptions) -> Scan | None:
    """The scan in a table of records that has one row. None for any other kind of file."""
    tables = [found for sheet in sheets_of(data, options) if (found := find_sections(sheet.body, options))]
    rows = [(section, row) for sections in tables for section in sections for row in section.rows]
    if not tables:
        return None
    if not rows:
        raise InputError("this table of records has no rows yet")
    if len(rows) > 1:
        raise InputError(
            f"this is a table of {len(rows):,} records, each a scan of its own; "
            "give it to `waferstress series`, or save it in a watched folder"
        )
    return _scan(*rows[0], name, options)


def _scan(section: Section, row: bytes, name: str, options: ReadOptions) -> Scan:
    columns = section.columns
    if b"\0" in row:
        raise InputError("the row holds zero bytes, as a file does that was cut off while being written; mend it")
    _refuse_two_of_a_kind(columns, options)
    text, encoding = text_and_encoding(section.head() + row, options)
    cells = _whole_row(columns.cells(text.rpartition("\n")[2]), columns)
    decimal = options.decimal or sure_decimal_mark(cells) or ("," if columns.separator == ";" else ".")
    stated = _stated_values(section, cells, name, decimal, encoding == ASSUMED_ENCODING, options)
    entries = {key: entry for key, (entry, _) in section.keys.items()}
    entries |= {key: (columns.headings[at], cells[at]) for key, at in columns.at.items()}
    record = record_of(entries, columns.shape, stated.angle_deg or 0.0, decimal, options)
    notes = {
        "format": FORMAT,
        "columns": ", ".join(f"{key} in {columns.headings[at]!r}" for key, at in sorted(columns.at.items())),
        "angle": f"from the {stated.angle_origin}" if stated.angle_origin else "not stated, so 0",
    }
    if flipped := [axis for axis, flip in (("y", options.flip_y), ("z", options.flip_z)) if flip]:
        notes["flipped"] = " and ".join(flipped)
    if "tool_stress" in entries and entries["tool_stress"][1] and record.tool_stress is None:
        notes["the tool's stress"] = "left unread; it needs a number, and a unit such as MPa"
    nothing = np.empty(0)
    return Scan(
        nothing, nothing, nothing, nothing, stated.header, notes=notes, warnings=stated.warnings, records=(record,)
    )


def _refuse_two_of_a_kind(columns: Columns, options: ReadOptions) -> None:
    """They may be a pre and a post radius, or those of two lines."""
    alike = [at + 1 for at, text in enumerate(columns.headings) if measure_named(text) == columns.shape]
    if len(alike) > 1 and columns.shape not in options.record_columns:
        raise InputError(
            f"the columns {alike[0]} and {alike[1]} both hold a {columns.shape}; save a row for each scan, or choose "
            f"one with --record-column {columns.shape}={alike[0]} (or record_columns in [sources.format])"
        )


def _whole_row(cells: list[str], columns: Columns) -> list[str]:
    """One cell for each heading. A row may leave out empty cells at its end, and a last remark may hold separators."""
    width, shape_at = len(columns.headings), columns.at[columns.shape]
    if any(cells[width:]):
        if width - 1 in columns.at.values() or is_number(cells[width - 1]) or columns.separator == ALIGNED:
            raise InputError(
                f"the row has {len(cells)} cells under {width} headings; mend it or, if commas both part the cells "
                "and mark decimals, export with another separator"
            )
        return [*cells[: width - 1], f"{columns.separator} ".join(cells[width - 1 :])]
    lacks_known = len(cells) <= max(columns.at.values())
    if lacks_known and (len(cells) <= shape_at + 1 or columns.separator == ALIGNED):
        raise InputError(f"the row is incomplete: it has {len(cells)} cells under {width} headings; mend it")
    return (cells + [""] * width)[:width]


def _stated_values(
    section: Section, cells: list[str], name: str, decimal: str, assumed_encoding: bool, options: ReadOptions
) -> StatedValues:
    """Read the row's labels and inputs as a header whose keys are the headings."""
    columns = section.columns
    fields = {key: at for key, at in columns.at.items() if key not in MEASURES}
    if "phase" in fields and "phase" not in options.record_columns:
        # A column called "Type" holds the phase only if its cell says so.
        at = fields["phase"]
        if not field_of(columns.headings[at], options) and not phase_of(cells[at], options):
            del fields["phase"]
    header_keys = options.header_keys | dict.fromkeys(options.record_columns.keys() - MEASURES, "")
    header_keys |= {key: columns.headings[at] for key, at in fields.items()}
    entries = [entry for entry, _ in section.keys.values()]
    entries += [(key, cell) for key, cell in zip(columns.headings, cells, strict=True) if key and cell]
    # A blank cell is not filled in from the file's name, which is that of the whole table.
    named = {key: value for key, value in from_name(name, options).items() if key not in (*fields, "tail")}
    return read_header(
        entries, named, options.model_copy(update={"header_keys": header_keys}), decimal, assumed_encoding
    )
