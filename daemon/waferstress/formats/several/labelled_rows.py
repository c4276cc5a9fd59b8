"""Scans that share one table, whose columns say on every row which wafer, phase, time or temperature it is of."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from waferstress.formats.options import ReadOptions
from waferstress.formats.records.sheets import text_of
from waferstress.formats.several.blocks import Block
from waferstress.formats.several.lines import CONDITIONS, LABELS, is_row, known_entries, lasting
from waferstress.formats.text.dialect import split
from waferstress.formats.text.headings import heading
from waferstress.formats.text.key_values import field_of

_LINES_TO_SEARCH = 200
_BYTES_TO_SEARCH = 2**16
_SUMMARY = re.compile(rb"\W*(?:total|sum|mean|average|avg|median|min|max|std|stdev)\b[^-_]", re.IGNORECASE)
_LINES_TO_SAMPLE = 200


@dataclass(frozen=True)
class KeyColumns:
    """The headings of a table of heights that has columns for labels or conditions."""

    line: int
    """The index of the headings' line."""
    first_row: int
    """The index of the line below the headings and their units."""
    separator: str
    fields: dict[str, int]
    labels: list[int]
    conditions: list[int]
    positions: list[int]

    def cells(self, line: bytes) -> list[str]:
        """They are only compared with one another, so any encoding serves."""
        return split(line.decode("latin-1"), self.separator)


def first_lines(body: bytes) -> list[bytes]:
    return body[:_BYTES_TO_SEARCH].split(b"\n", _LINES_TO_SEARCH)[:_LINES_TO_SEARCH]


def find_key_columns(lines: list[bytes], options: ReadOptions) -> KeyColumns | None:
    """None unless the lines start a table of heights that has such columns."""
    for at, line in enumerate(takewhile(lambda line: not is_row(line), lines[:_LINES_TO_SEARCH])):
        separator = next((mark for mark in "\t;|," if line.count(mark.encode()) >= 2), None)
        if separator is None or not any(map(str.isalpha, text := text_of(line[:4000], options))):
            continue
        labels = [heading(cell) for cell in split(text.lstrip("#% "), separator)]
        roles = {column: label.role[0] for column, label in enumerate(labels) if label.role}
        if set(roles.values()).isdisjoint(("x", "position")):
            continue
        # What stands beyond an empty column is a block of notes beside the table.
        labels = labels[: next((end for end in range(max(roles), len(labels)) if not labels[end].text), None)]
        known = {column: field_of(label.text, options) for column, label in enumerate(labels) if column not in roles}
        fields = {found[0]: column for column, found in reversed(known.items()) if found}
        # A column called "Sample" may count the rows.
        sure = [column for name, column in fields.items() if name in LABELS and labels[column].words != ["sample"]]
        others = [column for name, column in fields.items() if name in (*LABELS, *CONDITIONS) and column not in sure]
        positions = [column for column, role in roles.items() if role in ("x", "y", "angle", "position")]
        has_units = at + 1 < len(lines) and not re.search(rb"\d", lines[at + 1])
        return (
            KeyColumns(at, at + 1 + has_units, separator, fields, sure, others, positions) if sure or others else None
        )
    return None


def may_hold_several(body: bytes, options: ReadOptions) -> bool:
    """A quick look at lines all through a table, so that an ordinary scan is not walked."""
    top = first_lines(body)
    if (columns := find_key_columns(top, options)) is None:
        return False
    first_row = sum(len(line) + 1 for line in top[: columns.first_row])
    steps = range(first_row, len(body), max(1, (len(body) - first_row) // _LINES_TO_SAMPLE))
    starts = {body.rfind(b"\n", 0, offset) + 1 for offset in (*steps, len(body) - 2)}
    rows = (columns.cells(body[start : body.find(b"\n", start) % (len(body) + 1)]) for start in starts)
    wanted = columns.labels + columns.conditions
    return len({_picked(cells, wanted) for cells in rows if len(cells) > max(wanted)}) > 1


def cut_by_labels(block: Block, options: ReadOptions) -> list[Block]:
    """The scans in a block, in the order of their first rows. That is the block itself, if it holds one."""
    lines = block.header + block.rows
    columns = find_key_columns(lines, options)
    if columns is None:
        return [block]
    of_whole_file = {*columns.fields, "points"}
    header = [
        line for line in lasting(lines[: columns.line]) if of_whole_file.isdisjoint(known_entries([line], options))
    ]
    header += lines[columns.line : columns.first_row]
    wafers: dict[tuple[str, ...], list[tuple[int, list[str]]]] = {}
    width = max(columns.labels + columns.conditions + columns.positions)
    labels = None
    for at in range(columns.first_row, len(lines)):
        cells = columns.cells(lines[at])
        if lines[at] == lines[columns.line] or sum(map(bool, cells)) < 2 or lines[at].startswith(b"# "):
            continue
        # A row that is too short to have its labels spoils the scan above it, and no other.
        labels = _picked(cells, columns.labels) if len(cells) > width or labels is None else labels
        wafers.setdefault(labels, []).append((at, cells))
    scans = sorted(scan for rows in wafers.values() for scan in _scans(rows, columns))
    scans = [scan for scan in scans if len(scan) > 1 or not _SUMMARY.match(lines[scan[0]])]
    if len(scans) < 2:
        return [block]
    return [Block(block.first_line + scan[0], header, [lines[at] for at in scan]) for scan in scans]


def _scans(rows: list[tuple[int, list[str]]], columns: KeyColumns) -> Iterator[list[int]]:
    """The rows of one wafer and phase, cut wherever the positions start again under other conditions."""
    positions = [_picked(cells, columns.positions) for _, cells in rows]
    start = 0
    for index in range(2, len(rows)):
        again = positions[index : index + 2]
        if index - start < 2 or again != positions[start : start + len(again)]:
            continue
        (line_before, before), (line, cells) = rows[index - 1], rows[index]
        differs = _picked(cells, columns.conditions) != _picked(before, columns.conditions)
        # A tool may end a scan by measuring its first point again, and stamp every point with its time.
        is_steady = _picked(before, columns.conditions) == _picked(rows[start][1], columns.conditions)
        if (differs and (is_steady or len(again) == 2)) or (line > line_before + 1 and len(again) == 2):
            yield [line for line, _ in rows[start:index]]
            start = index
    yield [line for line, _ in rows[start:]]


def _picked(cells: list[str], columns: list[int]) -> tuple[str, ...]:
    return tuple(cells[column].casefold() if column < len(cells) else "" for column in columns)
