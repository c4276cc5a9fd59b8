"""The text form of ISO 25178-71 surface data files, which the SurfaceTopography library reads."""

import re
from dataclasses import replace

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.makers import binary
from waferstress.formats.readers.makers.blocks import grid_shape
from waferstress.formats.readers.raw_scan import RawScan

_FIRST_LINE = re.compile(r"\s*a(?:ISO|BCR|NIST)-[12]\.0")
_END_OF_PART = re.compile(r"\n[ \t]*\*[ \t]*(?=\n|$)")
_KEY = re.compile(r"^\s*(\w+)\s*=[ \t]*(.*?)\s*$", re.MULTILINE)


def read(text: str, options: ReadOptions) -> RawScan | None:
    """Read a surface data file. None for any other text."""
    if not (first := _FIRST_LINE.match(text)):
        return None
    header, *parts = _END_OF_PART.split(text[first.end() :], 3)
    if len(parts) < 2:
        raise InputError("the file is incomplete: its heights are not closed by a *; export it again")
    keys = dict(_KEY.findall(header))
    profiles, points = grid_shape(keys.get("NumProfiles"), keys.get("NumPoints"))
    if (held := len(parts[0].split())) != profiles * points:
        raise InputError(
            f"the file declares {profiles * points} heights and holds {held}, so it is incomplete or changed"
        )
    # The later edition, and the drafts before the standard, differ only in their first line.
    first_edition = f"aISO-1.0{header}\n*{parts[0]}\n*\n*\n"
    raw = binary.read_as("sdf", first_edition.encode("ascii", errors="replace"), options)
    date = re.fullmatch(r"(\d\d)(\d\d)((?:19|20)\d\d)(\d\d)(\d\d)", keys.get("CreateDate", ""))
    written = f"{date[3]}-{date[2]}-{date[1]} {date[4]}:{date[5]}" if date else None
    return replace(raw, entries=_KEY.findall(parts[1]), makers_date=written)
