"""index.html: every current result, and every scan that has none, on one page that needs no server.

The page carries its tables as JSON and draws only the rows in view, which keeps it quick however many there are.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import datetime
from typing import Any, TypeVar
from urllib.parse import quote

from waferstress.reports.render import render
from waferstress.reports.wording import measured, shortened, stated, verdict, visible
from waferstress.results.pending import Pending
from waferstress.results.result import REPORT_FILE
from waferstress.results.row import Row

_Value = TypeVar("_Value", bound=Hashable)
_LONGEST_TEXT = 2000
_ROWS_WITHOUT_SCRIPTS = 100


def index_html(
    rows: Sequence[Row],
    *,
    waiting: Sequence[Pending],
    rejected: Sequence[Pending],
    set_aside: Sequence[Pending],
    written_at: datetime,
) -> bytes:
    """Draw the index. `rows` come newest first."""
    kinds = {"Set aside": set_aside, "Rejected": rejected, "Waiting": waiting}
    pending = [_pending(kind, entry) for kind, entries in kinds.items() for entry in entries]
    tables = {"results": _results(rows), "pending": pending, "reportFile": REPORT_FILE}
    return render("index/page.html", tables=tables, written_at=written_at, plain_rows=_ROWS_WITHOUT_SCRIPTS)


def _results(rows: Sequence[Row]) -> dict[str, Any]:
    """The results as the page's script reads them: by column, so that no name is repeated for each row."""
    limits = [(row.lower_limit_mpa, row.upper_limit_mpa) for row in rows]
    stresses = [
        measured(row.stress_mpa, row.stress_uncertainty_mpa, row_limits)
        for row, row_limits in zip(rows, limits, strict=True)
    ]
    return {
        "wafer": [_text(row.wafer_id) for row in rows],
        "time": [row.measured_at for row in rows],
        "folder": [quote(row.folder, errors="surrogateescape") for row in rows],
        "stress": [None if row.stress_mpa is None else float(f"{row.stress_mpa:.7g}") for row in rows],
        "stressText": [value for value, _ in stresses],
        "noise": _pooled((noise for _, noise in stresses), str),
        "lot": _pooled((row.lot for row in rows), _text),
        "step": _pooled((row.step for row in rows), _text),
        "recipe": _pooled((row.recipe for row in rows), _text),
        "model": _pooled((row.model for row in rows), _text),
        "revision": [row.revision for row in rows],
        "warnings": _pooled((row.warnings for row in rows), lambda codes: _text(codes).split()),
        "verdict": _pooled(((row.status, row.lower_limit_mpa is not None) for row in rows), lambda key: verdict(*key)),
        "limits": _pooled(limits, _limits),
    }


def _pooled(column: Iterable[_Value], shown: Callable[[_Value], object]) -> dict[str, list[Any]]:
    """Shorten a column whose values repeat: `pool` has each value once, and `picks` has each row's place in it."""
    pool: dict[_Value, int] = {}
    picks = [pool.setdefault(value, len(pool)) for value in column]
    return {"pool": [shown(value) for value in pool], "picks": picks}


def _limits(limits: tuple[float | None, float | None]) -> dict[str, object]:
    lower, upper = limits
    return {"lower": lower, "upper": upper, "text": "" if lower is None else f"{stated(lower)} to {stated(upper)}"}


def _pending(kind: str, entry: Pending) -> dict[str, object]:
    words = {key: _text(getattr(entry, key)) for key in ("id", "lot", "phase", "name", "source", "time", "reason")}
    return words | {"kind": kind, "wafer": _text(entry.wafer_id), "needsPerson": entry.needs_person}


def _text(text: str | None) -> str:
    return visible(shortened(text or "", _LONGEST_TEXT))
