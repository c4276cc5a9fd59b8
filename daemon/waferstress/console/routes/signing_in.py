"""Signing in and out."""

import logging
import re

from flask import Blueprint, redirect, request
from werkzeug.wrappers import Response

from waferstress.console.access.guards import cookie_name, signed_in
from waferstress.console.forms import Field, Form
from waferstress.console.rendering import plain_page
from waferstress.console.site import site

log = logging.getLogger(__name__)
routes = Blueprint("signing_in", __name__)

_FIELDS = (
    Field("name", "Name", autocomplete="username"),
    Field("password", "Password", control="password", autocomplete="current-password"),
)


@routes.route("/sign-in", methods=["GET", "POST"])
def sign_in() -> Response:
    form = Form(_FIELDS, request.form)
    if request.method != "POST":
        return _page(form, 200)
    name, address = form.text("name")[:100], request.remote_addr or ""
    if seconds := site().brake.seconds_to_wait(name, address):
        form.mistakes["password"] = f"Too many wrong tries. Wait {seconds} s, then try again."
        response = _page(form, 429)
        response.retry_after = seconds
        return response
    if not (account := site().accounts.with_password(name, request.form.get("password", ""))):
        log.warning("A sign-in from %s failed", address)  # Not the name: people type their password there.
        form.mistakes["password"] = "The name or the password is wrong."
        return _page(form, 403)
    site().brake.succeeded(name, address)
    log.info("%s signed in from %s", account.name, address)
    if earlier := signed_in():
        site().sign_ins.end(earlier)
    response = redirect(_next_page(), 303)
    cookie = site().sign_ins.begin(account).cookie
    response.set_cookie(cookie_name(), cookie, httponly=True, samesite="Lax", secure=site().console.is_encrypted)
    return response


@routes.route("/sign-out", methods=["GET", "POST"])
def sign_out() -> Response:
    response = redirect("/", 303)
    if request.method == "POST" and (present := signed_in()):
        site().sign_ins.end(present)
        response.delete_cookie(cookie_name(), secure=site().console.is_encrypted)
    return response


def _page(form: Form, status: int) -> Response:
    return plain_page("sign_in.html", status, form=form, has_operators=bool(site().accounts.listed("operator")))


def _next_page() -> str:
    """Only a page of ours: a link must not use our sign-in to lead an operator to another site."""
    wanted = request.args.get("next", "")
    return wanted if re.fullmatch(r"/(?![/\\])[!-~]*", wanted) else "/"
