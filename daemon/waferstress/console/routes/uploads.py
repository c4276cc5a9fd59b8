"""Files that an operator hands in: scans, and lists or maps of film thickness. Only these routes take a large body."""

from flask import Blueprint, request
from werkzeug.wrappers import Response

from waferstress.actions.deciding import Outcome
from waferstress.actions.reprocess import Selection
from waferstress.actions.thicknesses import apply_thicknesses
from waferstress.actions.upload import upload
from waferstress.actions.workspace import Workspace
from waferstress.console.acting import back_to, carry_out, form_of, is_sent
from waferstress.console.forms import Field, Form
from waferstress.console.rendering import own_page
from waferstress.console.routes.corrections import latest_revision, result_form_page
from waferstress.console.site import site

routes = Blueprint("uploads", __name__)

_FILE = "file"
_LIST_OR_MAP = Field(
    _FILE,
    "List or map",
    "A list has a row for each wafer, with its ID and film thickness. A map has x, y and thickness on one wafer.",
    "file",
)


@routes.route("/upload", methods=["GET", "POST"])
def scans() -> Response:
    fields = [Field(_FILE, "Scans", "One file or several, as the tool saved them.", "files")]
    if sources := {each.name: each.name for each in site().settings().sources if each.holds == "scans"}:
        hint = "A source's settings may give units and name patterns for its tool."
        fields.append(Field("source", "Read them like", hint, "select", sources | {"": "no source"}))
    form = form_of(fields, source=next(iter(sources), ""))
    if is_sent() and (files := _files(form)):

        def archive(workspace: Workspace) -> Outcome:
            outcomes = [upload(workspace, data, name, form.text("source") or None) for name, data in files]
            warnings = dict.fromkeys(warning for each in outcomes for warning in each.warnings)
            return Outcome(notes=[note for each in outcomes for note in each.notes], warnings=list(warnings))

        if carry_out(form, None, archive, _FILE):
            return back_to(None)
    return own_page("upload_scans.html", form.status, form=form)


@routes.route("/thicknesses", methods=["GET", "POST"])
def thicknesses() -> Response:
    lot = Field("lot", "Lot", "Only where several lots use the same wafer IDs, and the file names none.")
    step = Field("step", "Step", "Only where the wafers have several films, and the file names none.")
    form = form_of([_LIST_OR_MAP, lot, step])
    if is_sent() and _apply(form, None, Selection(lot=form.text("lot") or None, step=form.text("step") or None)):
        return back_to(None)
    return own_page("upload_thicknesses.html", form.status, form=form, subject=None)


@routes.route("/thicknesses/<result_id>", methods=["GET", "POST"])
def thicknesses_of_result(result_id: str) -> Response:
    subject, form = latest_revision(result_id), form_of([_LIST_OR_MAP])
    if is_sent() and _apply(form, subject.wafer_id, subject.selection(result_id)):
        return back_to(subject.wafer_id)
    return result_form_page("upload_thicknesses.html", latest_revision(result_id), form)


def _apply(form: Form, wafer_id: str | None, selection: Selection) -> Outcome | None:
    if not (files := _files(form)):
        return None
    name, data = files[0]
    return carry_out(form, wafer_id, lambda workspace: apply_thicknesses(workspace, data, name, selection), _FILE)


def _files(form: Form) -> list[tuple[str, bytes]]:
    """Each file's name and bytes. The name is only a label: no file is ever made or opened by it."""
    files = [(file.filename, file.read()) for file in request.files.getlist(_FILE) if file.filename]
    if not files:
        form.mistakes[_FILE] = "Choose a file."
    elif empty := [name for name, data in files if not data]:
        form.mistakes[_FILE] = f"{empty[0]} is empty, so nothing was uploaded. Is the tool still writing it?"
    return [] if form.mistakes else files
