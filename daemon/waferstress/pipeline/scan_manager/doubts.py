"""Warnings that only the stored scans around a pair can raise. They are part of its id, so each makes a revision."""

from collections.abc import Iterator, Mapping, Sequence

from waferstress.inputs import Caution
from waferstress.pairing.thicknesses import is_far_from, is_remeasured
from waferstress.pairing.values import KnownScan, Pair, agree
from waferstress.pipeline.scan_manager.corrections import combined, in_force
from waferstress.store.events import Corrected
from waferstress.units import format_length


def same_scan(pair: Pair, twins: Mapping[str, KnownScan]) -> Iterator[Caution]:
    """`twins` has, by a scan's id, the scan of another wafer ID that has its points."""
    for scan in (*pair.post, *pair.pre, *pair.before_step):
        if twin := twins.get(scan.id):
            message = (
                f"The {scan.phase} scan {scan.name} has the very same points as {twin.name} ({twin.id}) of wafer "
                f"{twin.wafer_id}, so one of the two has the wrong ID. Withdraw that one."
            )
            yield Caution("same_scan", message)
            return


def thickness_doubtful(pair: Pair, corrections: Sequence[Corrected], unmeasured: Sequence[Pair]) -> Iterator[Caution]:
    """A measured thickness that overrules quite another one may be of another film.

    `unmeasured` has the scope's pairs that have been given no measured thickness.
    """
    post = pair.post[0]
    measured = [(each.by, metres) for each in corrections if each.row and (metres := _film_thickness([each]))]
    if not measured or _film_thickness(in_force(corrections)):
        return
    file, metres = measured[-1]
    overruled = measured[-2][1] if len(measured) > 1 else post.film_thickness
    if overruled is None:
        return
    later = (other.post[0] for other in unmeasured if other.post[0].time > post.time and not other.deposition)
    has_later_film = any(scan.wafer_key == post.wafer_key and agree(scan.lot_key, post.lot_key) for scan in later)
    may_be_the_next_films = len(measured) > 1 and has_later_film and not is_remeasured(overruled, metres)
    if is_far_from(overruled, metres) or may_be_the_next_films:
        message = (
            f"{file} gives the film's thickness as {format_length(metres)}, where it was {format_length(overruled)}. "
            "It may be of another layer or wafer. Enter the right thickness, or confirm the result."
        )
        yield Caution("thickness_doubtful", message)


def _film_thickness(corrections: Sequence[Corrected]) -> float | None:
    choices = combined(corrections)
    metres: float | None = choices.film_thickness_map.mean if choices.film_thickness_map else choices.film_thickness
    return metres
