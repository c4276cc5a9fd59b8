"""A map from a KLA-Tencor profiler: a row for each trace, led by its number, in ångström."""

import re
from dataclasses import replace

import numpy as np

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.readers.grid import grid_scan, settled_spacing
from waferstress.formats.readers.makers.blocks import grid_shape, read_rows
from waferstress.formats.readers.makers.kla_tencor import ANGSTROM, resolution
from waferstress.formats.readers.raw_scan import RawScan
from waferstress.formats.readers.stated_units import find_unit
from waferstress.formats.text.key_values import entries_of, value_of

_BLOCK = re.compile(r'^"?(Trace|Raw)"?[\t,; ]+"?Data"?[\t,; ]*$', re.MULTILINE | re.IGNORECASE)
_LONGEST_HEADER = 2**18


def read(text: str, options: ReadOptions) -> RawScan | None:
    """Read a KLA-Tencor map. None for any other text."""
    if "number of traces" not in text[:_LONGEST_HEADER].casefold() or not (blocks := list(_BLOCK.finditer(text))):
        return None
    header = re.sub(r"(?<=\S) {2,}|(?<=[a-z]) (?=\d)|(?<=^Data) ", "\t", text[: blocks[0].start()])
    entries = entries_of(header.split("\n"), "\t", options)
    traces, points = grid_shape(value_of(entries, "numberoftraces"), value_of(entries, "numberofpoints"))
    # Trace Data may be levelled and filtered, trace by trace.
    at = next((at for at, block in enumerate(blocks) if block[1].casefold() == "raw"), 0)
    end = blocks[at + 1].start() if at + 1 < len(blocks) else len(text)
    rows = read_rows(text, blocks[at].end() + 1, end, (traces, points + 1), options.decimal)
    if (np.diff(rows[:, 0]) != 1).any():
        raise InputError("its traces are not numbered in order; export it again")
    pitches = [resolution(value_of(entries, f"{axis}resolution") or "0", f"{axis.upper()}-Resolution") for axis in "xy"]
    spacing = settled_spacing(pitches[0], pitches[1 if traces > 1 else 0], options)
    unit = find_unit("z_unit", None, entries, options.model_copy(update={"z_unit": "A"}))
    note = ANGSTROM.note if unit.metres == ANGSTROM.metres else unit.note
    raw = grid_scan("KLA-Tencor map", rows[:, 1:] * unit.metres, spacing, entries, note)
    return replace(
        raw, rows=None, saved_as=value_of(entries, "data"), notes={"block": f"{blocks[at][1]} Data", **raw.notes}
    )
