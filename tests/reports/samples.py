"""Rows and results for the pages to show. The results come from the real analysis."""

import html
import re
from copy import deepcopy
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np

from waferstress.library import analyse
from waferstress.reports.index import index_page
from waferstress.results.pending import Pending
from waferstress.results.result import POINTS_FILE, result_files
from waferstress.results.row import Row
from waferstress.scan import Header, Scan

NOW = datetime(2026, 3, 2, 14, 15, tzinfo=UTC)
AWKWARD = [
    "</script><script>document.title='run'</script>",
    "<img src=x onerror=\"document.title='run'\">",
    "<!--<script>",
    "=cmd|' /C calc'!A0",
    "__proto__",
    "constructor",
    "$\\frac{$ {{ 7 * 7 }} &amp;",
    "晶圆 07",
]
INPUTS = {
    "substrate": "Si(100)",
    "substrate_thickness": "525 um",
    "film_thickness": "500 nm",
    "wafer_diameter": "100 mm",
}
CURVATURE_PER_MPA = 6 * 500e-9 * 1e6 / (180.4e9 * 525e-6**2)


def row(wafer="W01", stress=200.0, *, hours_ago=0, limits=(150.0, 250.0), **others):
    status = (
        "incomplete" if stress is None else "out_of_spec" if limits and not limits[0] <= stress <= limits[1] else "ok"
    )
    lower, upper = limits or (None, None)
    usual = Row(**dict.fromkeys(Row._fields) | Row._field_defaults)._replace(
        wafer_id=wafer,
        recipe="default",
        measured_at=(NOW - timedelta(hours=hours_ago)).isoformat(),
        status=status,
        stress_mpa=stress,
        stress_uncertainty_mpa=stress and 0.1,
        stress_total_uncertainty_mpa=stress and 0.42,
        lower_limit_mpa=lower,
        upper_limit_mpa=upper,
        algorithm="B32",
        model="stoney",
        warnings="",
        revision=1,
        result_id="0a1b",
        folder="wafer/0a1b",
    )
    return usual._replace(**others)


def pending(wafer, reason="Waiting for its post scan.", *, name="scan.csv", needs_person=False):
    return Pending("5f3a9c1e", wafer, None, "pre", name, "exports", NOW.isoformat(), reason, needs_person)


def lines(*angles, count=50):
    angle, position = (axis.ravel() for axis in np.meshgrid(angles, np.linspace(-0.045, 0.045, count), indexing="ij"))
    return position * np.cos(np.radians(angle)), position * np.sin(np.radians(angle)), angle.astype(float)


def star():
    return lines(*range(0, 180, 15))


def grid(count=41, keep=lambda x, y: np.hypot(x, y) < 0.0451):
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-0.045, 0.045, count)] * 2))
    return x[keep(x, y)], y[keep(x, y)], None


def scattered(count=1500, keep=lambda x, y: np.hypot(x, y) < 0.045):
    x, y = np.random.default_rng(1).uniform(-0.045, 0.045, (2, count))
    return x[keep(x, y)], y[keep(x, y)], None


def bowl(mpa=200.0):
    return lambda x, y: mpa * CURVATURE_PER_MPA * (x**2 + y**2) / 2


def result(layout, change=None, *, noise=5e-9, **inputs):
    """The content of result.json, and the bytes of points.csv."""
    x, y, angle = layout
    chance = np.random.default_rng(2)
    before = -0.002 * x**2 - 0.0005 * y**2 + 3e-4 * x
    pre, post = (
        Scan(x, y, z + chance.normal(0, noise, len(x)), angle, Header(wafer_id="W01", measured_at=NOW))
        for z in (before, before + (change or bowl())(x, y) - 5e-4 * y)
    )
    found = analyse(pre, post, **INPUTS | inputs)
    return found.to_dict(), result_files(found)[POINTS_FILE]


def text_of(page, section=None):
    """The words of a page, or of its section with this id, for the tests that need no browser."""
    part = rf'<section[^>]* id="{section}".*?</section>' if section else "<body>.*"
    markup = re.search(part, page.decode(), re.DOTALL)[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def index(rows=(), *, waiting=(), rejected=(), set_aside=(), **more):
    return index_page(rows, waiting=waiting, rejected=rejected, set_aside=set_aside, written_at=NOW, **more).html()


def wafers(page):
    """The IDs in the index's table of results."""
    return page.locator("#results tbody a.report").all_inner_texts()


@cache
def _two_lines():
    return result(lines(0, 90), stress_limits_mpa=(150, 250))


def usual_result(**keys):
    """A result of two lines that is in spec, with these keys of result.json changed."""
    document, points_csv = _two_lines()
    return deepcopy(document) | keys, points_csv


DOUBTED = {"trusted": False, "warnings": [{"code": "pre_scan_doubtful", "message": "It is 120 days old."}]}
