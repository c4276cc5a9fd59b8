"""A series' plots: stress against temperature, and both against time."""

from typing import Literal

import numpy as np

from waferstress.reports.pictures.plots import Curve, Plot, line_plot
from waferstress.reports.pictures.scales import Scale, field_scale
from waferstress.results.series import SeriesDocument
from waferstress.scan import Floats

_STYLES: dict[str, tuple[str, int, Literal["circle", "up", "down"]]] = {
    "heating": ("Heating", 1, "up"),
    "cooling": ("Cooling", 0, "down"),
    "hold": ("Hold", 2, "circle"),
}
_MOST_MARKERS = 120
_MOST_STRETCHES = 100
_MOST_ELASTIC_LINES = 6
_LEAST_KELVIN = 10.0


def series_plots(series: SeriesDocument) -> list[Plot]:
    """Without a stress, the change of curvature stands in for it."""
    points = series["points"]
    celsius = np.array([point["temperature_c"] for point in points], dtype=float)
    values = np.array([point["stress_mpa"] for point in points], dtype=float)
    errors = np.array([point["stress_uncertainty_mpa"] for point in points], dtype=float)
    name, unit = "Stress" if series["quantity"] == "stress" else "Change of stress", "MPa"
    if np.isnan(values).all():
        values = 1000 * np.array([point["curvature_change_per_m"] for point in points], dtype=float)
        name, unit = "Change of curvature", "1/km"
    yields = np.array([leg["yield_stress_mpa"] for leg in series["legs"]], dtype=float)
    label, scale = f"{name} ({unit})", field_scale(np.concatenate([values, yields]), np.zeros(1))
    time, time_label, by = _time(series)
    shown = _shown(series, values)
    plots = []
    if any(leg["direction"] != "hold" for leg in series["legs"]):
        curves = _elastic_lines(series, celsius)
        curves[1:1] = _by_direction(series, celsius, values, shown)
        note = "Triangles point up while heating and down while cooling." if len(shown) <= _MOST_MARKERS else ""
        plots.append(Plot(f"{name} against temperature", note, line_plot(curves, "Temperature (°C)", label, scale)))
    curves = _by_direction(series, time, values, shown)
    note = (
        "Positive is tensile." if unit == "MPa" else "A thickness or the substrate is missing, so there is no stress."
    )
    if np.nanmax(errors, initial=0) > (scale.high - scale.low) / 150:
        low, high = values[shown] - 2 * errors[shown], values[shown] + 2 * errors[shown]
        curves.append(Curve("", time[shown], values[shown], 0, None, band=(low, high)))
        note += " The band is twice each point's uncertainty."
    plots.append(Plot(f"{name} against {by}", note, line_plot(curves, time_label, label, scale)))
    if np.isfinite(celsius).any():
        middle, reach = (np.nanmax(celsius) + np.nanmin(celsius)) / 2, (np.nanmax(celsius) - np.nanmin(celsius)) / 2
        scale = Scale(middle - max(reach, _LEAST_KELVIN), middle + max(reach, _LEAST_KELVIN))
        drawing = line_plot(_by_direction(series, time, celsius, shown), time_label, "Temperature (°C)", scale)
        plots.append(Plot(f"Temperature against {by}", "", drawing))
    return plots


def _time(series: SeriesDocument) -> tuple[Floats, str, str]:
    """The time axis: its values, its label, and its word for a title."""
    hours = np.array([point["hours"] for point in series["points"]], dtype=float)
    if not hours[-1] > 0:
        return np.arange(1.0, len(hours) + 1), "Scan", "scan number"
    size, unit = (1 / 60, "minutes") if hours[-1] < 2 else (1, "hours") if hours[-1] <= 240 else (24, "days")
    return hours / size, f"Time ({unit})", "time"


def _shown(series: SeriesDocument, values: Floats) -> list[int]:
    """The points to draw. Of a long series these are each leg's ends, and the extremes of every short stretch."""
    count = len(values)
    if count <= 2 * _MOST_STRETCHES:
        return list(range(count))
    size = -(-count // _MOST_STRETCHES)
    filled = np.where(np.isfinite(values), values, np.nanmean(values) if np.isfinite(values).any() else 0)
    stretches = np.pad(filled, (0, -count % size), mode="edge").reshape(-1, size)
    extremes = np.array([stretches.argmin(axis=1), stretches.argmax(axis=1)]) + size * np.arange(len(stretches))
    ends = (leg[end] for leg in series["legs"] for end in ("first_point", "last_point"))
    return sorted({0, count - 1, *ends, *extremes.ravel().tolist()})


def _by_direction(series: SeriesDocument, x: Floats, y: Floats, shown: list[int]) -> list[Curve]:
    """One curve for all the legs of each direction, and one for the points that are in none."""
    placed = np.array([at for at in shown if series["points"][at]["leg"] is not None], dtype=int)
    # Index -1 is a NaN, which breaks a curve between its legs.
    x, y = np.append(x, np.nan), np.append(y, np.nan)
    rows: dict[str, list[int]] = {}
    for leg in series["legs"]:
        first, last = placed.searchsorted([leg["first_point"], leg["last_point"] + 1])
        rows.setdefault(leg["direction"], []).extend([*placed[first:last].tolist(), -1])
    curves = []
    for direction, own in rows.items():
        label, ink, marker = _STYLES[direction]
        # Dashes tell cooling from heating where there are too many points for markers.
        few = len(shown) <= _MOST_MARKERS
        dash, label = 0 if few else int(direction == "cooling"), "" if rows.keys() == {"hold"} else label
        curves.append(Curve(label, x[own], y[own], ink, dash, marker=marker if few else None))
    if apart := [at for at in shown if series["points"][at]["leg"] is None and np.isfinite(x[at] + y[at])]:
        curves.append(Curve("No temperature", x[apart], y[apart], 2, None, marker="circle"))
    return curves


def _elastic_lines(series: SeriesDocument, celsius: Floats) -> list[Curve]:
    """Each elastic line that ends in a yield, drawn on past it so that the departure shows. The marks come first."""
    x, y, marks = [], [], []
    for leg in series["legs"][:_MOST_ELASTIC_LINES]:
        slope, start = leg["elastic_slope_mpa_per_k"], leg["elastic_from_c"]
        at, stress = leg["yield_temperature_c"], leg["yield_stress_mpa"]
        if slope is None or start is None or at is None or stress is None:
            continue
        beyond = float(np.clip(at + 0.3 * (at - start), np.nanmin(celsius), np.nanmax(celsius)))
        x += [start, beyond, np.nan]
        y += [stress + slope * (start - at), stress + slope * (beyond - at), np.nan]
        marks.append((at, stress))
    if not marks:
        return []
    at_c, at_mpa = np.array(marks).T
    return [Curve("Yield", at_c, at_mpa, 3, None, marker="circle"), Curve("Elastic", np.array(x), np.array(y), 3, 1)]
