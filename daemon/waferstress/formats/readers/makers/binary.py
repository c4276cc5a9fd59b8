"""Profiler and interferometer files, through the SurfaceTopography library of the `binary` extra."""

import io
import math
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.limits import check_count
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.grid import Spacing, grid_scan, settled_spacing
from waferstress.formats.readers.makers import zygo_datx
from waferstress.formats.readers.makers.wyko import with_wyko_date
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.readers.stated_units import find_unit
from waferstress.units import length_unit

# These of the library's readers take nearly any bytes for a map.
_TAKE_ANY_BYTES = ("asc", "xyz", "hgt", "nms")
_NO_SCANS = {b"%PDF": "a PDF document", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture", b"GIF8": "a picture"}
_NO_SCANS |= {b"PK\x03\x04": "a zip archive or document", b"\x1f\x8b": "a gzip archive"}
_OLDEST_LIBRARY = [1, 27]
_DATE_KEYS = ("Date", "DATE", "date", "dateAcquired", "Acquisition time")


def read(data: bytes, options: ReadOptions) -> RawScan:
    """Read the default channel of a binary file."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        failed = None
        for kind in _library().readers:
            verdict = kind.can_read(data[:512]).name
            if kind.format() in _TAKE_ANY_BYTES or verdict == "NO":
                continue
            # The reader of any HDF5 file would take a datx that the library's own reader refuses, and miss its unit.
            if kind.format() == "h5" and (raw := zygo_datx.read(data, options)):
                return raw
            try:
                return _read(kind.format(), data, options)
            except InputError:
                raise
            except Exception as error:  # Each reader has its own way to say that a file is not its kind.
                if verdict == "YES" and not data.startswith(tuple(_NO_SCANS)):
                    failed = failed or _failure(kind.name(), error)
    kind = next((f"{kind}, which is" for start, kind in _NO_SCANS.items() if data.startswith(start)), "a binary file")
    raise failed or InputError(
        f"this is {kind} of no known scan format; export the scan as text, not packed. "
        "If it is only the start of a file, copy it again"
    )


def read_as(format_code: str, data: bytes, options: ReadOptions) -> RawScan:
    """Read a file whose format is known, by the library's code for that format."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return _read(format_code, data, options)
        except InputError:
            raise
        except Exception as error:
            raise _failure(format_code.upper(), error) from None


def _library() -> Any:
    try:
        from SurfaceTopography import IO, __version__
    except ImportError:
        raise InputError(
            "this is a binary or ISO 25178 file, and profilers' and interferometers' own formats need the 'binary' "
            "extra; install waferstress[binary] (in the checkout: pip install '.[binary]'), or export the scan as text"
        ) from None
    # pip doesn't upgrade an extra that it wasn't asked for again.
    if [int(part) for part in re.findall(r"\d+", __version__)[:2]] < _OLDEST_LIBRARY:
        raise InputError(
            f"SurfaceTopography {__version__} takes some unmeasured points for heights; "
            "upgrade it by installing waferstress[binary] again"
        )
    return IO


def _failure(name: str, error: Exception) -> InputError:
    if type(error).__name__ == "UnsupportedFormatFeature":
        return InputError(f"this kind of {name} file can't be read ({error}); export the scan as text")
    return InputError(f"the {name} file is incomplete or damaged ({error}); export it again")


def _read(format_code: str, data: bytes, options: ReadOptions) -> RawScan:
    reader = _library().open_topography(io.BytesIO(data), format=format_code)
    return replace(_raw_scan(reader, options), marks_gaps=True)


def _raw_scan(reader: Any, options: ReadOptions) -> RawScan:
    channel = reader.default_channel
    shape = tuple(int(count) for count in channel.nb_grid_pts or ())
    check_count(math.prod(shape))
    missing: dict[str, Any] = {}
    if length_unit(str(getattr(channel, "data_unit", None) or "m")) is None:
        raise InputError(f"its first channel, '{channel.name}', holds no heights; export the heights alone")
    if channel.unit is None:
        missing["unit"] = "m"
    sizes = channel.physical_sizes
    sized = sizes is not None and all(size > 0 or count == 1 for size, count in zip(sizes, shape, strict=False))
    if sizes is None:
        missing["physical_sizes"] = (1.0,) * channel.dim
    surface = channel.topography(**missing)
    unit = find_unit("z_unit", channel.unit if isinstance(channel.unit, str) else None, (), options)
    heights = np.ma.filled(np.ma.masked_invalid(surface.heights()).astype(float), np.nan) * unit.metres
    lateral = find_unit("xy_unit", channel.unit, (), options).metres if sized else 0
    if sized:
        pitches = [float(size) * lateral / count for size, count in zip(sizes, shape, strict=False)] or [0]
        spacing = Spacing(pitches[0], pitches[-1], "the file")
    else:
        spacing = settled_spacing(0, 0, options)
    name = f"{reader.name()} (SurfaceTopography)"
    if channel.dim == 1 and sized:
        raw = RawScan(name, surface.positions() * lateral, None, heights, notes={"unit of z": unit.note})
    else:
        # The library's first index runs along x.
        raw = grid_scan(name, np.atleast_2d(heights.T), spacing, (), unit.note)
    return _with_date(replace(raw, notes={"channel": str(channel.name), **raw.notes}), reader.format(), surface.info)


def _with_date(raw: RawScan, format_code: str, info: Mapping[str, Any]) -> RawScan:
    """The scan with its date, as the file spells it wherever that is text: the library would guess its order."""
    stated = info.get("raw_metadata") or {}
    if format_code == "opd":
        return with_wyko_date(raw, stated.get("Date"), stated.get("Time"))
    taken = info.get("acquisition_time")
    if not taken or str(taken).startswith("1970"):
        return raw
    for part in (stated, *(value for value in stated.values() if isinstance(value, Mapping))):
        for text in (part.get(key) for key in _DATE_KEYS):
            if isinstance(text, str) and re.search(r"(?<![\d:./-])\d\d?[-/.]\d\d?[-/.]\d\d", text):
                return replace(raw, makers_date=text if ":" in text else f"{text} {part.get('Time', '')}")
    return replace(raw, makers_date=str(taken))
