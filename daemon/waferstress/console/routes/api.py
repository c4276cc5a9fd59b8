"""The JSON routes, for a lab's own systems."""

import json
import logging
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from flask import Blueprint, abort, request
from werkzeug.wrappers import Response

from waferstress.actions.reprocess import Request, Selection, reprocess
from waferstress.console.access.guards import actor
from waferstress.console.input_fields import read_choices
from waferstress.console.rendering import json_answer
from waferstress.console.routes.corrections import latest_revision
from waferstress.console.site import site
from waferstress.errors import InputError
from waferstress.queries.results import current_rows, documents, filter_from
from waferstress.queries.status import service_status
from waferstress.results.result import to_json

log = logging.getLogger(__name__)
routes = Blueprint("api", __name__, url_prefix="/api")

_FILTERS = ("wafer", "lot", "since", "until", "status")
_RESULTS_AT_ONCE = 200


@routes.get("/results")
def results() -> Response:
    # A misspelt filter must not pass for "every result".
    if unknown := sorted(request.args.keys() - set(_FILTERS)):
        abort(400, f"'{unknown[0]}' is no filter; the filters are {', '.join(_FILTERS)}")
    try:
        wanted = filter_from(*(request.args.get(name) for name in _FILTERS))
    except InputError as error:
        abort(400, str(error))
    ids = [row.result_id for row in current_rows(site().data_dir, wanted)]
    return Response(_json_list(site().data_dir, ids), mimetype="application/json")


@routes.get("/status")
def status() -> Response:
    return json_answer(service_status(site().data_dir, site().results_dir, site().settings().formats()))


@routes.post("/results/<result_id>/reprocess")
def reprocess_result(result_id: str) -> Response:
    latest_revision(result_id)  # Answers 404 for an unknown id.
    choices, recipe, mistakes = read_choices(_json_object(), site().settings().book())
    if mistakes:
        summary = "; ".join(f"{name}: {mistake}" for name, mistake in mistakes.items())
        return json_answer({"error": summary, "fields": mistakes}, 422)
    with site().workspace(actor()) as workspace:
        outcome = reprocess(workspace, [Request(Selection(result_id=result_id), choices, recipe)])
    if not outcome.succeeded:
        abort(422, "; ".join([*outcome.refusals, *(each.reason for each in outcome.revised if each.reason)]))
    log.info("%s: %s", actor(), request.path)
    return json_answer(latest_revision(result_id).document)


def _json_object() -> dict[str, Any]:
    try:
        content = json.loads(request.get_data())
        to_json(content).encode()  # Refuses what JSON can't hold, such as half a character.
    except (ValueError, RecursionError) as error:
        abort(400, f"the body is not JSON: {error}")
    if not isinstance(content, dict):
        abort(400, 'the body must be an object of inputs, such as {"film_thickness": "512 nm"}')
    return content


def _json_list(data_dir: Path, result_ids: Sequence[str]) -> Iterator[str]:
    """In parts, so that neither the memory nor the ledger is held by a long list or a slow reader."""
    yield "["
    for start in range(0, len(result_ids), _RESULTS_AT_ONCE):
        part = list(documents(data_dir, result_ids[start : start + _RESULTS_AT_ONCE]))
        yield (",\n" if start else "") + ",\n".join(map(to_json, part))
    yield "]\n"
