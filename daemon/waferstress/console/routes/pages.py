"""The results, at the addresses that their files have below the results folder, so that all their links hold.

An address only ever names a key in the ledger. The path that is then opened is the ledger's, with a fixed file name.
"""

from datetime import datetime
from typing import NoReturn

from flask import Blueprint, abort, redirect, request, url_for
from werkzeug.wrappers import Response

from waferstress.console.rendering import digest, own_page, results_page, with_bar
from waferstress.console.site import site
from waferstress.errors import InputError
from waferstress.queries.daemon_state import daemon_state
from waferstress.queries.results import search, series_folder, stored_result
from waferstress.queries.served_index import served_index
from waferstress.queries.wafer_history import wafer_history, wafer_in_folder
from waferstress.reports.heartbeat import HEARTBEAT_FILE, heartbeat_js
from waferstress.reports.index import index_page
from waferstress.reports.summary import summary_csv
from waferstress.reports.values import MAP_FILE
from waferstress.reports.wafer import wafer_page
from waferstress.results.folders import INDEX_FILE, SUMMARY_FILE
from waferstress.results.result import POINTS_FILE, REPORT_FILE, RESULT_FILE
from waferstress.results.series import SERIES_FILE, SERIES_PAGE, SERIES_TABLE

routes = Blueprint("pages", __name__)

_MEDIA_TYPES = {"html": "text/html", "json": "application/json", "csv": "text/csv", "png": "image/png"}
_RESULT_FILES = (REPORT_FILE, RESULT_FILE, POINTS_FILE, MAP_FILE)
_SERIES_FILES = (SERIES_PAGE, SERIES_FILE, SERIES_TABLE)
# Others may be able to write to the results folder. No script of theirs may run with an operator's sign-in.
_STORED_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; form-action 'self'; base-uri 'none'; "
    "frame-ancestors 'none'"
)
_LONGEST_QUERY = 500
_ROWS_WITHOUT_SCRIPTS = 10


@routes.get("/")
@routes.get("/results/")
def home() -> Response:
    return redirect(url_for("pages.index"))


@routes.get(f"/results/{INDEX_FILE}")
def index() -> Response:
    page = index_page(
        **vars(served_index(site().data_dir, _query())),
        written_at=_now(),
        header_columns=site().settings().summary.header_keys,
        pending_link="/pending/",
    )
    return results_page(page, plain_rows=_ROWS_WITHOUT_SCRIPTS)


@routes.get(f"/results/{SUMMARY_FILE}")
def summary() -> Response:
    table = summary_csv(search(site().data_dir, _query()), site().settings().summary.header_keys)
    return Response(table, mimetype="text/csv", headers={"Content-Disposition": f"attachment; filename={SUMMARY_FILE}"})


@routes.get(f"/results/{HEARTBEAT_FILE}")
def heartbeat() -> Response:
    state = daemon_state(site().data_dir)
    return Response(heartbeat_js(_now(), state.is_running, len(state.problems)), mimetype="text/javascript")


@routes.get(f"/results/<folder>/{INDEX_FILE}")
def wafer(folder: str) -> Response:
    try:
        history = wafer_history(site().data_dir, wafer_in_folder(site().data_dir, folder) or _not_found())
    except InputError:
        _not_found()
    return results_page(wafer_page(history, _now()), "wafer.html", state=digest(history))


@routes.get("/results/<wafer_folder>/<folder>/<name>")
def stored_file(wafer_folder: str, folder: str, name: str) -> Response:
    relative = _in_the_ledger(f"{wafer_folder}/{folder}", name)
    path = site().results_dir.resolve() / relative
    # A link on the way could lead to any file that the service may read.
    if path.resolve() != path:
        _not_found()
    media_type = _MEDIA_TYPES[path.suffix.removeprefix(".")]
    if not path.is_file():
        return own_page("not_drawn.html", 404) if media_type == "text/html" else _not_found()
    content = path.read_bytes()
    response = with_bar(content) if media_type == "text/html" else Response(content, mimetype=media_type)
    response.headers["Content-Security-Policy"] = _STORED_POLICY
    return response


def _in_the_ledger(folder: str, name: str) -> str:
    """The ledger's own words for the file of a result or a series."""
    data_dir = site().data_dir
    if (result := stored_result(data_dir, folder.rpartition("/")[2])) and result.folder == folder:
        files = {each: f"{result.folder}/{each}" for each in _RESULT_FILES}
    elif series := series_folder(data_dir, folder):
        files = {each: f"{series}/{each}" for each in _SERIES_FILES}
    else:
        files = {}
    return files.get(name) or _not_found()


def _query() -> str:
    query = request.args.get("q", "")
    if len(query) > _LONGEST_QUERY:
        abort(414, f"A search may have {_LONGEST_QUERY} characters at most.")
    return query


def _now() -> datetime:
    return datetime.now().astimezone()


def _not_found() -> NoReturn:
    abort(404, "The results have no such page or file.")
