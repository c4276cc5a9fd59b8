"""Bytes to text, whatever program saved them."""

import codecs
import re

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice

ASSUMED_ENCODING = "cp1252 (assumed)"
ENCODING_ADVICE = f"save the file as UTF-8, or name its code page with {option_advice('encoding', 'gbk')}"

# UTF-32 stands first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UNMARKED = (
    (re.compile(rb"(?:[\t\n\r -\xff]\0)"), "utf-16-le"),
    (re.compile(rb"(?:\0[\t\n\r -\xff])"), "utf-16-be"),
)
_CP1252 = bytes(range(256)).decode("cp1252", errors="replace")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_NOT_WESTERN = re.compile(r"[^\x00-\x7fÀ-ÿµ°]|[^\x00-\x7f]{3}")


def decode(data: bytes, encoding: str | None) -> tuple[str, str] | None:
    """Decode a file: its text with LF line ends, and its encoding. None for a binary file."""
    marked = marked_encoding(data)
    if marked is None and (b"\0" in data or len(_CONTROL.findall(data, 0, 512)) > 8):
        if _CONTROL.search(data.rstrip(b"\0")):
            return None
        raise InputError("the file is incomplete: it ends in zero bytes, as an unfinished copy does; copy it again")
    text, used = _decoded(data, marked, encoding)
    if "\r" in text:
        # Dektak ends some lines with CR CR LF.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\ufeff", "").rstrip("\x1a"), used


def is_garbled(text: str) -> bool:
    """Whether text that was decoded as cp1252 was more likely saved in another code page."""
    return _NOT_WESTERN.search(text) is not None


def marked_encoding(data: bytes) -> str | None:
    """The Unicode encoding that a file's first bytes show, if they show one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    for character, encoding in _UNMARKED:
        # Counted at even places only, since either order matches the other one byte on.
        if b"\0" in head and sum(match.start() % 2 == 0 for match in character.finditer(head)) > 0.45 * len(head):
            return encoding
    return None


def _decoded(data: bytes, marked: str | None, named: str | None) -> tuple[str, str]:
    # Text in a code page is hardly ever valid UTF-8 by chance, so one source can hold files of both kinds.
    # ASCII is left to the named encoding, which may use seven bits for other characters.
    encodings = [marked] if marked else [named or "utf-8"] if data.isascii() else ["utf-8", named]
    for encoding in filter(None, encodings):
        try:
            return data.decode(encoding), encoding
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError) and error.end >= len(data) - 1 and marked:
                raise InputError("the file is incomplete: it ends within a character; export it again") from None
    if marked or named:
        raise InputError(f"the file is not valid {marked or named} text; {ENCODING_ADVICE}")
    # What is valid UTF-8 stays so, for files that two programs have written to.
    text = data.decode("utf-8", errors="surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda byte: _CP1252[ord(byte[0]) - 0xDC00], text), ASSUMED_ENCODING
