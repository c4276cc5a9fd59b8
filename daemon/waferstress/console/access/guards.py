"""The checks that every request passes before any route sees it, and the headers that every answer carries."""

import hmac
from urllib.parse import urlencode

from flask import Response, abort, g, redirect, request, url_for
from werkzeug.wrappers import Response as Answer

from waferstress.console.access.origins import came_through_a_proxy, is_from_another_site, is_our_host
from waferstress.console.access.sign_ins import SignIn
from waferstress.console.site import site

FORM_KEY = "form_key"
PAGE_POLICY = (
    "default-src 'none'; img-src 'self' data:; style-src 'unsafe-inline'; script-src 'self' 'unsafe-inline'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'"
)
_FORM_BYTES = 64 * 1024
_JSON_BYTES = 1024 * 1024
_ADDRESS_BYTES = 8 * 1024
_OPEN_TO_ALL = {"signing_in.sign_in"}
_HEADERS = {
    "Content-Security-Policy": f"{PAGE_POLICY}; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def guard() -> Answer | None:
    """Refuse the request, send its browser to sign in, or let it through. No body is read before its size is known."""
    if not is_our_host(request.headers.get("Host", ""), site().console):
        abort(400, "This console does not answer to that host name. An administrator can add it to host_names.")
    if _changes_something() and is_from_another_site(request):
        abort(403, "This form was sent by another site, so nothing was changed.")
    g.sign_in = site().sign_ins.find(request.cookies.get(cookie_name(), ""))
    g.may_read = g.sign_in is not None or (site().console.is_local and not came_through_a_proxy(request))
    _check_size()
    if is_for_a_program():
        _admit_program()
        return None
    return _admit_browser()


def add_headers(response: Response) -> Response:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response


def signed_in() -> SignIn | None:
    found: SignIn | None = g.get("sign_in")
    return found


def actor() -> str:
    """Who makes this request's change: the operator, or the token's name."""
    name: str = g.actor
    return name


def cookie_name() -> str:
    """Browsers share a host's cookies among its ports, and with the prefix they take one over HTTPS only."""
    console = site().console
    return f"{'__Host-' if console.is_encrypted else ''}waferstress-{console.address.port}"


def is_for_a_program() -> bool:
    return request.path.startswith("/api/")


def is_admitted() -> bool:
    """Whether this request's sender may see results, even on a page that refuses it."""
    return bool(g.get("may_read"))


def _changes_something() -> bool:
    return request.method not in ("GET", "HEAD")


def _check_size() -> None:
    if len(request.query_string) + len(request.path) > _ADDRESS_BYTES:
        abort(414, "This address is too long.")
    if "Transfer-Encoding" in request.headers:
        abort(411, "Send the request with its Content-Length.")
    if request.blueprint == "uploads":
        limit = site().console.upload_limit_mb * 2**20
        advice = f"An upload may have {limit >> 20} MB in all. Save a larger scan in the tool's export folder."
    else:
        limit = _JSON_BYTES if is_for_a_program() else _FORM_BYTES
        advice = f"This request may have {limit >> 10} kB at most."
    if (request.content_length or 0) > limit:
        abort(413, f"{advice} Nothing was changed.")


def _admit_program() -> None:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        if not (account := site().accounts.with_token(token.strip())):
            abort(401, "This token is not known.")
        g.actor, g.may_read = account.name, True
    elif _changes_something() or not is_admitted():
        abort(401, "Send a token, as `Authorization: Bearer TOKEN`. `waferstress token add NAME` makes one.")


def _admit_browser() -> Answer | None:
    if request.endpoint in _OPEN_TO_ALL or (is_admitted() and not _changes_something() and not _is_a_form()):
        return None
    if (sign_in := signed_in()) is None:
        return redirect(url_for("signing_in.sign_in", next=_way_back()), 303)
    if _changes_something() and not hmac.compare_digest(
        request.form.get(FORM_KEY, "").encode(), sign_in.form_key.encode()
    ):
        abort(403, "This form is not from your present sign-in, so nothing was changed. Open it again.")
    g.actor = sign_in.account.name
    return None


def _is_a_form() -> bool:
    return request.url_rule is not None and "POST" in (request.url_rule.methods or ())


def _way_back() -> str:
    """The address to return to after signing in. If a sign-in ran out during a form, it keeps what was typed."""
    values = request.args.to_dict()
    if request.mimetype == "application/x-www-form-urlencoded" and request.blueprint != "uploads":
        values |= {name: text for name, text in request.form.items() if text and name != FORM_KEY}
    path = url_for(request.endpoint, **request.view_args or {}) if request.endpoint else "/"
    query = urlencode(values)
    return f"{path}?{query}" if 0 < len(query) < _ADDRESS_BYTES // 4 else path
