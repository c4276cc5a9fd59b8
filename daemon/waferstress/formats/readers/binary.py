"""Profiler and interferometer files, through the SurfaceTopography library of the `binary` extra."""

import io
import math
import warnings
from typing import Any

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.limits import check_count
from waferstress.formats.options import ReadOptions, option_advice
from waferstress.formats.readers.matrix import ROW_ORDER, centred_grid
from waferstress.formats.readers.raw_scan import RawScan, find_unit
from waferstress.units import format_length, length_unit, parse_length

# These of the library's readers take nearly any bytes for a map.
_TAKE_ANY_BYTES = ("asc", "xyz", "hgt", "nms")


def read(data: bytes, options: ReadOptions) -> RawScan:
    """Read the default channel of a binary file."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        reader = _open(data)
        try:
            return _raw_scan(reader, options)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"the {reader.name()} file is incomplete or damaged ({error}); export it again") from None


def _open(data: bytes) -> Any:
    try:
        from SurfaceTopography.IO import open_topography, readers
    except ImportError:
        raise InputError(
            "this is a binary file, and profilers' and interferometers' own formats need the 'binary' extra; "
            "install waferstress[binary] (in the checkout: pip install '.[binary]'), or export the scan as text"
        ) from None
    for kind in readers:
        if kind.format() in _TAKE_ANY_BYTES or (hasattr(kind, "can_read") and kind.can_read(data[:512]).name == "NO"):
            continue
        try:
            return open_topography(io.BytesIO(data), format=kind.format())
        except Exception:  # Each reader has its own way to say that a file is not its kind.
            continue
    raise InputError("this binary file is of no known scan format, or is incomplete; export the scan as text")


def _raw_scan(reader: Any, options: ReadOptions) -> RawScan:
    channel = reader.default_channel
    shape = tuple(int(count) for count in channel.nb_grid_pts or ())
    check_count(math.prod(shape))
    missing: dict[str, Any] = {}
    unit = find_unit("z_unit", channel.unit if isinstance(channel.unit, str) else None, (), options)
    if channel.unit is None:
        missing["unit"] = "m"
    sizes = channel.physical_sizes
    sized = sizes is not None and min(sizes) > 0
    if sizes is None:
        missing["physical_sizes"] = (1.0,) * channel.dim
    if sized:
        lateral = find_unit("xy_unit", channel.unit, (), options).metres
        pitches = [float(size) * lateral / count for size, count in zip(sizes, shape, strict=False)]
    elif options.pixel_size:
        pitches = [parse_length(options.pixel_size)] * channel.dim
    else:
        raise InputError(f"the file's pixel size is 0 or missing; give it with {option_advice('pixel_size', '0.1mm')}")
    if length_unit(str(getattr(channel, "data_unit", None) or "m")) is None:
        raise InputError(f"its first channel, '{channel.name}', holds no heights; export the heights alone")
    surface = channel.topography(**missing)
    heights = np.ma.filled(np.ma.masked_invalid(surface.heights()).astype(float), np.nan) * unit.metres
    taken = surface.info.get("acquisition_time")
    entries = [("measured_at", str(taken))] if taken and not str(taken).startswith("1970") else []
    notes = {"channel": str(channel.name), "unit of z": unit.note}
    name = f"{reader.name()} (SurfaceTopography)"
    if channel.dim == 1:
        x = surface.positions() * lateral if sized else np.arange(len(heights), dtype=np.float64) * pitches[0]
        return RawScan(name, x, None, heights, None, entries, notes)
    # The library's first index runs along x.
    x, y = centred_grid(heights.T.shape, *pitches)
    notes |= {"spacing": " by ".join(map(format_length, pitches)), "rows": ROW_ORDER}
    return RawScan(name, x, y, heights.T.ravel(), None, entries, notes)
