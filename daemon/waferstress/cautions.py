"""A warning, as the readers, the pairing and the analysis raise it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Caution:
    """One entry of a result's `warnings`: a stable code, and a sentence that an operator can act on."""

    code: str
    message: str
