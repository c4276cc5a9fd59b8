"""Line plots. Only our own words reach Matplotlib: users' text stays in the page around it."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from waferstress.reports.pictures.scales import Scale
from waferstress.scan import Floats

# From Okabe and Ito's set for colour-blind readers; the dashes tell them apart on a grey print.
INKS = ("#0072b2", "#d55e00", "#009e73")
DASHES = ("-", "--", "-.")
_SOFT = "#566272"


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    x: Floats
    y: Floats
    ink: int
    dash: int
    band: tuple[Floats, Floats] | None = None


@dataclass(frozen=True)
class Plot:
    title: str
    note: str
    svg: bytes


def line_plot(
    curves: Sequence[Curve], x_label: str, y_label: str, scale: Scale, x_ticks: Sequence[float] = ()
) -> bytes:
    figure = Figure(figsize=(5.2, 3.1))
    axes = figure.add_axes((0.155, 0.155, 0.82, 0.745))
    for order, curve in enumerate(curves):
        ink = INKS[curve.ink % len(INKS)]
        dash = DASHES[curve.dash % len(DASHES)]
        axes.plot(curve.x, curve.y, dash, color=ink, label=curve.label, linewidth=1.6, zorder=9 - order / len(curves))
        if curve.band and np.isfinite(curve.band).any():
            axes.fill_between(curve.x, *curve.band, color=ink, alpha=0.16, linewidth=0)
    margin = 0.05 * (scale.high - scale.low)
    axes.set_ylim(scale.low - margin, scale.high + margin)
    axes.set_xlabel(x_label, color=_SOFT)
    axes.set_ylabel(y_label, color=_SOFT)
    axes.margins(x=0)
    axes.locator_params(nbins=6, steps=[1, 2, 5, 10])
    axes.ticklabel_format(useOffset=False, scilimits=(-4, 6))
    if x_ticks:
        axes.set_xticks(x_ticks)
    axes.tick_params(colors=_SOFT, length=0, pad=5)
    axes.grid(color="#e3e7ed")
    axes.set_frame_on(False)
    figure.legend(loc="upper right", ncols=4, frameon=False, borderaxespad=0, columnspacing=1, fontsize=9.5)
    file = io.BytesIO()
    # A fixed salt and no date: the same result always gives the same bytes.
    with matplotlib.rc_context({"svg.hashsalt": "waferstress"}):
        figure.savefig(file, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return file.getvalue()
