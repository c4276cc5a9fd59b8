"""The console as a WSGI application: its guards, its routes, and how it says no."""

import logging

from flask import Flask
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response

from waferstress.console.access import guards
from waferstress.console.rendering import json_answer, refusal_page
from waferstress.console.routes import api, corrections, live, pages, scans, signing_in, uploads
from waferstress.console.site import Site
from waferstress.errors import ConflictError, InputError, WaferStressError, explain

log = logging.getLogger(__name__)


def create_app(site: Site) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.extensions["waferstress"] = site
    app.before_request(guards.guard)
    app.after_request(guards.add_headers)
    app.register_error_handler(Exception, _refuse)
    for module in (pages, live, signing_in, corrections, scans, uploads, api):
        app.register_blueprint(module.routes)
    return app


def _refuse(error: Exception) -> Response:
    status, message = _status_and_message(error)
    response = json_answer({"error": message}, status) if guards.is_for_a_program() else refusal_page(message, status)
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    if isinstance(error, HTTPException):
        response.headers.update({name: value for name, value in error.get_headers() if name == "Allow"})
    return response


def _status_and_message(error: Exception) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        return error.code or 500, error.description or error.name
    if isinstance(error, ConflictError):
        return 409, str(error)
    if isinstance(error, InputError):
        return 422, str(error)
    if isinstance(error, WaferStressError | OSError):
        log.error("A request failed: %s", explain(error))
        # The message may name folders, which are no business of someone who has not signed in.
        return 503, explain(error) if guards.is_admitted() else "The console can't be used just now. Its log says why."
    log.error("A request failed", exc_info=error)
    return 500, "The console failed, and its log says why. The daemon goes on collecting scans."
