"""Which film a measured thickness belongs to. It goes to one film only, and never by a guess."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

SAME_VISIT = timedelta(days=30)
"""A thickness that names no lot is not for scans that arrived longer than this before or after it."""
_REMEASURED_WITHIN = 0.2
_FAR_FACTOR = 2.5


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
    """It continues the sentence "The thickness of wafer W01 …"."""
    needs_person: bool = True


def place(new: Measurement, films: Sequence[Film], films_to_come: int) -> int | Unplaced:
    """The index of the film that takes a measurement. `films_to_come` counts the pre scans that wait and fit it."""
    # A film that was given another thickness only after this one came may have been meant by this one too.
    lacking = [index for index, film in enumerate(films) if all(old.time > new.time for old in film.measurements)]
    if not lacking and films_to_come:
        return Unplaced("waits for its post scan.", needs_person=False)
    if not films:
        return Unplaced("fits no film. It is used if this wafer's scans arrive.")
    from_this_file = [
        index for index, film in enumerate(films) if any(old.file == new.file for old in film.measurements)
    ]
    candidates = lacking or from_this_file or list(range(len(films)))
    if len(candidates) + films_to_come > 1:
        names = [films[index].description for index in candidates[-6:]] + ["one to come"] * films_to_come
        return Unplaced(f"fits several films: {'; '.join(names)}. Name its lot or step, or enter it for the result.")
    [index] = candidates
    for old in films[index].measurements[-1:]:
        if old.file != new.file and not is_remeasured(old.metres, new.metres):
            return Unplaced(
                f"fits only a film that has quite another one from {old.file}, so it is kept for the next "
                "film. If it is for this one, enter it for the result."
            )
    return index


def is_remeasured(old: float, new: float) -> bool:
    """Whether two thicknesses are as close as two measurements of one film."""
    return math.isclose(old, new, rel_tol=_REMEASURED_WITHIN)


def is_far_from(old: float, new: float) -> bool:
    """Whether a thickness is further from another than a film ever is from its target."""
    return max(old, new) > _FAR_FACTOR * min(old, new) * (1 + 1e-9)
