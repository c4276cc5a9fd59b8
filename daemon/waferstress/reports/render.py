"""Fill a template. Whatever goes in is escaped, and what comes out needs no other file."""

import base64

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from waferstress.reports import wording


def _made_visible(value: object) -> object:
    return wording.visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _data_url(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _css_escaped(words: str) -> str:
    """Make any text safe inside a CSS string, by giving each letter as its number."""
    return "".join(f"\\{ord(letter):06x}" for letter in wording.visible(words))


_TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_made_visible,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.filters.update(
    css_escaped=_css_escaped,
    data_url=_data_url,
    fixed=wording.fixed,
    moment=wording.moment,
    shortened=wording.shortened,
    significant=wording.significant,
    stated=wording.stated,
)
_TEMPLATES.globals.update(measured=wording.measured)
_TEMPLATES.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":"), "allow_nan": False}


def render(template: str, **values: object) -> bytes:
    """The page that a file in templates/ makes of the values, in UTF-8."""
    return _TEMPLATES.get_template(template).render(values).encode()
