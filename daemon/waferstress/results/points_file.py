"""Write points.csv, which for a large map holds millions of numbers."""

from collections.abc import Mapping

import numpy as np
from pydantic_core import to_json

from waferstress.scan import Floats

_ROWS_AT_ONCE = 1024


def points_csv(points: Mapping[str, Floats]) -> bytes:
    """A heading and one row for each point. What is unknown is left empty."""
    table = np.column_stack([_rounded(column, _digits(name)) for name, column in points.items()])
    blocks = [",".join(points).encode() + b"\n"]
    blocks += [_rows(table[start : start + _ROWS_AT_ONCE]) for start in range(0, len(table), _ROWS_AT_ONCE)]
    return b"".join(blocks)


def _rows(table: Floats) -> bytes:
    """JSON's writer prints a number several times as fast as Python does, and its list is nearly CSV."""
    text = np.frombuffer(to_json(table.ravel().tolist(), inf_nan_mode="null"), dtype=np.uint8).copy()
    text[-1] = ord(",")
    ends = np.flatnonzero(text == ord(","))
    text[ends[table.shape[1] - 1 :: table.shape[1]]] = ord("\n")
    # A whole number loses its ".0", which is marked to go with the bracket and with each "null".
    whole = ends[(text[ends - 2] == ord(".")) & (text[ends - 1] == ord("0"))]
    text[whole - 2] = text[whole - 1] = ord("[")
    return text.tobytes().translate(None, b"[nul")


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
