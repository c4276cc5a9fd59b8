"""What a search means, for a server that finds rows before the page sees them.

templates/index/search.js gives the same meaning in the browser, and a test holds the two together.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import datetime

from waferstress.reports.wording import verdict_of, visible
from waferstress.results.row import FILE_SEPARATOR, Row

# In the search text, one of these marks stands before the field that a term such as `lot:L1` asks for.
# `visible` spells out any such character in users' text.
_MARKS = {"wafer": "\x01", "lot": "\x02", "step": "\x03", "recipe": "\x04"}
_TERM = re.compile(rf'(?:({"|".join(_MARKS)}):(?=\S))?(?:"((?:[^"]|"")+)"|(\S+))')
_DATE = re.compile(r"[0-9]{4}-[0-9-]*")
# The day of a result is written in other letters, so that only a term that looks like a date finds it. Otherwise wafer
# 07 would be lost among all of July. Whatever looks like a date in its other fields is repeated in those letters.
_DATE_LETTERS = str.maketrans("0123456789-", "".join(map(chr, range(0x0E, 0x19))))


def other_words(row: Row) -> list[str]:
    """What finds a row, beside its labels, verdict and warnings."""
    files = [*row.pre_file.split(FILE_SEPARATOR), *row.post_file.split(FILE_SEPARATOR)]
    words = [*files, row.operator, row.substrate, *row.header.values(), *row.also_known_by]
    return [word for word in dict.fromkeys(words) if word]


def search_text(row: Row) -> str:
    """All that finds a row, with one field on a line. A row that matches a query contains each of its `needles`."""
    labels = {"wafer": row.wafer_id, "lot": row.lot, "step": row.step, "recipe": row.recipe}
    codes = row.warnings.split()
    words = [
        *labels.values(),
        row.result_id,
        verdict_of(row).words,
        *codes,
        *(code.replace("_", " ") for code in codes),
    ]
    lines = [_field(word) for word in (*words, *other_words(row)) if word]
    lines += [_MARKS[name] + _field(label) for name, label in labels.items() if label]
    day = datetime.fromisoformat(row.measured_at).astimezone().date().isoformat()
    dates = dict.fromkeys([day, *_DATE.findall("\n".join(lines))])
    return "\n".join(["", *lines, *(date.translate(_DATE_LETTERS) for date in dates), ""])


def needles(query: str) -> list[str]:
    """Pieces of text that the `search_text` of every match contains."""
    return [piece for pieces in _terms(query) for piece in pieces if piece]


def matches(row: Row, query: str) -> bool:
    text = search_text(row)
    return all(_holds(text, pieces) for pieces in _terms(query))


def _terms(query: str) -> Iterator[Sequence[str]]:
    """Each term, as pieces that one line must hold in order."""
    for name, quoted, word in _TERM.findall(_folded(query)):
        term = quoted.replace('""', '"').strip() if quoted else word.removeprefix('"')
        if quoted:
            yield [f"\n{_MARKS.get(name, '')}{term}\n"]
        elif name:
            yield f"\n{_MARKS[name]}{term}\n".split("*")
        elif _DATE.fullmatch(term):
            yield [term.translate(_DATE_LETTERS)]
        else:
            yield term.split("*")


def _holds(text: str, pieces: Sequence[str]) -> bool:
    if len(pieces) == 1:
        return pieces[0] in text
    return any(_in_order(f"\n{line}\n", pieces) for line in text.split("\n"))


def _in_order(line: str, pieces: Sequence[str]) -> bool:
    start = 0
    for piece in pieces:
        if (found := line.find(piece, start)) < 0:
            return False
        start = found + len(piece)
    return True


def _field(text: str) -> str:
    return _folded(visible(text).strip())


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).lower()
