"""A series of scans that a person names, where no scan manager has sorted and paired them."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from waferstress.errors import InputError
from waferstress.recipes import Choices, RecipeBook
from waferstress.results.document import WarningEntry
from waferstress.results.named_pair import analyse_pair
from waferstress.results.series.build import make_series
from waferstress.results.series.document import MIN_POINTS, SeriesDocument
from waferstress.results.series.points import point_of
from waferstress.results.series.sorting import Run, file_name, runs_of, select
from waferstress.scan import Scan

_FAULTS_TO_TELL = 3


def analyse_named_series(
    scans: Sequence[Scan],
    given: Choices,
    book: RecipeBook,
    given_by: str,
    *,
    labels: Mapping[str, str | None],
    faults: Sequence[str] = (),
    progress: Callable[[Sequence[Scan]], Iterable[Scan]] = iter,
) -> SeriesDocument:
    """`labels` chooses a wafer_id, lot or step among several. `faults` are of rows that could not be read."""
    faults = list(faults)
    runs = runs_of(select(scans, labels)) if scans else []
    run = _latest_long_enough(runs, faults)
    points = []
    messages: dict[str, str] = {}
    for post in progress(run.posts):
        try:
            document = analyse_pair(run.pre, post, given, book, given_by).to_dict()
        except InputError as error:
            faults.append(f"{file_name(post)}: {error}")
            continue
        points.append(point_of(document)._replace(result_id=""))
        messages |= {each["code"]: each["message"] for each in document["warnings"] if each["code"] not in messages}
    if len(points) < MIN_POINTS:
        hint = "" if run.pre else " No scan that is marked pre, in its header or its name, comes before these."
        raise InputError(f"{faults[-1]}.{hint}")
    series = make_series(points, book.substrates, messages)
    order = _order_unknown(run)
    series["warnings"][:0] = [*order, *_left_out(runs, run, faults)]
    series["trusted"] = series["trusted"] and not order
    return series


def _latest_long_enough(runs: list[Run], faults: list[str]) -> Run:
    if long_enough := [run for run in runs if len(run.posts) >= MIN_POINTS]:
        return long_enough[-1]
    if faults:
        raise InputError(faults[0])
    most = max((len(run.posts) for run in runs), default=0)
    raise InputError(
        f"a series needs {MIN_POINTS} post scans or more against one pre scan, and here there are {most}; "
        "for one pair, use `process`"
    )


def _order_unknown(run: Run) -> list[WarningEntry]:
    """The rows of one file are in the order of their measurement. Separate files may be in any."""
    times = [post.header.measured_at for post in run.posts]
    is_one_file = len({file_name(post).rpartition(", ")[0] or id(post) for post in run.posts}) == 1
    if is_one_file or (all(times) and len(set(times)) == len(times)):
        return []
    message = (
        "Not every scan states a time of its own, so those were taken in the order given. "
        "If that is not the order of measurement, the legs and the lasting change are wrong."
    )
    return [{"code": "order_unknown", "message": message}]


def _left_out(runs: list[Run], used: Run, faults: list[str]) -> list[WarningEntry]:
    reasons = [f"{fault}." for fault in faults[:_FAULTS_TO_TELL]]
    if len(faults) > _FAULTS_TO_TELL:
        reasons.append(f"So are {len(faults) - _FAULTS_TO_TELL} more; `waferstress inspect` lists a table's rows.")
    if others := sum(len(run.posts) for run in runs if run is not used):
        reasons.append(f"{others} post scans are not measured against this series' pre scan.")
    return [{"code": "scans_left_out", "message": " ".join(reasons)}] if reasons else []
