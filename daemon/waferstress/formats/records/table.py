"""Finds the rows of a table of records. A log of many thousands is walked each time it grows, so rows stay bytes."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from waferstress.formats.metadata.dates import has_clock
from waferstress.formats.metadata.file_names import phase_of
from waferstress.formats.options import ReadOptions
from waferstress.formats.records.columns import ALIGNED, Columns, find_columns
from waferstress.formats.records.measures import measure_named
from waferstress.formats.records.sheets import text_and_encoding, text_of
from waferstress.formats.text.decoding import ASSUMED_ENCODING
from waferstress.formats.text.dialect import is_number
from waferstress.formats.text.headings import heading
from waferstress.formats.text.key_values import KeyValue, entries_of, field_of

_LINES_TO_SEARCH = 200
_BYTES_TO_SEARCH = 2**15
_LINES_OF_ONE_CELL = 20
_MAY_BE_HEADING = re.compile(rb"radius|bow|curv|mmung|kappa|roc|sag|rayon|courbure|biegung|che\b|\br\s*[(\[_/]", re.I)
_NO_ROW = rb'(?![ "]*(?:#\s|(?i:total|sum|summe|mean|average|avg|median|min|max|std|stdev)[\s",;|:]))'
_NUMBERS_ONLY = re.compile(rb"[-+\d.,;|eE \t]*\d[-+\d.,;|eE \t]*")


@dataclass
class Section:
    """Rows under one heading, with the keys that hold for all of them."""

    columns: Columns
    heading: bytes
    keys: dict[str, tuple[KeyValue, bytes]]
    """By field: the entry, and a line that states it."""
    rows: list[bytes] = field(default_factory=list)
    line_numbers: list[int] = field(default_factory=list)

    def head(self) -> bytes:
        """What makes a row self-contained. Other lines are left out, since a title may change with every save."""
        return b"".join(line for _, line in self.keys.values()) + self.heading


def find_sections(body: bytes, options: ReadOptions) -> list[Section] | None:
    """None unless the text is a table of records. A new heading or key among the rows starts a new section."""
    top = body[:_BYTES_TO_SEARCH].split(b"\n", _LINES_TO_SEARCH)[:_LINES_TO_SEARCH]
    start = _first_heading(top, options)
    if start is None:
        return None
    at, columns = start
    if _heights_follow(top[at + columns.heading_lines :], columns, options):
        return None
    lines = body.split(b"\n")
    if b'"' in body:
        _join_broken_cells(lines)
    keys = _keys(lines[:at], columns, options)
    sections = [Section(columns, _heading(lines, at, columns), keys)]
    at += columns.heading_lines
    while (at := _take_rows(lines, at, sections[-1])) < len(lines):
        at = _take_other_line(lines, at, sections, options)
    return sections


def _first_heading(top: list[bytes], options: ReadOptions) -> tuple[int, Columns] | None:
    for at, line in enumerate(top):
        if columns := _columns_at(top, at, options):
            return at, columns
        if _NUMBERS_ONLY.fullmatch(line) and _NUMBERS_ONLY.fullmatch(top[at - 1]):
            break
        # Columns that are named by number would fit the rows of a scan of heights too.
        if options.record_columns and _heads_heights(line, options):
            break
    return None


def _columns_at(lines: list[bytes], at: int, options: ReadOptions) -> Columns | None:
    if not (options.record_columns or _MAY_BE_HEADING.search(lines[at])):
        return None
    below = lines[at + 1] if at + 1 < len(lines) else b""
    return find_columns(text_of(lines[at], options), text_of(below, options), options)


def _heading(lines: list[bytes], at: int, columns: Columns) -> bytes:
    return b"".join(line + b"\n" for line in lines[at : at + columns.heading_lines])


def _heights_follow(lines: list[bytes], columns: Columns, options: ReadOptions) -> bool:
    """A scan's header may be one row of keys over one row of values, with the radius among them."""
    row_of_numbers = _row_pattern(columns)
    others = [line for line in lines[:60] if not row_of_numbers(line)]
    if sum(bool(_NUMBERS_ONLY.fullmatch(line)) for line in others) > 2:
        return True
    return any(_heads_heights(line, options) for line in others[:30])


def _heads_heights(line: bytes, options: ReadOptions) -> bool:
    text = text_of(line, options)
    roles = {role[0] for cell in re.split(r"[,;|\t]|\s{2,}", text)[:20] if (role := heading(cell).role)}
    return "z" in roles and not roles.isdisjoint(("x", "position")) and not find_columns(text, "", options)


def _row_pattern(columns: Columns) -> Callable[[bytes], object]:
    before = columns.at[columns.shape]
    if columns.separator == ALIGNED:
        cell = rb"\s*+(?:\S++ ?)+? "
    else:
        mark = re.escape(columns.separator.encode())
        cell = rb'(?:[^"%b]*+| *"[^"]*+")%b' % (mark, mark)
    return re.compile(_NO_ROW + cell * before + rb'[ "]*+[-+]?[.,]?\d').match


def _take_rows(lines: list[bytes], start: int, section: Section) -> int:
    """Add the plain rows from `start` on, which have a number where the curvature is. Returns where they end."""
    is_row = _row_pattern(section.columns)
    end = next((at for at in range(start, len(lines)) if not is_row(lines[at])), len(lines))
    section.rows += lines[start:end]
    section.line_numbers += range(start + 1, end + 1)
    return end


def _take_other_line(lines: list[bytes], at: int, sections: list[Section], options: ReadOptions) -> int:
    """A line that is no plain row is blank, a heading, a key, a remark or a bad row. Returns the next line's index."""
    line, section = lines[at], sections[-1]
    if not line.strip(b' \t,;|"-=_\f') or line + b"\n" == section.heading:
        return at + 1
    if (columns := _columns_at(lines, at, options)) and columns.heading_lines:
        sections.append(Section(columns, _heading(lines, at, columns), section.keys))
        return at + columns.heading_lines
    row = section.columns.cells(text_of(line, options))
    cells = [cell for cell in row if cell] or [""]
    is_remark = len(cells) == 1 or not (re.match(_NO_ROW, line) or _is_labelled(row, section.columns, options))
    if (is_remark or field_of(cells[0].split(":")[0], options)) and (keys := _keys([line], section.columns, options)):
        sections.append(Section(section.columns, section.heading, section.keys | keys))
    elif not is_remark or is_number(cells[0]):
        section.rows.append(line)
        section.line_numbers.append(at + 1)
    return at + 1


def _is_labelled(row: list[str], columns: Columns, options: ReadOptions) -> bool:
    """A wafer may be called STD or Max. A row of statistics has no phase and no time of day."""
    cells = {key: row[at] for key, at in columns.at.items() if at < len(row)}
    is_dated = "phase" not in cells and has_clock(cells.get("measured_at", "") + cells.get("time", ""))
    return not row[0].startswith("#") and bool(phase_of(cells.get("phase", ""), options) or is_dated)


def _keys(lines: list[bytes], columns: Columns, options: ReadOptions) -> dict[str, tuple[KeyValue, bytes]]:
    """The known keys in some lines, without those that each row states for itself."""
    text, encoding = text_and_encoding(b"\n".join(lines), options)
    encoding = "cp1252" if encoding == ASSUMED_ENCODING else encoding
    separator = None if columns.separator == ALIGNED else columns.separator
    entries = entries_of([line for line in text.split("\n") if line.strip()], separator, options)
    named = dict(_fields_of(entries, options))
    unread = {*columns.at, "points"}
    if "measured_at" in columns.at:
        unread.add("time")
    return {
        name: ((key, value), f"# {key}: {value}\n".encode(encoding, errors="replace"))
        for name, (key, value) in named.items()
        if name not in unread
    }


def _fields_of(entries: list[KeyValue], options: ReadOptions) -> Iterator[tuple[str, KeyValue]]:
    """Each known entry with its field. Of several names of one field, the best comes last."""
    ranked = [(known, entry) for entry in entries if (known := field_of(entry[0], options))]
    yield from ((name, entry) for (name, _), entry in sorted(ranked, key=lambda each: -each[0][1]))
    yield from (("scan_length", entry) for entry in entries if measure_named(entry[0]) == "scan_length")


def _join_broken_cells(lines: list[bytes]) -> None:
    """Put a row on one line where a quoted comment has line ends. Blank lines keep the others' numbers."""
    for at in [at for at, line in enumerate(lines) if line.count(b'"') % 2]:
        if not re.search(rb'(?:^|[,;\t|])"(?:[^"]|"")*$', lines[at]):
            continue
        for end in range(at + 1, min(at + _LINES_OF_ONE_CELL, len(lines))):
            if re.match(rb'(?:[^"]|"")*"(?:[,;\t|]|$)', lines[end]) and lines[end].count(b'"') % 2:
                lines[at : end + 1] = [b" ".join(lines[at : end + 1])] + [b""] * (end - at)
                break
            if b'"' in lines[end].replace(b'""', b""):
                break
