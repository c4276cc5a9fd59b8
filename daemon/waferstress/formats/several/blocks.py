"""Scans that stand one below the other, each under its own keys."""

import re
from dataclasses import dataclass, field
from itertools import groupby, takewhile

from waferstress.formats.limits import MAX_HEADER_LINES
from waferstress.formats.options import ReadOptions
from waferstress.formats.records.sheets import text_of
from waferstress.formats.several.lines import CONDITIONS, LABELS, is_row, known_entries, lasting
from waferstress.formats.text.headings import heading

_BYTES_OF_A_HEADER = 2**16
_UNITS = {"xy_unit", "z_unit"}


@dataclass
class Block:
    """One scan's lines."""

    first_line: int
    """Its number in the file."""
    header: list[bytes]
    rows: list[bytes] = field(default_factory=list)
    """With any remarks among and below them."""


def top_lines(body: bytes) -> list[bytes]:
    """The lines above a text's first row."""
    return list(takewhile(lambda line: not is_row(line), body[:_BYTES_OF_A_HEADER].split(b"\n", MAX_HEADER_LINES)))


def find_blocks(body: bytes, options: ReadOptions) -> list[Block] | None:
    """None unless the keys that tell scans apart come again with other values. The last block may have no rows yet."""
    top = top_lines(body)
    keys = [key for name, (key, _) in known_entries(top, options).items() if name in (*LABELS, *CONDITIONS)]
    first_row = sum(len(line) + 1 for line in top)
    # Keys are compared by their longest ASCII word, which every encoding spells alike.
    words = [max(re.findall(r"[!-~]+", key), key=len, default=key).encode() for key in keys]
    if not any(body.find(word, first_row) >= 0 for word in words):
        return None
    blocks = _cut(body.split(b"\n"), options)
    return _with_shared_lines(blocks, options) if len(blocks) > 1 else None


def _cut(lines: list[bytes], options: ReadOptions) -> list[Block]:
    runs = [list(run) for _, run in groupby(lines, is_row)]
    blocks, line_number = [Block(1, runs[0])], len(runs[0]) + 1
    opening = _key_of(next((line for line in runs[0] if line.strip()), b""))
    for at in range(1, len(runs)):
        run, rows_below = runs[at], runs[at + 1] if at + 1 < len(runs) else []
        # Where whole files were put end to end, what stands above the next one's first line is a footer.
        start = next((start for start, line in enumerate(run) if opening and _key_of(line) == opening), None)
        if at % 2 == 0 and _starts_a_scan(blocks, run, rows_below, start is not None, options):
            start = start or sum(1 for _ in takewhile(lambda line: not line.strip(), run))
            blocks[-1].rows += run[:start]
            blocks.append(Block(line_number + start, run[start:]))
        else:
            blocks[-1].rows += run
        line_number += len(run)
    return blocks


def _key_of(line: bytes) -> bytes:
    return re.split(rb"[:=,;\t]", line)[0].strip()


def _starts_a_scan(
    blocks: list[Block], lines: list[bytes], rows: list[bytes], opens_like_the_file: bool, options: ReadOptions
) -> bool:
    """Whether the lines between two runs of rows start a scan. A printout may repeat its header on every page."""
    block = blocks[-1]
    before, after = known_entries(block.header, options), known_entries(lines, options)
    changed = {name for name, (_, value) in after.items() if value != before.get(name, ("", ""))[1]}
    if not rows and len(blocks) > 1:
        return opens_like_the_file or not after.keys().isdisjoint(before.keys() & {*LABELS, *CONDITIONS})
    if not rows:
        return opens_like_the_file and not changed.isdisjoint(LABELS)
    starts_again = _position(rows[0]) == _position(block.rows[0])
    return not changed.isdisjoint(LABELS) or (starts_again and not changed.isdisjoint((*CONDITIONS, "angle")))


def _position(row: bytes) -> list[bytes]:
    """A row's first cells. In a matrix or with decimal commas some are heights, so few are taken."""
    cells = re.split(rb"\s*[;\t|]\s*" if re.search(rb"[;\t|]", row) else rb"[\s,]+", row.strip())
    return cells[:2] if len(cells) == 3 else cells[:1]


def _with_shared_lines(blocks: list[Block], options: ReadOptions) -> list[Block]:
    """Give each block what the file says only once: the lines above the first key that comes again, and headings."""
    again = known_entries(blocks[1].header, options).keys()
    fields = [known_entries([line], options).keys() for line in blocks[0].header]
    own_from = next((at for at, names in enumerate(fields) if not names.isdisjoint(again)), 0)
    shared, own = lasting(blocks[0].header[:own_from]), blocks[0].header[own_from:]
    headings = [line for line, names in zip(own, fields[own_from:], strict=True) if names <= _UNITS and line.strip()]
    blocks[0].header = shared + own
    for block in blocks[1:]:
        stated = known_entries(block.header, options).keys()
        kept = [line for line in shared if stated.isdisjoint(known_entries([line], options))]
        has_headings = any(_is_headings(line, options) for line in block.header)
        block.header = [line for line in kept if line not in block.header] + block.header
        block.header += [] if has_headings else [line for line in headings if line not in block.header]
    return blocks


def _is_headings(line: bytes, options: ReadOptions) -> bool:
    roles = [heading(cell).role for cell in re.split(r"[,;|\t]|\s{2,}", text_of(line, options))[:20]]
    return any(role and role[0] != "angle" for role in roles)
