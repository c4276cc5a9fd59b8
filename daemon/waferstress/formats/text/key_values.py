"""The lines around a table as keys and values, and which keys mean something to us."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from waferstress.formats.options import ReadOptions
from waferstress.formats.text.dialect import raw_cells
from waferstress.formats.text.headings import comparable, heading
from waferstress.formats.unit_words import is_unit
from waferstress.inputs import HEADER_INPUTS, INPUTS
from waferstress.inputs.kinds import Length
from waferstress.units import temperature_scale

KeyValue: TypeAlias = tuple[str, str]

# Where a file has several names of one field, the earliest here counts and the others are kept as unknown keys.
# Bare words such as ID, Name, Type and Thickness are left out: each vendor means something else by them.
_NAMES = {
    "wafer_id": "waferid wafer wafername waferno wafernumber wafernr sampleid samplename sample",
    "lot": "lot lotid lotno lotnumber lotnr lotname batch batchid",
    "step": "step processstep stepid stepname",
    "phase": "phase scanphase measurementphase",
    "measured_at": "measuredat datetime dateandtime timestamp measurementdate scandate measuredon date datum",
    "time": "time starttime uhrzeit zeit measurementtime scantime",
    "recipe": "recipe recipename recipeid",
    **{name: " ".join(INPUTS[name].header_names) for name in HEADER_INPUTS},
    "angle": "angle scanangle rotation theta",
    "points": "points numberofpoints numpoints datapoints pointcount",
    "temperature": "temperature wafertemperature sampletemperature stagetemperature chucktemperature temp temperatur",
    "operator": "operator operatorname operatorid measuredby user username bediener benutzer",
    "xy_unit": "xyunit xyunits lateralunit lateralunits positionunit positionunits xunit xunits",
    "z_unit": "zunit zunits heightunit heightunits valueunit valueunits",
}
_FIELDS = {name: (field, rank) for field, names in _NAMES.items() for rank, name in enumerate(names.split())}
_OTHER_KEYS = {"slot", "slotno", "slotid", "cassette", "tool", "toolid", "product", "comment"}
_BETWEEN_PAIRS = re.compile(r"(?<=[^\s:=,;|])(?: {2,}| *\| *)(?=[^\W\d_]{2,}(?: [^\W\d_]+){0,2} ?[:=] ?\S)")
_PAIR = re.compile(r"(?=[^:=]*?[^\W\d])([^:=]+)[:=]\s*(\S.*)", re.DOTALL)


def field_of(key: str, options: ReadOptions) -> tuple[str, int] | None:
    """The field that a key names, and its rank among that field's names."""
    names = (comparable(key), comparable(heading(key).name))
    for field, own in options.header_keys.items():
        if comparable(own) and (comparable(own) in names or comparable(heading(own).name) == names[0]):
            return field, 0
    found = _FIELDS.get(names[0]) or _FIELDS.get(names[1])
    if names[1] == "t" and temperature_scale(heading(key).unit or ""):
        found = _FIELDS["temp"]
    replaced = found and {"time": "measured_at"}.get(found[0], found[0])
    if replaced in options.header_keys and not (found and found[0] == "time" and options.header_keys["measured_at"]):
        return None
    return found


def value_of(entries: Sequence[KeyValue], *names: str) -> str | None:
    """A vendor's value, with the unit that its key may hold. `names` are in lower case, without spaces."""
    for key, value in entries:
        label = heading(key)
        if comparable(label.name) in names:
            return f"{value} {label.unit}" if label.unit and value[-1:].isdigit() else value
    return None


def entries_of(lines: Sequence[str], separator: str | None, options: ReadOptions) -> list[KeyValue]:
    """The keys and values in the lines around a table, in any of the usual styles."""
    entries: list[KeyValue] = []
    parts = (part for line in lines for part in _pairs_of_one_line(line[:20_000].replace("\uff1a", ":")))
    rows = deque(_cells(part, separator, options) for part in parts)
    while rows:
        cells, joint = rows.popleft()
        if rows and _is_row_of_keys(cells, rows[0][0], options):
            entries += [(key.strip(), value.strip()) for key, value in zip(cells, rows.popleft()[0], strict=False)]
        else:
            entries += _pairs(cells, joint, options)
    return [(key, value) for key, value in entries if key and value]


def _pairs_of_one_line(line: str) -> list[str]:
    """Pairs that share a line: "Wafer ID: W01   Operator: Kim"."""
    return _BETWEEN_PAIRS.split(line) if len(line) < 500 and _PAIR.match(line) else [line]


def _is_row_of_keys(cells: list[str], below: list[str], options: ReadOptions) -> bool:
    def is_key(cell: str) -> bool:
        return (field_of(cell, options) is not None or comparable(cell) in _OTHER_KEYS) and not _PAIR.match(cell)

    known = [is_key(cell) for cell in cells[:20]]
    if len(cells) < 2 or not any(known):
        return False
    if known[1] and (known[0] or sum(known[1::2]) > 1):
        return True
    # Among keys that we don't know, the sign is a row of words over a row of the same width that starts with a value.
    words = not any(_PAIR.match(cell) or re.search(r"\d", cell) for cell in cells)
    return words and len(cells) == len(below) > 2 and bool(re.search(r"\d", below[0])) and not _PAIR.match(below[0])


def _cells(line: str, separator: str | None, options: ReadOptions) -> tuple[list[str], str]:
    line = line.strip(" \u00a0")
    # A header need not use the table's separator.
    marks = sorted((mark for mark in "\t;," if mark in line), key=line.index)
    joint = separator if separator and separator != "," and separator in line else next(iter(marks), "\t")
    cells = raw_cells(line, joint)
    while cells and not cells[-1].strip():
        cells.pop()
    if cells:
        cells[0] = cells[0].lstrip("#%/!* ")
    while cells and not cells[0].strip():
        cells.pop(0)
    if len(cells) == 1 and not _PAIR.match(cells[0]):
        return _at_spaces(cells[0].split(), options) if separator is None else cells, " "
    return cells, joint


def _at_spaces(words: list[str], options: ReadOptions) -> list[str]:
    # Only one word may follow the key, or a title such as "Wafer bow scan" would name a wafer.
    for count in (len(words) - 1, len(words) - 2):
        value = words[count:]
        if count > 0 and field_of(" ".join(words[:count]), options) and any(map(str.isdigit, value[0])):
            return [" ".join(words[:count]), " ".join(value)]
    return words if len(words) == 2 and any(map(str.isdigit, words[1])) else []


def _pairs(cells: list[str], joint: str, options: ReadOptions) -> Iterator[KeyValue]:
    while cells:
        inline = _PAIR.match(cells[0].strip() if len(cells) == 1 else cells[0].lstrip())
        if inline:
            key, first, cells = inline[1], inline[2], cells[1:]
        else:
            key, cells = cells[0].strip().rstrip(":= "), [cell for cell in cells[1:] if cell.strip() not in (":", "=")]
            while cells and not cells[0].strip():
                cells.pop(0)
            if not cells or cells[0].rstrip().endswith(":"):
                continue
            first, cells = cells[0].strip(), cells[1:]
        ends = [at for at, cell in enumerate(cells) if _starts_pair(cell.strip(), first, bool(inline), options)]
        rest, cells = (cells[: ends[0]], cells[ends[0] :]) if ends else (cells, [])
        value = joint.join([first, *rest]).rstrip(joint) if inline else " ".join([first, *map(str.strip, rest)])
        if not inline and rest and re.fullmatch(r"\d{1,3} \d{3}\b.*", value) and _holds_a_length(key, options):
            # Cells that a space joins would read as one number with a thousands mark.
            value = value.replace(" ", joint, 1)
        yield key.strip(), value.strip()


def _holds_a_length(key: str, options: ReadOptions) -> bool:
    field = field_of(key, options)
    return field is not None and field[0] in INPUTS and isinstance(INPUTS[field[0]].kind, Length)


def _starts_pair(cell: str, value: str, after_inline: bool, options: ReadOptions) -> bool:
    if after_inline:
        pair = _PAIR.match(cell)
        return pair is not None and (field_of(pair[1], options) is not None or pair[1].replace(" ", "").isalpha())
    if value.casefold().endswith("day"):
        # Monday, March 2, 2026
        return field_of(cell, options) is not None
    is_rest_of_value = is_unit(cell) or cell.upper() in ("AM", "PM", "UTC")
    is_rest_of_value |= value[-1:].isdigit() and temperature_scale(cell) is not None
    return cell[:1].isalpha() and not is_rest_of_value
