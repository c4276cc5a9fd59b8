"""Tables whose cells were typed with their units, as "12.3 um"."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.text.dialect import is_number, quoted, split
from waferstress.formats.text.document import Document
from waferstress.formats.text.headings import heading, split_quantity
from waferstress.formats.text.key_values import field_of
from waferstress.formats.text.table import Table, table_of
from waferstress.formats.unit_words import is_typed_unit, length_size

T = TypeVar("T")
_LONGEST_TYPED_TEXT = 2**22
_TYPED = re.compile(r'(?<=\d)[ \u00a0]?([^\d\s.,;|"]{1,12})(?![^\s,;|"])')


def use_table(document: Document, options: ReadOptions, use: Callable[[Table | None], T]) -> T:
    """Hand a document's table to `use`. If that refuses it and cells hold units, hand it over with those converted."""
    try:
        return use(table_of(document, options))
    except InputError:
        table = _without_typed_units(document, options)
        if table is None:
            raise
    return use(table)


def _without_typed_units(document: Document, options: ReadOptions) -> Table | None:
    if len(document.text) > _LONGEST_TYPED_TEXT:
        return None
    lines = document.text.split("\n")
    bare = [_without_units(line, options) for line in lines]
    table = table_of(replace(document, text="\n".join(bare)), options) if bare != lines else None
    if table is None:
        return None
    # Without the space before its unit, a cell stays whole where spaces part the cells.
    glued = (
        _TYPED.sub(lambda unit: unit[1] if is_typed_unit(unit[1]) else unit[0], lines[int(n) - 1])
        for n in table.line_numbers
    )
    rows = [split(line, table.dialect.separator) for line in glued]
    for at in range(table.dialect.width):
        units = [split_quantity(row[at])[1] if at < len(row) else None for row in rows]
        if any(units):
            table = _in_one_unit(table, at, units)
    return table


def _without_units(line: str, options: ReadOptions) -> str:
    """A row of numbers without its units. A line of the header stays as it is."""
    bare = _TYPED.sub(lambda unit: "" if is_typed_unit(unit[1]) else unit[0], line)
    if bare == line or line.startswith("#") or any(field_of(cell, options) for cell in re.split(r"[\t;,|:=]", line)):
        return line
    return bare if sum(map(is_number, re.split(r'[\s;,|"]+', bare))) >= 2 else line


def _in_one_unit(table: Table, at: int, units: list[str | None]) -> Table:
    """The table with a column converted to its commonest unit, which its heading then states."""
    headings = list(table.headings) or [heading("")] * table.dialect.width
    label = headings[at]
    usual = Counter(unit for typed in units if (unit := typed or label.unit)).most_common(1)[0][0]
    values = table.values.copy()
    for row, typed in enumerate(units):
        unit, line = typed or label.unit, int(table.line_numbers[row])
        if unit == usual or np.isnan(values[row, at]):
            continue
        size, wanted = length_size(unit or ""), length_size(usual)
        if not size or not wanted:
            has = f"is in {quoted(unit)}" if unit else "has no unit"
            raise InputError(f"line {line}, column {at + 1} {has}, where other cells are in {quoted(usual)}; mend it")
        values[row, at] *= size / wanted
    headings[at] = replace(label, unit=usual)
    entries = [(key, f"{value} {usual}" if key == label.text else value) for key, value in table.entries]
    return replace(table, headings=headings, values=values, entries=entries)
