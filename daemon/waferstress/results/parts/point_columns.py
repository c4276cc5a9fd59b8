"""The columns of points.csv: each tensor in wafer, polar and principal axes."""

import numpy as np

from waferstress.analysis.values import Comparison, Curvature, Field, Stress
from waferstress.scan import Floats
from waferstress.units import MM, MPA, NM, UM

_COMPONENTS = {"xx": (0, 0), "yy": (1, 1), "xy": (0, 1)}


def point_columns(curvature: Curvature, stress: Stress) -> dict[str, Floats]:
    """The columns by name, in their stored order."""
    points = curvature.comparison
    unknown = np.full(len(points.x), np.nan)
    curvatures = _views(curvature.change, points)
    stresses = _views(stress.field, points) if stress.field else dict.fromkeys(curvatures, unknown)
    columns = {"x_mm": points.x / MM, "y_mm": points.y / MM}
    for names in (_COMPONENTS, [name for name in curvatures if name not in _COMPONENTS]):
        for quantity, views, unit, scale in (("dk", curvatures, "per_m", 1.0), ("stress", stresses, "mpa", MPA)):
            for name in names:
                if name == "angle":
                    columns[f"{quantity}_angle_deg"] = views[name]
                else:
                    columns[f"{quantity}_{name}_{unit}"] = views[name] / scale
    columns |= {
        "line_angle_deg": unknown if points.angle_deg is None else points.angle_deg,
        "z_pre_um": points.z_pre / UM,
        "z_post_um": points.z_post / UM,
        "area_share": points.area,
    }
    if stress.thickness is not None:
        columns["film_thickness_nm"] = stress.thickness.at_points / NM
        columns["film_thickness_extrapolated"] = stress.thickness.extrapolated.astype(float)
    return columns


def _views(field: Field, points: Comparison) -> dict[str, Floats]:
    views = {name: field.tensor[:, row, column] for name, (row, column) in _COMPONENTS.items()}
    unknown = np.full(len(points.x), np.nan)
    line = unknown if points.angle_deg is None else np.radians(points.angle_deg)
    # The centre has no direction of its own: it takes its line's, or else x.
    outward = np.where(np.hypot(points.x, points.y) > 1e-9, np.arctan2(points.y, points.x), np.nan_to_num(line))
    rr, tt, rt = _turned(field.tensor, outward)
    mean, along = field.mean, _turned(field.tensor, line)[0]
    if points.layout == "profiles":
        mean, along = unknown, field.mean
        rr = np.where(np.abs(np.sin(outward - line)) < 1e-3, along, np.nan)
    half_difference = (views["xx"] - views["yy"]) / 2
    spread = np.hypot(half_difference, views["xy"])
    return (
        views
        | {"rr": rr, "tt": tt, "rt": rt, "1": mean + spread, "2": mean - spread}
        | {"angle": np.degrees(np.arctan2(views["xy"], half_difference)) / 2, "mean": mean, "along": along}
        | {"uncertainty": field.mean_uncertainty}
        | {f"{name}_uncertainty": field.tensor_uncertainty[:, i, j] for name, (i, j) in _COMPONENTS.items()}
    )


def _turned(tensor: Floats, angle: Floats) -> tuple[Floats, Floats, Floats]:
    """The components in axes that are turned counter-clockwise by `angle`."""
    xx, yy, xy = tensor[:, 0, 0], tensor[:, 1, 1], tensor[:, 0, 1]
    cos, sin = np.cos(2 * angle), np.sin(2 * angle)
    swing = (xx - yy) / 2 * cos + xy * sin
    return (xx + yy) / 2 + swing, (xx + yy) / 2 - swing, xy * cos - (xx - yy) / 2 * sin
