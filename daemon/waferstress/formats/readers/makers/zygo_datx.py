"""Zygo's datx files whose heights are in fringes or waves, which the SurfaceTopography library doesn't read."""

import io
from dataclasses import replace
from importlib import import_module
from typing import Any

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.limits import check_count
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.grid import grid_scan, settled_spacing
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.readers.stated_units import find_unit

_HDF5 = b"\x89HDF\r\n\x1a\n"
_FACTORS = ("Wavelength", "Interferometric Scale Factor", "Obliquity Factor")
"""In the order in which the Z Converter repeats them."""


def read(data: bytes, options: ReadOptions) -> RawScan | None:
    """Read a datx file. None for any other bytes."""
    if not data.startswith(_HDF5):
        return None
    h5py = import_module("h5py")  # It comes with the `binary` extra.

    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            surface = _surface(file)
            return None if surface is None else _raw_scan(surface, options)
    except OSError:
        raise InputError("the HDF5 file, such as a datx, is incomplete or damaged; export it again") from None


def _surface(file: Any) -> Any:
    """The data set that the file's table of links names as the measurement's surface."""
    try:
        links = {(_text(source), _text(link)): _text(target) for source, link, target in file["MetaData"][:10_000]}
        surface = file[links[links[links["Root", "Measurement"], "Surface"], "Path"]]
    except (KeyError, ValueError, TypeError):
        return None
    # HDF5 can point at other files, and a scan must never make us open one.
    return None if surface.external or surface.is_virtual or surface.file != file else surface


def _raw_scan(surface: Any, options: ReadOptions) -> RawScan:
    check_count(surface.size)
    attributes = {name: np.ravel(value)[0] for name, value in surface.attrs.items() if np.size(value)}
    repeated = (
        dict(zip(_FACTORS, attributes["Z Converter"][-1][1:], strict=False)) if "Z Converter" in attributes else {}
    )
    factors = {name: float(attributes.get(name, repeated.get(name, 0))) for name in _FACTORS}
    entries = [
        (name, f"{value!r} m" if name == "Wavelength" else repr(value)) for name, value in factors.items() if value
    ]
    unit = find_unit("z_unit", _text(attributes.get("Unit", "")), entries, options)
    x_pitch, y_pitch = (
        float(attributes[name][-1][1]) if name in attributes else 0 for name in ("X Converter", "Y Converter")
    )
    values = np.asarray(surface, dtype=np.float64)
    heights = np.where(np.isfinite(values) & (values != attributes.get("No Data", np.nan)), values, np.nan)
    raw = grid_scan("Zygo datx", heights * unit.metres, settled_spacing(x_pitch, y_pitch, options), entries, unit.note)
    return replace(raw, marks_gaps=True)


def _text(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)
