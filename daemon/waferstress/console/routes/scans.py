"""Changing what a scan is taken for: its labels, its partner, and whether it counts at all."""

import math

from flask import Blueprint, abort, redirect
from werkzeug.wrappers import Response

from waferstress.actions import scans
from waferstress.actions.relabel import Labels
from waferstress.actions.relabel import relabel as relabel_scan
from waferstress.actions.reprocess import Request, Selection, reprocess
from waferstress.actions.scans import ScanName
from waferstress.console.acting import back_to, carry_out, form_of, is_sent, press, version_of
from waferstress.console.forms import WHOLE_FORM, Field, Form
from waferstress.console.rendering import own_page, wafer_url
from waferstress.console.site import site
from waferstress.queries.scans import FileView, likely_pre_scans, scan_or_file
from waferstress.queries.served_index import pending_with_id
from waferstress.recipes import Choices
from waferstress.results.pending import Pending

routes = Blueprint("scans", __name__)

_BOTH = ["GET", "POST"]
_PHASES = {"": "Choose…", "pre": "pre: before the step", "post": "post: after the step"}
_LONGEST_LABEL = 200
_OTHER_SCAN = Field("other", "Or another scan", "Its wafer's ID, its file's name, or its id from a wafer's page.")


@routes.get("/pending/<id>")
def pending(id: str) -> Response:
    """Where the index leads for something that has no result."""
    entry = _pending(id)
    if entry is None or entry.phase:
        return redirect(wafer_url(wafer_id) if (wafer_id := entry.wafer_id if entry else _wafer_of(id)) else "/")
    return own_page("pending.html", pending=entry, file=scan_or_file(site().data_dir, id), version="")


@routes.route("/pair/<id>", methods=_BOTH)
def pair(id: str) -> Response:
    post, form = _file(id), form_of([_OTHER_SCAN])
    if post.labels is None or post.labels.phase != "post":
        abort(404, "There is no such post scan.")
    if is_sent():
        field = "other" if form.text("other") else "pre"
        names = ScanName(form.text(field)), ScanName(post.id)
        if not form.text(field):
            form.mistakes[field] = "Choose a scan."
        elif carry_out(form, _wafer_of(id), lambda work: scans.pair(work, *names), field):
            return back_to(_wafer_of(id))
    candidates = likely_pre_scans(site().data_dir, post.id)
    return _form_page("pair.html", post, form, candidates=candidates, is_waiting=_pending(post.id) is not None)


@routes.route("/pair/<id>/flat", methods=_BOTH)
def assume_flat(id: str) -> Response:
    request = Request(Selection(scan_id=_file(id).id), Choices.model_validate({"assume_flat": True}))
    return press(_wafer_of(id), lambda work: reprocess(work, [request]))


@routes.route("/pair/<id>/undo", methods=_BOTH)
def unpair(id: str) -> Response:
    return press(_wafer_of(id), lambda work: scans.unpair(work, ScanName(_file(id).id)))


@routes.route("/relabel/<id>", methods=_BOTH)
def relabel(id: str) -> Response:
    file = _file(id)
    present = {
        name: f"{value:g}" if isinstance(value, float) else value
        for name, value in (file.labels or Labels()).stated().items()
    }
    form = form_of(_label_fields(present), **present)
    if is_sent():
        labels = _changed_labels(form, present)
        if labels and carry_out(form, _wafer_of(id), lambda work: relabel_scan(work, ScanName(file.id), labels)):
            return back_to(_wafer_of(id))
    return _form_page("relabel.html", file, form)


@routes.route("/relabel/<id>/undo", methods=_BOTH)
def undo_relabel(id: str) -> Response:
    press(_wafer_of(id), lambda work: relabel_scan(work, ScanName(_file(id).id), Labels(), undo=True))
    return back_to(_wafer_of(id))  # Which may now be another wafer.


@routes.route("/withdraw/<id>", methods=_BOTH, defaults={"undo": False})
@routes.route("/withdraw/<id>/undo", methods=_BOTH, defaults={"undo": True})
def withdraw(id: str, undo: bool) -> Response:
    return press(_wafer_of(id), lambda work: scans.withdraw(work, ScanName(_file(id).id), undo=undo))


@routes.route("/dismiss/<id>", methods=_BOTH)
def dismiss(id: str) -> Response:
    entry = _pending(id) or abort(404, "This is no longer on the list of what has no result.")
    return press(entry.wafer_id if entry.phase else None, lambda work: scans.dismiss(work, [entry.id]))


def _file(id: str) -> FileView:
    return scan_or_file(site().data_dir, id) or abort(404, "There is no such scan.")


def _wafer_of(id: str) -> str | None:
    labels = _file(id).labels
    return labels.wafer_id if labels else None


def _pending(id: str) -> Pending | None:
    return pending_with_id(site().data_dir, id)


def _form_page(template: str, file: FileView, form: Form, **values: object) -> Response:
    version = form.version or version_of(file.labels.wafer_id if file.labels else None)
    return own_page(template, form.status, file=file, form=form, version=version, **values)


def _label_fields(present: dict[str, str]) -> list[Field]:
    recipes = {name: name for name in site().settings().recipes}
    return [
        Field("wafer_id", "Wafer ID", present=present.get("wafer_id", "")),
        Field("phase", "Phase", control="select", options=_PHASES, present=present.get("phase", "")),
        Field("lot", "Lot", present=present.get("lot", "")),
        Field("step", "Step", "Tells one film of a stack from another.", present=present.get("step", "")),
        Field("recipe", "Recipe", options=recipes, present=present.get("recipe", "")),
        Field("angle_deg", "Angle (°)", "Only for a scan of a single line.", present=present.get("angle_deg", "")),
    ]


def _changed_labels(form: Form, present: dict[str, str]) -> Labels | None:
    """The labels that differ from the present ones, or None once the form's mistakes say why not."""
    changed: dict[str, object] = {
        each.name: form.text(each.name) for each in form.fields if form.text(each.name) != present.get(each.name, "")
    }
    for name in changed:
        if len(form.text(name)) > _LONGEST_LABEL or not form.text(name).isprintable():
            form.mistakes[name] = f"A label has {_LONGEST_LABEL} printable characters at most."
    if not form.text("wafer_id"):
        form.mistakes["wafer_id"] = "A scan needs its wafer's ID."
    if form.text("phase") not in ("pre", "post"):
        form.mistakes["phase"] = "Say whether it was taken before or after the step."
    if "angle_deg" in changed:
        changed["angle_deg"] = angle = _degrees(form.text("angle_deg"))
        if not math.isfinite(angle):
            form.mistakes["angle_deg"] = "Write the angle as a number of degrees, such as 22.5."
    if not changed and not form.mistakes:
        form.mistakes[WHOLE_FORM] = "These are the labels that the scan has already."
    return None if form.mistakes else Labels.model_validate(changed)


def _degrees(text: str) -> float:
    try:
        return float(text.removesuffix("°").removesuffix("deg").replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan
