"""Which film a measured thickness belongs to. It goes to one film only, and never by a guess."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

SAME_VISIT = timedelta(days=30)
"""A thickness that names no lot is not for scans that arrived longer than this before or after it."""
_REMEASURED_WITHIN = 0.2


@dataclass(frozen=True)
class Measurement:
    """One row of an ellipsometer's list, or its map."""

    file: str
    metres: float
    time: float
    """When it arrived; or once a film has it, when that was."""


@dataclass(frozen=True)
class Film:
    """A film that a measurement's wafer, lot and step fit."""

    description: str
    measurements: tuple[Measurement, ...]
    """Those that it has been given already."""


@dataclass(frozen=True)
class Unplaced:
    reason: str
    needs_person: bool = True


def place(new: Measurement, films: Sequence[Film], films_to_come: int) -> int | Unplaced:
    """The index of the film that takes a measurement. `films_to_come` counts the pre scans that wait and fit it."""
    # A film that was given another thickness only after this one came may have been meant by this one too.
    lacking = [index for index, film in enumerate(films) if all(old.time > new.time for old in film.measurements)]
    if not lacking and films_to_come:
        return Unplaced("Waiting for the wafer's post scan.", needs_person=False)
    if not films:
        return Unplaced("It fits no film. It is used if this wafer's scans arrive.")
    from_this_file = [
        index for index, film in enumerate(films) if any(old.file == new.file for old in film.measurements)
    ]
    candidates = lacking or from_this_file or list(range(len(films)))
    if len(candidates) + films_to_come > 1:
        names = [films[index].description for index in candidates[-6:]] + ["one to come"] * films_to_come
        return Unplaced(f"It fits several films: {'; '.join(names)}. Name its lot or step, or enter it for the result.")
    [index] = candidates
    for old in films[index].measurements[-1:]:
        if old.file != new.file and not math.isclose(old.metres, new.metres, rel_tol=_REMEASURED_WITHIN):
            return Unplaced(
                f"The only film that it fits has quite another thickness from {old.file}, so it is kept for the next "
                "film. If it is for this one, enter it for the result."
            )
    return index
