"""Fill a template. Whatever goes in is escaped, and what comes out loads nothing from outside the results folder."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from waferstress.reports import wording
from waferstress.reports.values import MAP_FILE
from waferstress.results.folders import INDEX_FILE, SUMMARY_FILE
from waferstress.results.result import POINTS_FILE, REPORT_FILE, RESULT_FILE


@dataclass(frozen=True)
class Page:
    """A file in templates/ and the values that fill it. The console extends the template, and keeps the values."""

    template: str
    values: Mapping[str, object]

    def html(self) -> bytes:
        return TEMPLATES.get_template(self.template).render(self.values).encode()


def url_path(path: str) -> str:
    """A path below the results folder, as a link has it."""
    return quote(path, errors="surrogateescape")


def _search_for(label: str, field: str) -> str:
    """The end of a link to the index that shows the results with just this wafer ID, lot, step or recipe."""
    exactly = wording.visible(label).replace('"', '""')
    return INDEX_FILE + "?q=" + quote(f'{field}:"{exactly}"', safe="")


def _made_visible(value: object) -> object:
    return wording.visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _css_escaped(words: str) -> str:
    """Make any text safe inside a CSS string, by giving each letter as its number."""
    return "".join(f"\\{ord(letter):06x}" for letter in wording.visible(words))


TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_made_visible,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
TEMPLATES.filters.update(
    css_escaped=_css_escaped,
    data_url=_data_url,
    fixed=wording.fixed,
    moment=wording.moment,
    search_for=_search_for,
    shortened=wording.shortened,
    significant=wording.significant,
    stated=wording.stated,
    url_path=url_path,
)
TEMPLATES.globals.update(
    measured=wording.measured,
    shape_words=wording.shape_words,
    places_for=wording.places_for,
    zip=zip,
    files={
        "index": INDEX_FILE,
        "summary": SUMMARY_FILE,
        "report": REPORT_FILE,
        "result": RESULT_FILE,
        "points": POINTS_FILE,
        "map": MAP_FILE,
    },
)
TEMPLATES.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":"), "allow_nan": False}
