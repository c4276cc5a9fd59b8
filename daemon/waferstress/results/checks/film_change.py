"""Notice when a pair's names speak of something other than a film deposited on the front."""

import re
from collections.abc import Iterator
from pathlib import PureWindowsPath

from waferstress.inputs import INPUTS, Caution
from waferstress.recipes import Setup
from waferstress.scan import Scan

# People run words together, as in "postetch". Without this list, "stretch" and "secure" would count too.
_START = r"\b(?:pre|post|after|before|wet|dry|plasma|uv|oxide|ox|nitride|poly|metal|film|resist|pr|hf|boe|re)?"
_SIGNS = {
    "removed": re.compile(
        rf"{_START}(?:strip(?:s|ped|ping)?|etch(?:e[ds]|ing| ?back)?|remov(?:al|ed?)|ash(?:ed|ing)?|boe|bhf|d?rie)\b"
    ),
    "treated": re.compile(
        rf"(?<!un)anneal|implant|{_START}(?:cur(?:e[ds]?|ing)|rt[ap]|(?:hard)?bak(?:ed?|ing)|sinter(?:ed|ing)?)\b"
    ),
    "back": re.compile(r"back ?side|(?<!etch )\bback\b(?! ?(?:up|end))"),
}
# These are films that get deposited.
_FILMS = re.compile(r"etch ?(?:stop|mask)")
_NOT_FILLED_IN = ("", "n a", "na", "none", "null", "nan", "unknown", "tbd")
_MEANINGS = {
    "removed": ("film_change", "a film that was removed", "the sign is wrong"),
    "treated": ("film_change", "a treatment of a film", "the number is only the change of its stress"),
    "back": ("film_side", "the back side", "the sign is wrong"),
}


def film_change_unclear(pre: Scan | None, post: Scan, setup: Setup) -> Iterator[Caution]:
    """One warning for all the hints that no stated input answers."""
    first_hints: dict[str, str] = {}
    for value, where in _hints(pre, post, setup):
        if _MEANINGS[value][0] not in setup.origins:
            first_hints.setdefault(value, where)
    sentences = []
    for value, where in first_hints.items():
        name, meaning, harm = _MEANINGS[value]
        declared = INPUTS[name]
        sentences.append(
            f"{where} speaks of {meaning}, but no {declared.label} is stated, so '{declared.default}' was assumed "
            f"and perhaps {harm}. Reprocess with {declared.flag} {value}, or with {declared.flag} {declared.default}."
        )
    sentences += _unread_values(post, setup)
    if sentences:
        yield Caution("film_change_unclear", " ".join(sentences))


def with_fitting_advice(warning: Caution, pre: Scan | None, post: Scan, setup: Setup) -> Caution:
    """The scan manager's advice for `earlier_film` is for a stack, and would mislead where no film was added."""
    if warning.code != "earlier_film" or "film_change" in setup.origins:
        return warning
    change = next((value for value, _ in _hints(pre, post, setup) if _MEANINGS[value][0] == "film_change"), None)
    if change is None:
        return warning
    message = (
        f"A film was measured between these two scans. If that film has since been {change}, and none added, "
        f"reprocess with --film-change {change}."
    )
    return Caution(warning.code, message)


def _unread_values(post: Scan, setup: Setup) -> Iterator[str]:
    """A header that tries to state the input in words that we don't know."""
    for key, text in post.header.extra.items():
        for declared in (INPUTS["film_change"], INPUTS["film_side"]):
            named = _words(key).replace(" ", "") in declared.header_names
            if named and _words(text) not in _NOT_FILLED_IN and declared.name not in setup.origins:
                yield (
                    f"The post scan's {declared.label} '{text}' is not understood, so '{declared.default}' was "
                    f"assumed. Reprocess with {declared.flag}."
                )


def _hints(pre: Scan | None, post: Scan, setup: Setup) -> Iterator[tuple[str, str]]:
    """Each value of `film_change` or `film_side` that something suggests, and what that is."""
    # An earlier layer's post scan can be the reference, and what it says is about that layer.
    own_pre = pre if pre and pre.header.phase != "post" else None
    names = [("step", setup.step), ("recipe", setup.recipe)]
    for scan in filter(None, (post, own_pre)):
        names += [("step", scan.header.step), ("recipe", scan.header.recipe)]
        names += [("file name", PureWindowsPath(file.name).name) for file in scan.files]
    for kind, name in names:
        words = _words(name or "")
        yield from ((value, f"The {kind} '{name}'") for value, sign in _SIGNS.items() if sign.search(words))
    if own_pre:
        stated = (own_pre.header.film_change, own_pre.header.film_side)
        yield from ((value, "The pre scan's header") for value in stated if value in _MEANINGS)


def _words(name: str) -> str:
    """In lower case, with single spaces where the name has punctuation, digits or a new capital."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return _FILMS.sub("", " ".join(re.findall(r"[^\W\d_]+", spaced.lower())))
