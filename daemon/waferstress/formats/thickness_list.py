"""The list of thicknesses that one fault refuses whole. Use `thicknesses.read_thicknesses` in its place."""

from pathlib import Path

from waferstress.errors import InputError
from waferstress.formats.thicknesses import ListedWafer, read_thicknesses


def read_thickness_list(path: Path) -> list[ListedWafer]:
    found = read_thicknesses(path)
    if found.faults:
        raise InputError(f"{path}: {found.faults[0].message}")
    return list(found.rows)
