"""The drawing of pages, which runs in a child process. Imports are local, so that the daemon itself stays small."""

from collections.abc import Sequence
from pathlib import Path

from waferstress.pipeline.publisher.contents import history_of, series_links
from waferstress.reports.values import Standing
from waferstress.results.result import POINTS_FILE, RESULT_FILE, load_document
from waferstress.results.series import SERIES_PAGE
from waferstress.store.ledger import reading
from waferstress.store.ledger.of_results import outstanding, series
from waferstress.store.ledger.of_results.current_results import Filter, current_rows
from waferstress.store.store import now
from waferstress.substrates import Substrate


def draw_report(folder: Path, standing: Standing) -> dict[str, bytes]:
    from waferstress.reports.report import report_files

    document = load_document((folder / RESULT_FILE).read_bytes(), folder)
    return report_files(document, (folder / POINTS_FILE).read_bytes(), standing)


def draw_wafer(data_dir: Path, wafer_id: str) -> bytes:
    from waferstress.reports.wafer import wafer_html

    with reading(data_dir) as db:
        history = history_of(db, wafer_id)
    return wafer_html(history, now())


def draw_series(data_dir: Path, folder: str, substrates: Sequence[Substrate]) -> dict[str, bytes]:
    """A series' files by name. There are none while it has too few results."""
    from waferstress.reports.series import series_html
    from waferstress.results.series import make_series, series_files

    with reading(data_dir) as db:
        points = series.points(db, folder)
    if not points:
        return {}
    document = make_series(points, substrates=substrates)
    folders = {point.result_id: point.result_id for point in points}
    return {**series_files(document), SERIES_PAGE: series_html(document, folders=folders)}


def draw_overview(data_dir: Path, header_keys: Sequence[str]) -> dict[str, bytes]:
    from waferstress.reports.index import overview_files

    with reading(data_dir) as db:
        rows, links = current_rows(db, Filter()), series_links(db)
        waiting, rejected, set_aside = outstanding.waiting(db), outstanding.rejected(db), outstanding.set_aside(db)
    return overview_files(
        rows[::-1],
        waiting=waiting,
        rejected=rejected,
        set_aside=set_aside,
        written_at=now(),
        series=links,
        header_columns=header_keys,
    )
