"""What a file's path suggests beyond its labels: whose scan it is, and of which film."""

import re
from collections.abc import Iterable, Sequence

from waferstress.scan import label_key

_PHASES = {"pre", "post", "before", "after", "vorher", "nachher", "first", "single", "predep", "postdep"}
_MONTHS = (
    "jan(uary?)?|feb(ruary?)?|mar(ch)?|märz|apr(il)?|ma[yi]|jun[ei]?|jul[yi]?|aug(ust)?|sep(t|tember)?|o[ck]t(ober)?"
    "|nov(ember)?|de[cz](ember)?|(mon|tues|wednes|thurs|fri|satur|sun)day"
)
_DATE = re.compile(
    r"(?<!\d)(?:\d{4}[-_. ]\d\d?(?:[-_. ]\d\d?)?|\d\d?[-_. ]\d\d?[-_. ]\d{2,4}|\d{8}|\d{6})"
    r"(?:[t_ -]\d\d[-_.:h]?\d\d(?:[-_.:]?\d\d)?)?(?!\d)"
    rf"|(?<![^\W\d_])(?:\d\d?[-_. ]?)?(?:{_MONTHS})(?![^\W\d_])[-_. ,\d]*"
    r"|(?<![^\W_])(?:day|week|wk|kw|cw|ww|q)[-_ ]?\d+"
)
_OF_NOBODY = re.compile(
    "|".join(_PHASES) + "|dep(o|osition|osited)?|bare|blank|coated|film|initial|final|scans?|measurements?|data"
    "|exports?|done|old|new|archive|lot|wafer|anneal(ed)?|strip(ped)?|etch(ed)?"
)
"""Words in a folder's name that don't say whose it is."""
_OF_NO_FILM = re.compile(
    ".|dep(o|osition|osited)?|as|scan|meas(urement)?|rep(eat|eated)?|again|re(scan|do|try|measure|measured|measurement)"
    "|new|old|final|copy|of|kopie|copi[ea]|edited|fixed|corrected|run|try|export|data|csv|txt|deg(rees?)?|line|angle"
    "|days?|hours?|hrs?|min|weeks?|later|aged|heat(ing)?|cool(ing)?|up|down|hold|rt|cycle|[nu]m"
)
"""Words in a file's name that don't say which film it is of."""


def home_of(path: str, labels: Iterable[str | None]) -> tuple[str, ...]:
    """The path's folders, less whatever only tells a date, a phase or one of the scan's own labels."""
    homes = []
    keys = sorted({label_key(label) for label in labels if label}, key=len, reverse=True)
    for folder in label_key(path).split("/")[:-1]:
        words = re.findall(r"[^\W_]+", _without(_DATE.sub(" ", folder), keys))
        words = [word for word in words if not _OF_NOBODY.fullmatch(word)]
        if not all(word.isdigit() for word in words):
            homes.append("".join(words))
    return tuple(homes)


def film_words(path: str, phase_words: Sequence[str], labels: Iterable[str | None]) -> frozenset[str]:
    """The words that follow the phase in a file's name, such as "metal" in S7_post_metal_2.csv."""
    stem = re.sub(r"\.[a-z]\w{0,4}$", "", label_key(path).rpartition("/")[2])
    keys = sorted({label_key(label) for label in labels if label}, key=len, reverse=True)
    words = re.findall(r"[^\W\d_]+", _DATE.sub(" ", _without(stem, keys)))
    phase = next((place for place, word in enumerate(words) if word in _PHASES or word in phase_words), len(words))
    return frozenset(word for word in words[phase + 1 :] if not _OF_NO_FILM.fullmatch(word))


def _without(text: str, keys: Sequence[str]) -> str:
    for key in keys:
        if key in text:
            text = re.sub(rf"(?<![^\W_]){re.escape(key)}(?![^\W_])", " ", text)
    return text
