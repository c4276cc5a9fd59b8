"""report.html: one result on one self-contained page."""

from waferstress.results.pages.render import render
from waferstress.results.result import Document


def report_html(document: Document, points_csv: bytes) -> bytes:
    return render("report.html", result=document)
