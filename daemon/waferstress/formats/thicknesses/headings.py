"""Which column of a list or map holds the film's thickness."""

import re
from collections.abc import Sequence

from waferstress.errors import InputError
from waferstress.formats.options import ReadOptions
from waferstress.formats.text.dialect import quoted
from waferstress.formats.text.headings import Heading, comparable
from waferstress.formats.text.key_values import field_of
from waferstress.units import length_unit

THICKNESS = re.compile(r"(?:film |layer )?thick(?:ness)?|thk|(?:schicht)?dicke|[ée]paisseur|espesor|膜厚|厚度", re.I)
_NOT_THE_FILM = re.compile(
    r"substrate|wafer|rough|err|std|sigma|dev|uncert|tol|range|uniform|target|nominal|spec|min(?!a)|max|[±%σ]", re.I
)
_SYMBOLS = ("d", "t", "d1", "t1", "tf")


def film_column(headings: Sequence[Heading], options: ReadOptions) -> int | None:
    """The column that says most plainly that it is the film's thickness. Refuses two that say it equally."""
    ranks = {at: rank for at, label in enumerate(headings) if (rank := _rank(label, options)) is not None}
    best = [at for at, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) > 1:
        first, second = (quoted(headings[at].text) for at in best[:2])
        raise InputError(f"both {first} and {second} could be meant; head only the right one 'Film thickness'")
    return best[0] if best else None


def _rank(label: Heading, options: ReadOptions) -> int | None:
    known = field_of(label.text, options)
    if known:
        return known[1] if known[0] == "film_thickness" else None
    if "film_thickness" in options.header_keys or _NOT_THE_FILM.search(label.text):
        return None
    if THICKNESS.fullmatch(label.name):
        return 10
    if THICKNESS.search(label.name):
        return 11
    return 12 if comparable(label.name) in _SYMBOLS and length_unit(label.unit or "") else None
