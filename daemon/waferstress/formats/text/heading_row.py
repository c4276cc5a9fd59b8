"""Which of the lines above a table hold its headings and their units."""

import re
from dataclasses import replace

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.text.dialect import Dialect, is_number, quoted, split
from waferstress.formats.text.headings import Heading, comparable, heading, is_quantity
from waferstress.formats.text.key_values import field_of
from waferstress.formats.unit_words import is_unit


def find_headings(above: dict[int, str], dialect: Dialect, options: ReadOptions) -> tuple[list[str], list[Heading]]:
    """Sort the lines above a table, given by their numbers, into titles and the columns' headings."""
    rows = {number: _heading_cells(above[number], dialect) for number in list(above)[-12:]}
    named = [number for number, cells in rows.items() if _names_columns(cells, dialect, options)]
    fitting = [number for number in list(rows)[-2:] if _may_be_headings(rows[number], dialect, options)]
    chosen = named[-1:] or [number for number in fitting if not _is_units(rows[number])][-1:] or fitting[-1:]
    if not chosen:
        return list(above.values()), []
    cells, used = rows[chosen[0]], set(chosen)
    headings = [heading(f"({cell})" if is_unit(cell) and _is_units(cells) else cell) for cell in cells]
    for number in (number for number in rows if number > chosen[0]):
        if _is_units(rows[number]):
            used.add(number)
            for at, unit in enumerate(map(_without_brackets, rows[number][: len(headings)])):
                headings[at] = replace(headings[at], unit=headings[at].unit or unit or None)
        elif not options.table_lines and _is_stray_row(rows[number], above[number], options):
            raise InputError(f"line {number} ({quoted(above[number])}) is not a whole row of numbers; mend it")
    return [line for number, line in above.items() if number not in used], headings


def _is_stray_row(cells: list[str], line: str, options: ReadOptions) -> bool:
    has_numbers = any(map(is_number, cells)) or (len(cells) > 1 and all(map(is_quantity, cells)))
    return has_numbers and not line.startswith("#") and not field_of(cells[0], options)


def _heading_cells(line: str, dialect: Dialect) -> list[str]:
    indented, line = line[0].isspace(), line.lstrip("#% ")
    if dialect.separator:
        cells = split(line, dialect.separator)
    elif '"' in line:
        cells = split(line, " ")
    elif len(cells := re.split(r"\s*\t\s*|\s{2,}|\s*[,;]\s*", line.strip())) < dialect.needed:
        cells = []
        for word in line.split():
            if cells and (word[0] in "([" or is_unit(word)) and not _is_units(line.split()):
                cells[-1] += f" {word}"
            else:
                cells.append(word)
    while cells and not cells[-1]:
        cells.pop()
    # Where spaces part the cells, an empty first heading shows only as an indent.
    return ["", *cells] if indented and not dialect.separator and len(cells) == dialect.width - 1 else cells


def _names_columns(cells: list[str], dialect: Dialect, options: ReadOptions) -> bool:
    wanted = {comparable(column) for column in (options.columns or {}).values() if isinstance(column, str)}
    if wanted and wanted <= {comparable(name) for cell in cells[:200] for name in (cell, heading(cell).name)}:
        return True
    roles = [heading(cell).role for cell in cells[:20] if not is_number(cell)]
    count = sum(role is not None for role in roles)
    if count >= 2 and len(cells) <= 2 * dialect.width:
        return True
    # "Angle;90" above two bare columns is a header line.
    return count == 1 and _may_be_headings(cells, dialect, options) and not (len(cells) == 2 and is_number(cells[1]))


def _may_be_headings(cells: list[str], dialect: Dialect, options: ReadOptions) -> bool:
    if not dialect.needed <= len(cells) <= dialect.width or re.search(r"[:=]\s*(\d|$)", cells[0]):
        return False
    return len(cells) > 3 or not (field_of(re.split("[:=]", cells[0])[0], options) and not heading(cells[-1]).role)


def _without_brackets(unit: str) -> str:
    return unit.strip("()[]{}<>- ")


def _is_units(cells: list[str]) -> bool:
    units = sum(is_unit(_without_brackets(cell)) for cell in cells)
    return (
        units > 0
        and not any(heading(cell).role or is_number(cell) for cell in cells)
        and (units >= 2 or sum(map(bool, cells)) == 1)
    )
