"""A reader's points in the wafer's axes."""

import numpy as np

from waferstress.formats.metadata.header import StatedValues
from waferstress.formats.options import ReadOptions
from waferstress.formats.points.centring import line_centre, map_centre
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.scan import Scan
from waferstress.units import MM


def in_wafer_axes(raw: RawScan, stated: StatedValues, options: ReadOptions) -> Scan:
    """The Scan of a file's points: centred, flipped as the options say, and with each line at its angle."""
    notes = {}
    if flipped := [axis for axis, flip in (("y", options.flip_y), ("z", options.flip_z)) if flip]:
        notes["flipped"] = " and ".join(flipped)
    z = -raw.z if options.flip_z else raw.z
    what = "sample" if options.origin == "sample" else "scan"
    mirror = -1 if options.flip_y else 1
    if raw.y is not None:
        x0, y0 = map_centre(raw.x, raw.y, z, options.origin)
        if x0 or y0:
            notes["centre"] = f"taken as the middle of the {what}, the file's x = {x0 / MM:g} mm, y = {y0 / MM:g} mm"
        return Scan(raw.x - x0, mirror * (raw.y - y0), z, None, stated.header, notes=notes)
    angle = raw.angle_deg
    if angle is None:
        angle = np.full(len(z), raw.usual_angle_deg if stated.angle_deg is None else stated.angle_deg, dtype=float)
        notes["angle"] = f"from the {stated.angle_origin}" if stated.angle_origin else f"not stated, so {angle[0]:g}"
    if centre := line_centre(raw.x, angle, z, stated.header.wafer_diameter, options.origin):
        notes["centre"] = f"taken as the middle of the {what}, the file's position {centre / MM:g} mm"
    position, angle = raw.x - centre, mirror * angle
    # Rounded so that the line at 90 degrees has x = 0 exactly, and 190.1 is the same line as 10.1.
    cosine, sine = np.cos(np.radians(angle)).round(15), np.sin(np.radians(angle)).round(15)
    return Scan(position * cosine, position * sine, z, (angle % 180).round(9) % 180, stated.header, notes=notes)
