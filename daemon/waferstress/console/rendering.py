"""Turn values into answers. A results page keeps its own template, and the console's frame goes around it."""

import hashlib
from collections.abc import Mapping
from datetime import date

from flask import request, url_for
from jinja2 import ChoiceLoader, PackageLoader
from werkzeug.wrappers import Response

from waferstress.console.access.guards import PAGE_POLICY, is_admitted, signed_in
from waferstress.console.site import site
from waferstress.queries.daemon_state import daemon_state
from waferstress.queries.scans import latest_arrivals
from waferstress.queries.status import change_count
from waferstress.reports.render import TEMPLATES, Page
from waferstress.results.folders import wafer_folder
from waferstress.results.result import to_json

_ARRIVALS_SHOWN = 3
_HEADINGS = {404: "Not found", 413: "Too large", 500: "Something went wrong", 503: "Not available just now"}


def wafer_url(wafer_id: str) -> str:
    return url_for("pages.wafer", folder=wafer_folder(wafer_id))


def _sentence(text: str) -> str:
    """Errors are worded to follow "Error: ". A file's name or an ID at the start keeps its case."""
    first = text.partition(" ")[0]
    text = text[0].upper() + text[1:] if first.isalpha() and first.islower() else text
    return text if text.endswith((".", "?", "!")) else f"{text}."


assert TEMPLATES.loader is not None
_TEMPLATES = TEMPLATES.overlay(loader=ChoiceLoader([PackageLoader(__package__), TEMPLATES.loader]))
_TEMPLATES.filters = {**TEMPLATES.filters, "sentence": _sentence}


def results_page(page: Page, template: str = "frame.html", **values: object) -> Response:
    """A page of `reports/`, kept up to date in the browser. `template` extends the frame to add buttons."""
    return _html(template, 200, {**page.values, "layout": page.template, "live": live_values(), **values})


def own_page(template: str, status: int = 200, **values: object) -> Response:
    return _html(template, status, {"live": live_values() if is_admitted() else None, **values})


def plain_page(template: str, status: int, **values: object) -> Response:
    """A page that asks nothing of the ledger, and so works when the ledger does not."""
    return _html(template, status, values)


def refusal_page(message: str, status: int) -> Response:
    return plain_page("refusal.html", status, heading=_HEADINGS.get(status, "Refused"), message=message)


def with_bar(stored_page: bytes) -> Response:
    """A page that the daemon has drawn, with the console's bar at its top."""
    bar = fragment("bar_alone.html").encode()
    return Response(stored_page.replace(b"<body>", b"<body>" + bar, 1), mimetype="text/html")


def json_answer(value: object, status: int = 200) -> Response:
    return Response(to_json(value) + "\n", status, mimetype="application/json")


def fragment(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(f"console/{template}").render({**_of_every_page(), **values})


def live_values() -> dict[str, object]:
    """What the strip under the bar shows. `mark` differs as soon as the strip or a page may."""
    data_dir = site().data_dir
    changes, daemon, today = change_count(data_dir), daemon_state(data_dir), date.today().isoformat()
    mark = digest((changes, daemon, today))
    return {"mark": mark, "daemon": daemon, "today": today, "arrivals": latest_arrivals(data_dir, _ARRIVALS_SHOWN)}


def digest(value: object) -> str:
    """A short text by which the browser tells whether a value has changed."""
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]


def _html(template: str, status: int, values: Mapping[str, object]) -> Response:
    notices: list[tuple[str, str]] = []
    # A page that the browser's script fetched is never shown whole, so the notices wait for the next one.
    if (sign_in := signed_in()) and "X-Refresh" not in request.headers:
        notices, sign_in.notices[:] = list(sign_in.notices), []
    return Response(fragment(template, **values, notices=notices), status, mimetype="text/html")


def _of_every_page() -> dict[str, object]:
    sign_in = signed_in()
    here = url_for(request.endpoint, **request.view_args or {}) if request.endpoint else "/"
    return {
        "layout": "base.html",
        "policy": PAGE_POLICY,
        "url_for": url_for,
        "wafer_url": wafer_url,
        "admitted": is_admitted(),
        "operator": sign_in and sign_in.account.name,
        "form_key": sign_in.form_key if sign_in else "",
        "sign_in_link": None if request.blueprint == "signing_in" else url_for("signing_in.sign_in", next=here),
        "upload_limit_mb": site().console.upload_limit_mb,
        "live": None,
        "notices": [],
    }
