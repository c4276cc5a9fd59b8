"""Cuts a file of heights into its scans: by sheets, by blocks, and by the labels on its rows."""

import re

from waferstress.formats.metadata.file_names import from_name
from waferstress.formats.options import ReadOptions
from waferstress.formats.records.sheets import Sheet
from waferstress.formats.several.blocks import Block, find_blocks, top_lines
from waferstress.formats.several.labelled_rows import cut_by_labels, find_key_columns, may_hold_several
from waferstress.formats.several.lines import is_row, known_entries
from waferstress.formats.several.pieces import Piece, Split

_ROWS_OF_A_SCAN = 10


def split_heights(sheets: list[Sheet], options: ReadOptions, finished: bool) -> Split | None:
    if options.table_lines:
        return None
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if sum(map(is_row, sheet.body[: 2**16].split(b"\n"))) >= _ROWS_OF_A_SCAN]
    if len(sheets) > 1:
        return _split_sheets(sheets, options)
    return _split_text(sheets[0], options, finished) if sheets else None


def _split_text(sheet: Sheet, options: ReadOptions, finished: bool) -> Split | None:
    body = sheet.body if finished else _without_open_line(sheet.body)
    blocks = _blocks(body, options)
    if blocks is None:
        return None
    pieces = [_piece(block, sheet) for block in blocks]
    if _has_all_rows(blocks, options, finished or sheet.name is not None):
        return Split(pieces, waiting=None if len(body) == len(sheet.body) else "the last line")
    return Split(pieces[:-1], waiting=pieces[-1].place)


def _blocks(body: bytes, options: ReadOptions) -> list[Block] | None:
    if blocks := find_blocks(body, options):
        return [scan for block in blocks for scan in cut_by_labels(block, options)]
    scans = cut_by_labels(Block(1, [], body.split(b"\n")), options) if may_hold_several(body, options) else []
    return scans if len(scans) > 1 else None


def _split_sheets(sheets: list[Sheet], options: ReadOptions) -> Split | None:
    """Sheets are scans only if each says which phase it is, in its keys, its columns or its name."""
    pieces = []
    for sheet in sheets:
        top = top_lines(sheet.body)
        columns = find_key_columns(top, options)
        stated = {*known_entries(top, options), *(columns.fields if columns else ())}
        named = {key: value for key, value in from_name(str(sheet.name), options).items() if key not in stated}
        if "phase" not in stated and "phase" not in named:
            return None
        keys = [f"# {options.header_keys.get(key, key)}: {value}".encode() for key, value in named.items()]
        for block in _blocks(sheet.body, options) or [Block(1, top, sheet.body.split(b"\n")[len(top) :])]:
            pieces.append(_piece(Block(block.first_line, keys + block.header, block.rows), sheet))
    return Split(pieces)


def _piece(block: Block, sheet: Sheet) -> Piece:
    return Piece(sheet.mark + b"\n".join(block.header + block.rows).rstrip() + b"\n", sheet.place(block.first_line))


def _without_open_line(body: bytes) -> bytes:
    """Drop a last line that has no line end, unless it is spelled just like the row above."""
    end = body.rfind(b"\n") + 1
    last, above = body[end:], body[body.rfind(b"\n", 0, max(end - 1, 0)) + 1 : end].rstrip()
    if not last or (is_row(last) and _spelling(last) == _spelling(above) and re.search(rb"[.,]\d+$", last)):
        return body
    return body[:end]


def _spelling(row: bytes) -> bytes:
    """A row without its signs and whole numbers, and with a zero for each decimal."""
    return re.sub(rb"\d", b"0", re.sub(rb"(?<![\d.])[-+ ]*\d+(?=\D)", b"", row))


def _count_rows(block: Block) -> int:
    """Without the footers. Where the rows end in a remark, so that none looks like one, every line counts."""
    return sum(map(is_row, block.rows)) or len(block.rows)


def _has_all_rows(blocks: list[Block], options: ReadOptions, finished: bool) -> bool:
    """Nothing marks the end of the last scan, so its rows are counted against its header, or else the scan before."""
    rows, rows_before = _count_rows(blocks[-1]), _count_rows(blocks[-2])
    if not rows or finished:
        return rows > 0
    stated = known_entries(blocks[-1].header, options).get("points", ("", ""))[1]
    stated_before = known_entries(blocks[-2].header, options).get("points", ("", ""))[1]
    # In some layouts a row holds several points.
    return rows >= (int(stated) if stated.isdecimal() and stated_before == str(rows_before) else rows_before)
