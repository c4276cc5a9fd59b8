"""From a file's bytes to a Scan."""

import hashlib
import io
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.scan import Header, Phase, Provenance, Scan
from waferstress.units import MM, UM, parse_length


def parse(data: bytes, name: str, options: ReadOptions) -> Scan:
    try:
        lines = data.decode("utf-8-sig").splitlines()
        keys: dict[str, Any] = {}
        while lines[0].startswith("#"):
            key, _, value = lines.pop(0)[1:].partition(":")
            keys[key.strip()] = value.strip()
        a, b, z = np.genfromtxt(io.StringIO("\n".join(lines[1:])), delimiter=",", ndmin=2).T
        if len(z) < int(keys.pop("points", 0)):
            raise ValueError("the file is incomplete")
        for key in keys.keys() & {"film_thickness", "substrate_thickness", "wafer_diameter"}:
            keys[key] = parse_length(keys[key])
        if "measured_at" in keys:
            keys["measured_at"] = datetime.fromisoformat(keys["measured_at"]).astimezone()
    except (ValueError, IndexError) as error:
        raise InputError(f"{name}: {error}") from None
    header = Header(**{key: value for key, value in keys.items() if key in Header.__dataclass_fields__})
    files = (Provenance(name, hashlib.sha256(data).hexdigest()),)
    if lines[0].startswith("x"):
        return Scan(a * MM, b * MM, z * UM, None, header, files)
    return Scan(b * MM * np.cos(np.radians(a)), b * MM * np.sin(np.radians(a)), z * UM, a % 180, header, files)


def read_file(path: Path, options: ReadOptions) -> Scan:
    return parse(path.read_bytes(), path.name, options)


def join(scans: Sequence[Scan]) -> Scan:
    if len(scans) > 1:
        raise InputError("files can't be joined yet")
    return scans[0]


def read_side(path: Path, options: ReadOptions, phase: Phase) -> Scan:
    return read_file(path, options)
