"""series.json and series.csv."""

import json
from operator import itemgetter
from pathlib import Path
from typing import cast

from pydantic_core import to_json

from waferstress.errors import InputError, NewerFormatError
from waferstress.results.series.document import FORMAT_VERSION, LegEntry, SeriesDocument, SeriesInputs

SERIES_FILE = "series.json"
SERIES_TABLE = "series.csv"
SERIES_PAGE = "series.html"

_COLUMNS = (
    "measured_at",
    "hours",
    "temperature_c",
    "stress_mpa",
    "stress_uncertainty_mpa",
    "curvature_change_per_m",
    "tool_stress_mpa",
    "leg",
    "trusted",
    "result_id",
)
_LARGEST_FILE = 64 * 2**20


def series_files(document: SeriesDocument) -> dict[str, bytes]:
    """The files' bytes by name, in the order of writing: whoever finds series.json finds the table too."""
    return {SERIES_TABLE: _table(document), SERIES_FILE: _json(document)}


def _json(document: SeriesDocument) -> bytes:
    try:
        return to_json(document, indent=2, inf_nan_mode="null") + b"\n"
    except ValueError:  # The quick writer refuses a file name that is not valid Unicode.
        return json.dumps(document, indent=2).encode() + b"\n"


def _table(document: SeriesDocument) -> bytes:
    """It holds no text of a user's, so nothing in it needs quotes or can be taken for a formula."""
    directions: dict[int | None, str] = {at: leg["direction"] for at, leg in enumerate(document["legs"])}
    cells = itemgetter(*_COLUMNS)
    rows = [(*_COLUMNS, "direction"), *((*cells(point), directions.get(point["leg"])) for point in document["points"])]
    # JSON's writer prints a number several times as fast as Python does, and its rows are nearly CSV.
    lines = to_json(rows, inf_nan_mode="null")[2:-2].replace(b"],[", b"\n")
    return lines.replace(b"null", b"").replace(b'"', b"") + b"\n"


def load_series(path: Path) -> SeriesDocument:
    """Read a series.json, or the one in a folder. Raises InputError."""
    path = path / SERIES_FILE if path.is_dir() else path
    try:
        with path.open("rb") as file:
            document = json.loads(file.read(_LARGEST_FILE))
        if (version := document["format_version"]) > FORMAT_VERSION:
            raise NewerFormatError(path, version, FORMAT_VERSION)
        parts: list[tuple[dict[str, object], type]] = [(document, SeriesDocument), (document["inputs"], SeriesInputs)]
        parts += [(leg, LegEntry) for leg in document["legs"]]
        if not all(kind.__annotations__.keys() <= set(part) for part, kind in parts):
            raise ValueError("a key is missing")
        return cast(SeriesDocument, document)
    except OSError as error:
        raise InputError(f"{path}: can't be opened: {error.strerror}; check the path") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{path}: this is no {SERIES_FILE}; make one with `waferstress series --out DIR`") from None
