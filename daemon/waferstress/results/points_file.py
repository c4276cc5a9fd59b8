"""Write points.csv, which for a large map holds millions of numbers."""

from collections.abc import Mapping

import numpy as np
from pydantic_core import to_json

from waferstress.scan import Floats

_ROWS_AT_ONCE = 4096


def points_csv(points: Mapping[str, Floats]) -> bytes:
    """A heading and one row for each point. What is unknown is left empty."""
    table = np.column_stack([_rounded(column, _digits(name)) for name, column in points.items()])
    blocks = [",".join(points).encode() + b"\n"]
    for start in range(0, len(table), _ROWS_AT_ONCE):
        # JSON's writer prints a number several times as fast as Python does, and its rows are nearly CSV.
        rows = to_json(table[start : start + _ROWS_AT_ONCE].tolist(), inf_nan_mode="null")
        # The last row gets a comma after it like the others, and a whole number loses its ".0".
        rows = (rows[1:-1] + b",").replace(b".0,", b",").replace(b".0]", b"]").replace(b"],", b"\n")
        blocks.append(rows.translate(None, b"[nul"))
    return b"".join(blocks)


def _digits(column: str) -> int:
    """Positions and heights are small differences of large numbers, so they keep the most."""
    if column.startswith(("x_", "y_", "z_")):
        return 9
    return 4 if "uncertainty" in column else 7


def _rounded(values: Floats, digits: int) -> Floats:
    """To significant digits. Powers of ten are exact up to 1e22, so each result prints with no more than those."""
    with np.errstate(divide="ignore", invalid="ignore"):
        places = np.clip(np.nan_to_num(digits - 1 - np.floor(np.log10(np.abs(values)))), 0, 22)
        scale = (10.0 ** np.arange(23))[places.astype(int)]
        # Adding zero turns -0 into 0.
        return np.asarray(np.rint(values * scale) / scale + 0.0)
