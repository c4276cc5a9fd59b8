"""The data that index.html carries, in the form that templates/index/rows.js reads."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from waferstress.reports.render import url_path
from waferstress.reports.search import other_words
from waferstress.reports.values import SeriesLink
from waferstress.reports.wording import (
    lacking_words,
    measured,
    shape_words,
    shortened,
    stated,
    verdict,
    verdict_of,
    visible,
)
from waferstress.results.folders import wafer_folder
from waferstress.results.pending import Pending
from waferstress.results.row import MAP_LAYOUTS, Row

_Value = TypeVar("_Value", bound=Hashable)
_LONGEST_TEXT = 2000


def results_table(rows: Sequence[Row], series: Sequence[SeriesLink]) -> dict[str, Any]:
    """The results, newest first. A series takes one place, in which its first result stands for all."""
    links = {result_id: link for link in series for result_id in link.result_ids}
    # Each group's lines in summary.csv, which has its heading first and its newest result last.
    lines_of: dict[object, list[int]] = {}
    for age, row in enumerate(rows):
        link = links.get(row.result_id)
        lines_of.setdefault(link.page if link else age, []).append(len(rows) - age)
    groups = [[rows[-line] for line in lines] for lines in lines_of.values()]
    words: dict[str, int] = {}
    columns = _columns([_standing_for(group) for group in groups])
    columns["others"] = [[words.setdefault(word, len(words)) for word in _words_of(group)] for group in groups]
    columns["lines"] = list(lines_of.values())
    return {
        "results": columns,
        "words": [_text(word) for word in words],
        "series": {
            place: _series(group, links[group[0].result_id])
            for place, group in enumerate(groups)
            if group[0].result_id in links
        },
    }


def pending_table(kinds: Mapping[str, Sequence[Pending]], link: str | None) -> list[dict[str, object]]:
    def shown(kind: str, entry: Pending) -> dict[str, object]:
        words = {key: _text(getattr(entry, key)) for key in ("id", "lot", "phase", "name", "source", "time", "reason")}
        return words | {
            "kind": kind,
            "wafer": _text(entry.wafer_id),
            "waferFolder": url_path(wafer_folder(entry.wafer_id)) if entry.wafer_id else "",
            "link": link + url_path(entry.id) if link else "",
            "operator": _text(entry.operator),
            "shape": shape_words(entry.radius_m, entry.bow_um),
            "needsPerson": entry.needs_person,
        }

    return [shown(kind, entry) for kind, entries in kinds.items() for entry in entries]


def _standing_for(group: Sequence[Row]) -> Row:
    """A series has the stress of its first scan and the time of its latest.

    It is trusted only if all of it is, and out of spec if it began or has ended so.
    """
    if len(group) == 1:
        return group[0]
    codes = dict.fromkeys(code for row in reversed(group) for code in row.warnings.split())
    trusted = all(row.trusted for row in group)
    first, latest = group[-1], group[0]
    status = latest.status if latest.status == "out_of_spec" else first.status
    return first._replace(measured_at=latest.measured_at, status=status, trusted=trusted, warnings=" ".join(codes))


def _words_of(group: Sequence[Row]) -> Iterable[str]:
    if len(group) == 1:
        return other_words(group[0])
    words = (word for row in group for word in (*other_words(row), row.result_id, row.step, verdict_of(row).words))
    return dict.fromkeys(filter(None, words))


def _series(group: Sequence[Row], link: SeriesLink) -> dict[str, object]:
    temperatures = [row.temperature_c for row in group if row.temperature_c is not None]
    ends = dict.fromkeys(stated(round(end(temperatures), 1)) for end in (min, max) if temperatures)
    which = "at the latest scan" if group[0].status == "out_of_spec" else "at the first scan"
    return {
        "page": url_path(link.page),
        "count": len(link.result_ids),
        "times": [row.measured_at for row in group],
        "latest": _stress(group[0])[0],
        "which": "" if group[0].status == group[-1].status else which,
        "temperatures": f"{' to '.join(ends)} °C" if ends else "",
    }


def _columns(rows: Sequence[Row]) -> dict[str, Any]:
    """By column, so that no name is repeated for each row."""
    stresses = [_stress(row) for row in rows]
    verdicts = ((row.status, row.lower_limit_mpa is not None, row.trusted, row.quantity) for row in rows)
    return {
        "wafer": [_text(row.wafer_id) for row in rows],
        "time": [row.measured_at for row in rows],
        "folder": [url_path(row.folder) for row in rows],
        "stress": [_rounded(row.stress_mpa) for row in rows],
        "mapRange": [_map_range(row) for row in rows],
        "stressText": [value for value, _ in stresses],
        "uncertainty": _pooled((uncertainty for _, uncertainty in stresses), str),
        "lacks": _pooled((row.uncertainty_lacks for row in rows), lambda parts: lacking_words(parts.split())),
        "remark": _pooled(map(_remark, rows), str),
        "isChange": _pooled((row.quantity == "stress_change" for row in rows), bool),
        "temperature": _pooled((row.temperature_c for row in rows), _rounded),
        "lot": _pooled((row.lot for row in rows), _text),
        "step": _pooled((row.step for row in rows), _text),
        "recipe": _pooled((row.recipe for row in rows), _text),
        "model": _pooled((row.model for row in rows), _text),
        "operator": _pooled((row.operator for row in rows), _text),
        "confirmedBy": _pooled((row.confirmed_by for row in rows), _text),
        "revision": [row.revision for row in rows],
        "warnings": _pooled((row.warnings for row in rows), lambda codes: _text(codes).split()),
        "verdict": _pooled(verdicts, lambda key: verdict(*key)),
        "limits": _pooled(((row.lower_limit_mpa, row.upper_limit_mpa) for row in rows), _limits),
    }


def _stress(row: Row) -> tuple[str, str]:
    total = row.stress_uncertainty_mpa if row.stress_total_uncertainty_mpa is None else row.stress_total_uncertainty_mpa
    return measured(row.stress_mpa, total, (row.lower_limit_mpa, row.upper_limit_mpa))


def _remark(row: Row) -> str:
    """What stands below the stress."""
    remarks = []
    if row.quantity == "stress_change":
        remarks.append("a change")
    elif row.stress_change_mpa is not None:
        remarks.append(f"changed by {measured(row.stress_change_mpa, row.stress_total_uncertainty_mpa)[0]}")
    if row.film_change == "removed":
        remarks.append("film removed")
    if row.stress_mpa is None and row.stress_thickness_n_per_m is not None:
        remarks.append(f"{stated(float(f'{row.stress_thickness_n_per_m:.3g}'))} N/m")
    if row.tool_stress_mpa is not None:
        remarks.append(f"tool: {stated(row.tool_stress_mpa)}")
    return ", ".join(remarks)


def _map_range(row: Row) -> list[float] | None:
    """The stresses that black and white stand for in the result's map.png, where it has one."""
    if row.layout not in MAP_LAYOUTS or row.stress_min_mpa is None or row.stress_max_mpa is None:
        return None
    return [round(row.stress_min_mpa, 3), round(row.stress_max_mpa, 3)]


def _pooled(column: Iterable[_Value], shown: Callable[[_Value], object]) -> dict[str, list[Any]]:
    """Shorten a column whose values repeat: `pool` has each value once, and `picks` has each row's place in it.

    Where all rows are alike, there are no picks.
    """
    pool: dict[_Value, int] = {}
    picks = [pool.setdefault(value, len(pool)) for value in column]
    return {"pool": [shown(value) for value in pool], "picks": picks if len(pool) > 1 else []}


def _limits(limits: tuple[float | None, float | None]) -> dict[str, object]:
    lower, upper = limits
    return {"lower": lower, "upper": upper, "text": "" if lower is None else f"{stated(lower)} to {stated(upper)}"}


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.7g}")


def _text(text: str | None) -> str:
    return visible(shortened(text or "", _LONGEST_TEXT))
