"""Cuts a file into its scans, whichever way it holds them."""

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.records.sheets import sheets_of
from waferstress.formats.records.table import find_sections
from waferstress.formats.several.heights import split_heights
from waferstress.formats.several.pieces import Split
from waferstress.formats.several.record_rows import split_records


def split(data: bytes, name: str, options: ReadOptions, finished: bool = False) -> Split | None:
    """The scans in a table of records, or in a file of heights that holds several.

    None for any other file, also for one that can't be read: `parse` says why. A last scan that may be half-written
    is left out. With `finished`, nobody is writing any more, and it is left out only if it is visibly cut short.
    """
    try:
        sheets = sheets_of(data, options)
        tables = [(sheet, sections) for sheet in sheets if (sections := find_sections(sheet.body, options))]
        return split_records(tables, options, finished) if tables else split_heights(sheets, options, finished)
    except InputError:
        return None
