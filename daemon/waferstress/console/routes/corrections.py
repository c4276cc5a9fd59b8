"""Changing one result: other inputs, undoing them, and confirming it."""

from dataclasses import dataclass

from flask import Blueprint, abort
from werkzeug.wrappers import Response

from waferstress.actions.confirm import confirm as confirm_result
from waferstress.actions.reprocess import Request, Selection, reprocess
from waferstress.console.acting import back_to, carry_out, form_of, is_sent, press, version_of
from waferstress.console.forms import WHOLE_FORM, Form
from waferstress.console.input_fields import as_values, correction_fields, read_choices
from waferstress.console.rendering import own_page
from waferstress.console.site import site
from waferstress.queries.results import stored_result
from waferstress.queries.served_index import pending_with_id
from waferstress.queries.wafer_history import wafer_history
from waferstress.recipes import Choices
from waferstress.reports.headline import headline
from waferstress.results.document import Document

routes = Blueprint("corrections", __name__)


@dataclass(frozen=True)
class Subject:
    """The result that a form is about."""

    result_id: str
    wafer_id: str
    document: Document | None
    reason: str | None = None
    """Why it has no document: its pair was set aside, and other inputs may mend that."""
    series_length: int = 0

    def selection(self, result_id: str) -> Selection:
        """What a form for this revision changes. A wafer's page shows a series as one step, so it is changed as one."""
        return Selection(self.wafer_id, result_id=result_id, whole_film=self.series_length > 0)


def latest_revision(result_id: str) -> Subject:
    """The result with this id, or the one that has since taken its place."""
    data_dir = site().data_dir
    if not (result := stored_result(data_dir, result_id)):
        if (pending := pending_with_id(data_dir, result_id)) and pending.wafer_id:
            return Subject(pending.id, pending.wafer_id, None, pending.reason)
        abort(404, "There is no such result.")
    passed = {result.folder}
    while (folder := result.standing.current_folder) and folder not in passed:
        passed.add(folder)
        result = stored_result(data_dir, folder.rpartition("/")[2]) or result
    result_id, wafer_id = result.document["result_id"], result.document["wafer_id"] or ""
    series = [
        link
        for link in wafer_history(data_dir, wafer_id, result.document["lot"]).series
        if result_id in link.result_ids
    ]
    return Subject(result_id, wafer_id, result.document, series_length=len(series[0].result_ids) if series else 0)


def result_form_page(template: str, subject: Subject, form: Form) -> Response:
    values = {"subject": subject, "head": subject.document and headline(subject.document), "form": form}
    return own_page(template, form.status, **values, version=form.version or version_of(subject.wafer_id))


@routes.route("/correct/<result_id>", methods=["GET", "POST"])
def correct(result_id: str) -> Response:
    subject, book = latest_revision(result_id), site().settings().book()
    form = form_of(correction_fields(subject.document, book))
    if is_sent():
        filled = form.filled()
        choices, recipe, form.mistakes = read_choices(as_values(filled), book)
        request = Request(subject.selection(result_id), choices, recipe)
        blamed = next(iter(filled)) if len(filled) == 1 else WHOLE_FORM
        if not filled:
            form.mistakes[WHOLE_FORM] = "Nothing was entered. Fill in what should change."
        if not form.mistakes and carry_out(form, subject.wafer_id, lambda work: reprocess(work, [request]), blamed):
            return back_to(subject.wafer_id)
    return result_form_page("correct.html", latest_revision(result_id), form)


@routes.route("/correct/<result_id>/undo", methods=["GET", "POST"])
def undo(result_id: str) -> Response:
    subject = latest_revision(result_id)
    request = Request(subject.selection(result_id), Choices())
    return press(subject.wafer_id, lambda work: reprocess(work, [request], forget=True))


@routes.route("/confirm/<result_id>", methods=["GET", "POST"], defaults={"undo": False})
@routes.route("/confirm/<result_id>/undo", methods=["GET", "POST"], defaults={"undo": True})
def confirm(result_id: str, undo: bool) -> Response:
    return press(latest_revision(result_id).wafer_id, lambda work: confirm_result(work, result_id, undo=undo))
