"""A file's text as bytes that can be cut at line ends, so that each part reads as it did in the whole."""

import codecs
import re
from dataclasses import dataclass

from waferstress.errors import InputError
from waferstress.formats.limits import check_size
from waferstress.formats.options import ReadOptions
from waferstress.formats.text import workbook
from waferstress.formats.text.decoding import ASSUMED_ENCODING, decode, marked_encoding

_BINARY = re.compile(rb"\A[^\n]*\0|[\x01-\x08]")


@dataclass(frozen=True)
class Sheet:
    """A text file, or one sheet of a workbook."""

    body: bytes
    """With LF line ends, in an encoding that spells ASCII as ASCII."""
    mark: bytes = b""
    """What a part must start with to be decoded like the whole."""
    name: str | None = None
    """None for a text file."""

    def place(self, line: int) -> str:
        return f"line {line}" if self.name is None else f"row {line} of sheet '{self.name}'"


def sheets_of(data: bytes, options: ReadOptions) -> list[Sheet]:
    """Empty for a binary file. Raises InputError for a damaged workbook."""
    check_size(len(data))
    if workbook.is_workbook(data):
        texts = workbook.sheets(data, options.sheet)
        return [Sheet(text.encode(errors="replace"), codecs.BOM_UTF8, name) for name, text in texts.items()]
    # A file that is being written may end within a character, or in the zeros that Windows fills a copy with.
    encoding = marked_encoding(data)
    if encoding not in (None, "utf-8"):
        data = data.decode(str(encoding), errors="ignore").encode()
    body = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    # Zeros further down are what a power cut leaves in a log. They spoil only the scan that they stand in.
    if _BINARY.search(body, 0, 512):
        return []
    if b"\r" in body:
        body = body.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return [Sheet(body, codecs.BOM_UTF8 if encoding not in (None, "utf-8") else b"")]


def text_and_encoding(lines: bytes, options: ReadOptions) -> tuple[str, str]:
    """Decode some lines of a sheet. Raises InputError if they are not in the encoding that the options name."""
    if lines.isascii():
        return lines.decode(), "utf-8"
    return decode(lines, options.encoding) or (lines.decode("cp1252", errors="replace"), ASSUMED_ENCODING)


def text_of(lines: bytes, options: ReadOptions) -> str:
    """Decode some lines to see what they are. One that can't be decoded is refused later, when its scan is read."""
    try:
        return text_and_encoding(lines, options)[0]
    except InputError:
        return lines.decode(errors="replace")
