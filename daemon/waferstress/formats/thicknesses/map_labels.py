"""Which wafer a map of thickness is of: from its columns, its header or its name."""

import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

from waferstress.errors import InputError
from waferstress.formats.metadata.file_names import from_name, stem_of
from waferstress.formats.metadata.header import StatedValues, read_header
from waferstress.formats.options import ReadOptions
from waferstress.formats.text.key_values import field_of
from waferstress.formats.text.table import Table

_LABELS = ("wafer_id", "lot", "step")
_ABOUT_THE_FILE = (
    r"(?:film|thickness(?:es)?|thk|map|ellipso(?:meter|metry)?|(?:schicht)?dicke|\d+[-_ ]?(?:pts?|points?|sites?))"
)
_AROUND_THE_ID = re.compile(rf"^(?:{_ABOUT_THE_FILE}(?:[-_ .]+|$))+|(?:[-_ .]+{_ABOUT_THE_FILE})+$", re.IGNORECASE)


@dataclass(frozen=True)
class MapLabels:
    """What tells a map's film from others."""

    wafer: str | None
    lot: str | None
    step: str | None
    measured_at: datetime | None


def labels_of(table: Table, name: str, options: ReadOptions, assumed_encoding: bool) -> tuple[MapLabels, int | None]:
    """What the header and the name say for the whole file, and how many points the header declares.

    An ellipsometer's other keys, such as its angle and its algorithm, mean something else than a scan's.
    """

    def stated(fields: tuple[str, ...], named: dict[str, str]) -> StatedValues:
        columns = {table.headings[at].text for at in _label_columns(table, options).values()}
        entries = [entry for entry in table.entries if (field_of(entry[0], options) or ("",))[0] in fields]
        entries = [entry for entry in entries if entry[0] not in columns]
        return read_header(entries, named, options, table.dialect.decimal, assumed_encoding)

    header = stated(_LABELS, _from_name(name, options)).header
    measured_at = points = None
    with suppress(InputError):
        measured_at = stated(("measured_at", "time"), {}).header.measured_at
    with suppress(InputError):
        points = stated(("points",), {}).points
    return MapLabels(header.wafer_id, header.lot, header.step, measured_at), points


def rows_by_film(table: Table, whole: MapLabels, options: ReadOptions) -> dict[MapLabels, list[int]]:
    """The rows of each film. An empty cell in a column of labels continues the one above."""
    columns = {name.removesuffix("_id"): table.cells(at) for name, at in _label_columns(table, options).items()}
    count = len(table.values)
    # A "Sample" or "Step" that differs in every row only counts the points.
    columns = {name: cells for name, cells in columns.items() if len(set(cells)) < count}
    films: dict[MapLabels, list[int]] = defaultdict(list)
    film = whole
    for row in range(count):
        if labels := {name: cells[row] for name, cells in columns.items() if cells[row]}:
            film = replace(film, **labels)  # type: ignore[arg-type]
        films[film].append(row)
    return films


def _label_columns(table: Table, options: ReadOptions) -> dict[str, int]:
    known = sorted((field, at) for at, label in enumerate(table.headings) if (field := field_of(label.text, options)))
    return {name: at for (name, _), at in reversed(known) if name in _LABELS}


def _from_name(name: str, options: ReadOptions) -> dict[str, str]:
    """W01_thickness.csv, thickness_map_W01.csv, W01_post.csv and W01.csv are all of wafer W01."""
    if options.name_pattern:
        return {key: value for key, value in from_name(name, options).items() if key in _LABELS}
    stem = _AROUND_THE_ID.sub("", stem_of(name.rpartition("/")[2], options))
    named = from_name(f"{stem}.csv", options)
    wafer = _AROUND_THE_ID.sub("", named.get("wafer_id", "") if "phase" in named else stem)
    return {"wafer_id": wafer} if wafer else {}
