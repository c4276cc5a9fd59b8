"""A text file or a workbook as text, so that all that follows needn't know which it was."""

from collections.abc import Sequence
from dataclasses import dataclass

from waferstress.formats.options import ReadOptions
from waferstress.formats.text import workbook
from waferstress.formats.text.decoding import ASSUMED_ENCODING, decode


@dataclass(frozen=True)
class Document:
    """A file's text with LF line ends. A workbook's is that of one sheet, with tabs between its cells."""

    text: str
    encoding: str | None = None
    """None for a workbook."""
    sheet: str | None = None
    other_sheets: Sequence[str] = ()
    """Their lines, where header keys may stand."""

    @property
    def is_encoding_assumed(self) -> bool:
        return self.encoding == ASSUMED_ENCODING


def open_document(data: bytes, options: ReadOptions) -> Document | None:
    """None for a binary file that is no workbook."""
    if workbook.is_workbook(data):
        text, sheet, beside = workbook.sheet_text(data, options)
        return Document(text, None, sheet, beside)
    decoded = decode(data, options.encoding)
    return Document(*decoded) if decoded else None
