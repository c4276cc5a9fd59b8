"""What every form does when it is sent: carry out its action, and tell the operator what came of it."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from flask import redirect, request
from werkzeug.wrappers import Response

from waferstress.actions.deciding import Outcome
from waferstress.actions.workspace import Workspace
from waferstress.console.access.guards import actor, signed_in
from waferstress.console.forms import WHOLE_FORM, Field, Form
from waferstress.console.rendering import wafer_url
from waferstress.console.site import site
from waferstress.errors import ConflictError, InputError
from waferstress.queries.wafer_history import wafer_history
from waferstress.reports.headline import headline
from waferstress.results.document import Document

log = logging.getLogger(__name__)

Action = Callable[[Workspace], Outcome]
_MOST_NOTICES = 60
_MOST_FOR_A_WAFER = 3


def form_of(fields: Sequence[Field], **at_first: str) -> Form:
    """The form as it was sent. Before that, the address may hold what was typed when a sign-in ran out."""
    return Form(fields, request.form if is_sent() else at_first | request.args.to_dict())


def is_sent() -> bool:
    return request.method == "POST"


def version_of(wafer_id: str | None) -> str:
    """The state of a wafer, which a form carries as `seen`. What belongs to no wafer has none."""
    try:
        return wafer_history(site().data_dir, wafer_id).version if wafer_id else ""
    except InputError:
        return ""


def carry_out(form: Form, wafer_id: str | None, action: Action, blamed: str = WHOLE_FORM) -> Outcome | None:
    """None if nothing was changed. The form then says why, beside the `blamed` field."""
    with form.explaining(blamed):
        seen = form.text("seen")
        if seen != version_of(wafer_id):
            raise ConflictError("someone has changed this wafer")
        # The action compares `seen` again, at the moment when it writes.
        with site().workspace(actor(), seen or None) as workspace:
            outcome = action(workspace)
        if outcome.refusals and not outcome.revised and not outcome.notes:
            raise InputError(". ".join(refusal.rstrip(".") for refusal in outcome.refusals[:_MOST_NOTICES]))
        log.info("%s: %s", actor(), request.path)
        notices = list(_notices(outcome))
        if len(notices) > _MOST_NOTICES:
            notices[_MOST_NOTICES:] = [("plain", f"And {len(notices) - _MOST_NOTICES} more.")]
        notify(*notices)
        return outcome
    if form.is_outdated:
        form.mistakes[WHOLE_FORM] = _what_happened_meanwhile(wafer_id)
    return None


def press(wafer_id: str | None, action: Action) -> Response:
    """For a button that is a whole form. Whatever comes of it is told on the wafer's page."""
    form = form_of(())
    if not is_sent():  # The browser was sent here by the sign-in page.
        notify(("open", "Nothing has been changed yet. Press the button again."))
    elif carry_out(form, wafer_id, action) is None:
        notify(("open" if form.is_outdated else "bad", form.mistakes[WHOLE_FORM]))
    return back_to(wafer_id)


def back_to(wafer_id: str | None) -> Response:
    return redirect(wafer_url(wafer_id) if wafer_id else "/", 303)


def notify(*notices: tuple[str, str]) -> None:
    """Have the operator's next page show these, each a style and its words."""
    if sign_in := signed_in():
        sign_in.notices.extend(notices)


def _notices(outcome: Outcome) -> Iterator[tuple[str, str]]:
    """What went wrong comes first, since a long list is cut short."""
    yield from (("bad", refusal) for refusal in outcome.refusals)
    yield from (("bad", f"{each.wafer_id} has no result: {each.reason}") for each in outcome.revised if each.reason)
    yield from (("open", warning) for warning in outcome.warnings)
    yield from (("good", note) for note in outcome.notes)
    by_wafer = defaultdict(list)
    for revised in outcome.revised:
        if revised.document:
            by_wafer[revised.wafer_id].append(revised.document)
    for wafer_id, documents in by_wafer.items():
        yield from (_saved(wafer_id, document) for document in documents[:_MOST_FOR_A_WAFER])
        if more := len(documents[_MOST_FOR_A_WAFER:]):
            yield "plain", f"And {more} more of {wafer_id}."


def _saved(wafer_id: str, document: Document) -> tuple[str, str]:
    head = headline(document)
    number = " ".join(filter(None, [head.name.lower(), head.value, head.uncertainty, head.unit]))
    changes = f" Changed: {'; '.join(document['changes'])}" if document["changes"] else ""
    return head.verdict.style, f"Saved for {wafer_id}: {number}. {head.verdict.words}.{changes}"


def _what_happened_meanwhile(wafer_id: str | None) -> str:
    words = "Nothing was changed, because this wafer has changed since you opened the page."
    decisions = wafer_history(site().data_dir, wafer_id).decisions if wafer_id else ()
    if not decisions:
        return words
    return f"{words} The last change was by {decisions[-1].by or 'someone'}: {decisions[-1].words.rstrip('.')}."
