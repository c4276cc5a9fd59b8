"""The unit of the heights, where only a line above the table states it."""

import re
from collections.abc import Callable, Sequence

from waferstress.formats.text.headings import Heading, heading
from waferstress.formats.unit_words import is_unit

_WITH_VALUE = re.compile(r"[)\]\w]\"?\s*[:=,;\t]\s*\"?[-+]?[\d.]|[)\]]\s+[-+]?[\d.]")
_SHAPES = frozenset({"warp", "warpage", "flatness", "opd", "topographie", "durchbiegung"})


def title_unit(lines: Sequence[str]) -> str | None:
    """The unit in a title such as "Bow map [um]" or "Bow scan, z in nm"."""
    return _one_unit([line for line in lines if not _WITH_VALUE.search(line)], _names_shape)


def key_unit(lines: Sequence[str]) -> str | None:
    """The unit in a key such as "Max height (um)"."""
    return _one_unit(lines, _names_height)


def _one_unit(titles: Sequence[str], is_meant: Callable[[Heading], bool]) -> str | None:
    labels = [heading(part) for title in titles for part in re.split(r"[,;\t]", title)[:10]]
    units = {label.unit for label in labels if label.unit and is_unit(label.unit) and is_meant(label)}
    return units.pop() if len(units) == 1 else None


def _names_height(label: Heading) -> bool:
    return not re.search(r"\d", label.name) and any(heading(word).role == ("z", 0) for word in label.words)


def _names_shape(label: Heading) -> bool:
    """A title may name its wafer too, as "Bow map W01 [um]" does, but the unit of "Bow of a 100 mm" is the number's."""
    roles = {role[0] for word in label.words if (role := heading(word).role)}
    of_a_number = re.search(rf"\d\s*{re.escape(label.unit or '')}\W*$", label.text)
    is_about_shape = ("z" in roles or not _SHAPES.isdisjoint(label.words)) and roles <= {"z"}
    return is_about_shape and not of_a_number and "unit" not in label.name.casefold()
