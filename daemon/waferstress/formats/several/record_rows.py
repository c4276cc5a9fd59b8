"""Cuts a table of records into a piece for each row."""

import re
from collections.abc import Sequence

from waferstress.formats.options import ReadOptions
from waferstress.formats.records.numbers import sure_decimal_mark
from waferstress.formats.records.sheets import Sheet
from waferstress.formats.records.table import Section
from waferstress.formats.several.pieces import Piece, Split

_ROWS_TO_COMPARE = 5
_ROWS_FOR_DECIMAL_MARK = 50
_DATE = re.compile(rb"(?<![\d/-])(\d\d?)[/-](\d\d?)[/-](\d\d(?:\d\d)?)\b")
_DECIMALS = re.compile(r"[-+−]?\d*([.,]\d+(?:[eE][-+]?\d+)?)")


def split_records(tables: Sequence[tuple[Sheet, list[Section]]], options: ReadOptions, finished: bool) -> Split:
    pieces: list[Piece] = []
    for sheet, sections in tables:
        for section in sections:
            head, place = sheet.mark + section.head(), sheet.place
            rows = zip(section.rows, section.line_numbers, strict=True)
            pieces += [Piece(head + row + b"\n", place(line)) for row, line in rows]
    sheet, sections = tables[-1]
    last_line = sheet.body.rpartition(b"\n")[2]
    is_open = bool(last_line and sections[-1].rows and sections[-1].rows[-1].endswith(last_line))
    waiting = pieces.pop().place if is_open and not _is_whole(sections[-1], finished) else None
    return Split(pieces, waiting, _settled([section for _, sections in tables for section in sections], options))


def _is_whole(section: Section, finished: bool) -> bool:
    """Whether a last row without a line end can be taken. A number that lost its last digits is still a number."""
    *above, cells = (_cells(section, row) for row in section.rows[-_ROWS_TO_COMPARE - 1 :])
    last_known = max(section.columns.at.values())
    if above:
        # Rows may leave out empty cells at their end.
        last_known = min(last_known, max(map(len, above)) - 1)
    if section.rows[-1].count(b'"') % 2 or len(cells) <= last_known:
        return False
    if len(cells) > last_known + 1:
        return True
    usual = {_decimals(other[last_known]) for other in above if len(other) > last_known and other[last_known]}
    if len(above) < 2 or len(usual) != 1 or usual == {0}:
        return finished
    return _decimals(cells[last_known]) >= usual.pop()


def _cells(section: Section, row: bytes) -> list[str]:
    return section.columns.cells(row.decode(errors="replace"))


def _decimals(cell: str) -> int:
    """The characters from the decimal mark on."""
    match = _DECIMALS.fullmatch(cell)
    return len(match[1]) if match else 0


def _settled(sections: list[Section], options: ReadOptions) -> dict[str, str]:
    settled = {}
    if not options.date_order and (order := _date_order(sections)):
        settled["date_order"] = order
    # Commas that part the cells mark no decimals, so each row of such a table speaks for itself.
    others = [section for section in sections if section.columns.separator != ","]
    cells = [
        cell for section in others[:2] for row in section.rows[:_ROWS_FOR_DECIMAL_MARK] for cell in _cells(section, row)
    ]
    if not options.decimal and (mark := sure_decimal_mark(cells)):
        settled["decimal"] = mark
    return settled


def _date_order(sections: list[Section]) -> str | None:
    """The one order that all dates allow: a 13th of the month settles it for the whole table."""
    dates = set()
    for section in sections:
        if any(map(_DATE.search, section.rows[:_ROWS_TO_COMPARE])):
            at = section.columns.at.get("measured_at", section.columns.at.get("time"))
            dates |= _dates_in_column(section, at) if at is not None else set()
    day_first = any(int(first) > 12 for first, _, _ in dates)
    month_first = any(int(second) > 12 for _, second, _ in dates)
    if day_first == month_first:
        return None
    # 26/03/02 may also start with its year.
    return "mdy" if month_first else "dmy" if all(len(year) == 4 for _, _, year in dates) else None


def _dates_in_column(section: Section, at: int) -> set[tuple[bytes, bytes, bytes]]:
    """Many rows share a day, so the cells are gathered before any is looked into."""
    separator = section.columns.separator.encode()
    if len(separator) > 1 or any(b'"' in row for row in section.rows):
        days = {match[0] for match in map(_DATE.search, section.rows) if match}
    else:
        days = {b"".join(row.split(separator)[at : at + 1]).strip()[:10] for row in section.rows}
    return {(match[1], match[2], match[3]) for match in map(_DATE.search, days) if match}
