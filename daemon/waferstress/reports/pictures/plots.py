"""Line plots, laid out for the macro `plot` in templates/parts.html, which draws them as SVG.

A plotting library would take longer to load than the rest of a report takes to draw.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from waferstress.reports.pictures.points import known
from waferstress.reports.pictures.scales import Scale
from waferstress.reports.wording import stated
from waferstress.scan import Floats

# From Okabe and Ito's set for colour-blind readers; the dashes tell them apart on a grey print.
# The last is neutral, for lines that explain the others.
INKS = ("#0072b2", "#d55e00", "#009e73", "#1b2430")
_DASHES = ("none", "7 3", "9 3 2 3")
_MARKERS = {"circle": "m-3,0a3,3 0 1 0 0,-.01z", "up": "m0,-4.5l4,7h-8z", "down": "m0,4.5l4,-7h-8z"}
_KEY_WIDTH = 44
_LETTER_WIDTH = 7.4


class Frame(NamedTuple):
    """The edges of the plotting area, in a picture of 520 by 310."""

    left: int = 76
    right: int = 502
    top: int = 30
    bottom: int = 262


@dataclass(frozen=True, eq=False)
class Curve:
    """NaN in `y` breaks the line. `ink` and `dash` count through the styles; without a dash there is no line."""

    label: str
    x: Floats
    y: Floats
    ink: int
    dash: int | None
    band: tuple[Floats, Floats] | None = None
    marker: Literal["circle", "up", "down"] | None = None


@dataclass(frozen=True)
class Trace:
    """A curve as SVG paths, with the place of its entry in the legend."""

    label: str
    ink: str
    dash: str | None
    line: str
    band: str
    marker: str
    markers: str
    legend_x: float
    legend_row: int


@dataclass(frozen=True)
class Drawing:
    traces: Sequence[Trace]
    x_label: str
    y_label: str
    x_ticks: Sequence[tuple[float, str]]
    y_ticks: Sequence[tuple[float, str]]
    frame: Frame


@dataclass(frozen=True)
class Plot:
    title: str
    note: str
    drawing: Drawing


def line_plot(
    curves: Sequence[Curve], x_label: str, y_label: str, scale: Scale, x_ticks: Sequence[float] = ()
) -> Drawing:
    """`scale` is the range of y. The range of x is that of the curves."""
    frame = Frame()
    every_x = known(np.concatenate([[], *(curve.x for curve in curves)]))
    x_scale = Scale(float(every_x.min()), float(every_x.max())) if every_x.size else Scale(0, 1)
    x_scale = x_scale.widened(0.03 if any(curve.marker for curve in curves) else 0)
    y_scale = scale.widened(0.05)

    def across(x: Floats) -> Floats:
        return frame.left + x_scale.share(np.asarray(x, float)) * (frame.right - frame.left)

    def down(y: Floats) -> Floats:
        return frame.bottom - np.clip(y_scale.share(np.asarray(y, float)), -9, 9) * (frame.bottom - frame.top)

    traces = []
    for curve, (legend_x, legend_row) in zip(curves, _legend_places(curves, frame), strict=True):
        x, marker = across(curve.x), _MARKERS[curve.marker] if curve.marker else ""
        runs = _unbroken_runs(x, down(curve.y))
        traces.append(
            Trace(
                curve.label,
                INKS[curve.ink % len(INKS)],
                None if curve.dash is None else _DASHES[curve.dash % len(_DASHES)],
                line="".join("M" + "L".join(run) for run in runs),
                band=_band(x, down(curve.band[0]), down(curve.band[1])) if curve.band else "",
                marker=marker,
                markers="".join(f"M{place}{marker}" for run in runs for place in run) if marker else "",
                legend_x=legend_x,
                legend_row=legend_row,
            )
        )
    xs, ys = np.array(x_ticks or x_scale.ticks(6), float), np.array(y_scale.ticks(6))
    return Drawing(traces, x_label, y_label, _labelled(across(xs), xs), _labelled(down(ys), ys), frame)


def _labelled(places: Floats, values: Floats) -> list[tuple[float, str]]:
    return [(round(float(place), 1), stated(float(value))) for place, value in zip(places, values, strict=True)]


def _unbroken_runs(x: Floats, y: Floats) -> list[list[str]]:
    """Each stretch without a NaN, as SVG coordinates."""
    rows = np.flatnonzero(np.isfinite(x + y))
    stretches = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    return [[f"{x[row]:.1f},{y[row]:.1f}" for row in stretch] for stretch in stretches if stretch.size]


def _band(x: Floats, lower: Floats, upper: Floats) -> str:
    x = np.where(np.isfinite(lower + upper), x, np.nan)
    outlines = zip(_unbroken_runs(x, lower), _unbroken_runs(x, upper), strict=True)
    return "".join("M" + "L".join([*out, *reversed(back)]) + "z" for out, back in outlines)


def _legend_places(curves: Sequence[Curve], frame: Frame) -> list[tuple[float, int]]:
    """Each entry's left edge and row. A curve without a label has no entry."""
    places, x, row = [], float(frame.left), 0
    for curve in curves:
        width = _KEY_WIDTH + _LETTER_WIDTH * len(curve.label) if curve.label else 0
        if x + width > frame.right + _KEY_WIDTH / 2:
            x, row = frame.left, row + 1
        places.append((round(x, 1), row))
        x += width
    return places
