"""How `inspect` shows a list or map of thicknesses."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from waferstress.errors import InputError
from waferstress.inputs import INPUTS, describe_input
from waferstress.inputs.kinds import in_unit
from waferstress.text import plain
from waferstress.units import NM

if TYPE_CHECKING:
    from waferstress.formats.options import ReadOptions
    from waferstress.formats.thicknesses import ListedWafer, ThicknessFile


def thicknesses_in(file: Path, options: "ReadOptions") -> "ThicknessFile | None":
    """What a file that is no scan holds, if that is thicknesses."""
    from waferstress.formats.thicknesses import read_thicknesses

    try:
        # With `columns`, any table would pass for a map.
        return read_thicknesses(file, options.model_copy(update={"columns": None}))
    except InputError:
        return None


def show_thicknesses(name: str, found: "ThicknessFile", as_json: bool) -> None:
    """Print each wafer's thicknesses, and each row that can't be used."""
    faults = [fault.message for fault in found.faults]
    if as_json:
        rows = [{"line": row.line, **_labels(row), **_entries(row)} for row in found.rows]
        print(json.dumps({"file": name, "holds": f"thickness {found.kind}", "rows": rows, "faults": faults}, indent=2))
        return
    print(f"{plain(name)}: a thickness {found.kind}, and no scan")
    for row in found.rows:
        labels = ", ".join(f"{key} {value}" for key, value in _labels(row).items() if value) or "no wafer named"
        values = ", ".join(f"{INPUTS[key].label} {describe_input(key, value)}" for key, value in _inputs(row).items())
        print(plain(f"  line {row.line}: {labels}: {values or 'not measured'}"))
    for fault in faults:
        print(f"Not read: {plain(fault)}")


def _labels(row: "ListedWafer") -> dict[str, str | None]:
    return {"wafer_id": row.wafer, "lot": row.lot, "step": row.step}


def _inputs(row: "ListedWafer") -> dict[str, object]:
    return {"film_thickness_map": row.thickness_map} if row.thickness_map else dict(row.metres)


def _entries(row: "ListedWafer") -> dict[str, object]:
    if found := row.thickness_map:
        extremes = [in_unit(extreme(found.thickness), NM) for extreme in (min, max)]
        return {"points": len(found.thickness), "film_thickness_range_nm": extremes}
    return {
        key: entry
        for name, metres in row.metres.items()
        for key, entry in INPUTS[name].kind.entries(name, metres).items()
    }
