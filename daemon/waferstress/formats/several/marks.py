"""What tells one piece's scan from another, however it is spelled, and even if the piece can't be read."""

import codecs
import math
import re
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from waferstress.errors import InputError
from waferstress.formats.metadata.dates import has_clock, parse_moment
from waferstress.formats.metadata.file_names import phase_of
from waferstress.formats.options import ReadOptions
from waferstress.formats.records.measures import rough_value
from waferstress.formats.records.sheets import text_of
from waferstress.formats.records.table import Section, find_sections
from waferstress.formats.several.blocks import top_lines
from waferstress.formats.several.labelled_rows import find_key_columns, first_lines
from waferstress.formats.several.lines import known_entries
from waferstress.scan import label_key

_ROWS_TO_COMPARE = 5


class Marks(NamedTuple):
    wafer: str
    phase: str
    angle: Hashable
    temperature: Hashable
    time: Hashable
    has_clock: bool
    measured: Hashable
    """A record's number, or a scan's first heights: those stay when a half-written scan is finished."""


class MarkReader:
    """Reads pieces' marks. Thousands of rows share a heading, which is worked out once."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._sections: dict[bytes, Section] = {}

    def read(self, piece: bytes) -> Marks:
        piece = piece.removeprefix(codecs.BOM_UTF8).removesuffix(b"\n")
        head, _, row = piece.rpartition(b"\n")
        try:
            if head not in self._sections and (found := find_sections(piece, self._options)):
                self._sections[head] = found[-1]
            return self._of_record(self._sections[head], row) if head in self._sections else self._of_heights(piece)
        except InputError:
            return self._marks({}, piece)

    def _of_record(self, section: Section, row: bytes) -> Marks:
        cells = section.columns.cells(text_of(row, self._options))
        stated = {name: value for name, ((_, value), _) in section.keys.items()}
        stated |= {name: cells[at] for name, at in section.columns.at.items() if at < len(cells)}
        return self._marks(stated, _number(stated.get(section.columns.shape, "")))

    def _of_heights(self, piece: bytes) -> Marks:
        top, lines = top_lines(piece), first_lines(piece)
        columns = find_key_columns(lines, self._options)
        keys, first_row = (lines[: columns.line], columns.first_row) if columns else (top, len(top))
        rows = piece.split(b"\n", first_row + _ROWS_TO_COMPARE)[first_row : first_row + _ROWS_TO_COMPARE]
        stated = {name: value for name, (_, value) in known_entries(keys, self._options).items()}
        if columns and rows:
            table = [columns.cells(row) for row in rows]
            stated |= {name: table[0][at] for name, at in columns.fields.items() if at < len(table[0])}
            cells = [cell for row in table for at, cell in enumerate(row) if at not in columns.fields.values()]
        else:
            cells = re.split(r"[\s,;|]+", text_of(b" ".join(rows), self._options).strip())
        return self._marks(stated, tuple(map(_number, cells)))

    def _marks(self, stated: Mapping[str, str], measured: Hashable) -> Marks:
        wafer, phase, angle, temperature, day, clock = (
            stated.get(name, "") for name in ("wafer_id", "phase", "angle", "temperature", "measured_at", "time")
        )
        written = day if has_clock(day) else f"{day} {clock}".strip()
        try:
            # A spreadsheet that saves the file again may drop the seconds.
            time: Hashable = parse_moment(written, self._options.date_order).replace(second=0, microsecond=0)
        except ValueError:
            time = written
        phase = phase_of(phase, self._options) or phase
        return Marks(label_key(wafer), phase, _number(angle), _number(temperature), time, has_clock(written), measured)


def _number(cell: str) -> Hashable:
    value = rough_value(cell)
    return cell if math.isnan(value) else value
