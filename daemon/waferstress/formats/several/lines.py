"""What a line in a file of heights is: a row of numbers, or keys that may tell one scan from the next."""

import re
from collections.abc import Iterable

from waferstress.formats.options import ReadOptions
from waferstress.formats.records.sheets import text_of
from waferstress.formats.text.key_values import KeyValue, entries_of, field_of

LABELS = ("wafer_id", "lot", "phase")
"""Where one of these changes, another scan starts."""
CONDITIONS = ("step", "measured_at", "time", "temperature")
"""These may also change within a scan. Another one starts only if the positions start again too."""

_NUMBER = rb"[-+]?\.?\d++(?:\.\d*+)?(?:[eE][-+]?\d+)?"
_STARTS_WITH_NUMBER = re.compile(rb'[\s",;]*+%b"?(?:[\s,;|]|$)' % _NUMBER)
_ENDS_IN_NUMBERS = re.compile(rb'(?:[\s,;|"]++[-+]?\d++(?:[.,]\d++)?(?:[eE][-+]?\d+)?){2}[\s,;|"]*$')
_OF_THE_SAVE = re.compile(rb'[\s#%"]*(?:export|saved|printed|created|generated|(?:number of )?(?:rows|scans)\b)', re.I)


def is_row(line: bytes) -> bool:
    """A row starts with a number or, after labels such as the wafer's ID, ends in two."""
    if _STARTS_WITH_NUMBER.match(line):
        return True
    return not line.startswith((b"#", b"%")) and b": " not in line and _ENDS_IN_NUMBERS.search(line[-200:]) is not None


def known_entries(lines: Iterable[bytes], options: ReadOptions) -> dict[str, KeyValue]:
    """The entries that mean something to us, by field."""
    entries = entries_of([text_of(line, options) for line in lines if line.strip()], None, options)
    ranked = [(known, entry) for entry in entries if (known := field_of(entry[0], options))]
    return {field: entry for (field, _), entry in sorted(ranked, key=lambda each: -each[0][1])}


def lasting(lines: Iterable[bytes]) -> list[bytes]:
    """Leave out what describes the save itself, and would make every scan in the file look edited each time."""
    return [line for line in lines if not _OF_THE_SAVE.match(line)]
