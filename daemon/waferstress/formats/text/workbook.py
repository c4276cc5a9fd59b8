"""Workbooks (xlsx, xls, xlsb, ods). A sheet is turned into text, and then read like any other table."""

import datetime
import io
import re
import zipfile
from typing import Any

from waferstress.errors import InputError
from waferstress.formats.advice import option_advice
from waferstress.formats.limits import MAX_HEADER_LINES, MAX_UNPACKED_BYTES, check_size
from waferstress.formats.options import ReadOptions
from waferstress.formats.text.sheet_extent import check_extent

_OLD_EXCEL = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_DECIMAL_COMMA = re.compile(r"\s*-?\d+,\d+\s*")
_DATA_ROW = re.compile(r"^.*?(?:^|[\t;, ])-?\d[\d.,e+-]*(?:[\t;, ]+-?\d|$)", re.MULTILINE)


def is_workbook(data: bytes) -> bool:
    """Whether a file is a workbook. Refuses any archive that would unpack past the limit, before a library opens it."""
    if data.startswith(_OLD_EXCEL):
        return "Workbook".encode("utf-16-le") in data
    if not data.startswith(b"PK\x03\x04"):
        return False
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise InputError("the workbook or archive is incomplete or damaged; save it again") from None
    check_size(sum(member.file_size for member in members), MAX_UNPACKED_BYTES, "the unpacked file")
    return any(member.filename.startswith("xl/workbook.") or member.filename == "content.xml" for member in members)


def sheet_text(data: bytes, options: ReadOptions) -> tuple[str, str, list[str]]:
    """The scan's sheet as tab-separated text, a line for each row; its name; and the lines of the other sheets."""
    texts = sheets(data, options.sheet)
    rows = {name: len(_DATA_ROW.findall(text, 0, 2**20)) for name, text in texts.items()}
    tables = [name for name in texts if rows[name] >= 10]
    if len(tables) > 1:
        raise InputError(
            f"the sheets {_listed(tables)} all hold tables; choose one with {option_advice('sheet', tables[0])}"
        )
    name = max(rows, key=lambda name: rows[name])
    text = texts.pop(name)
    return text, name, "".join(texts.values()).split("\n")[:MAX_HEADER_LINES]


def sheets(data: bytes, wanted: str | None) -> dict[str, str]:
    """Each visible sheet, or the wanted one, as tab-separated text by its name."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if not data.startswith(_OLD_EXCEL):
            check_extent(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        found = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if wanted is None:
            names = [sheet.name for sheet in found if sheet.visible == SheetVisibleEnum.Visible]
        else:
            names = [sheet.name for sheet in found if sheet.name.strip().casefold() == wanted.strip().casefold()]
        if not names:
            there = _listed([sheet.name for sheet in found])
            raise InputError(
                f"the sheet to read is not among {there}; choose one with {option_advice('sheet', 'Sheet1')}"
            )
        return {name: _text(book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in names}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is no Exception.
        raise InputError(f"the workbook is damaged or has a password ({error}); save it again without one") from None


def _text(rows: list[list[Any]]) -> str:
    # Numbers that were pasted as text keep their decimal comma, and the true numbers must then match them.
    typed = sum(isinstance(cell, str) and bool(_DECIMAL_COMMA.fullmatch(cell)) for row in rows[:200] for cell in row)
    mark = "," if typed > 5 else "."
    return "".join("\t".join([_cell(cell, mark) for cell in row]) + "\n" for row in rows)


def _cell(value: object, mark: str) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text.replace(".", mark) + ("0" if mark == "," and text[-4:-3] == "." and "e" not in text else "")
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    text = re.sub(r"[\t\r\n]+", " ", str(value))
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names))
