"""Warn where two scans were not taken alike, or don't look like a pair at all."""

import math
from collections.abc import Iterator

import numpy as np

from waferstress.inputs import Caution
from waferstress.scan import Header, Scan, label_key
from waferstress.units import MM

_SAME_TEMPERATURE_K = 2.0
_ROOM_C = (15.0, 30.0)


def about_scans(pre: Scan | None, post: Scan, before_step: Scan | None) -> Iterator[Caution]:
    """What holds for any pair, however it was found."""
    for side, scan in (("pre scan", pre), ("scan before this step", before_step), ("post scan", post)):
        for warning in scan.warnings if scan else ():
            yield Caution(warning.code, f"In the {side}: {warning.message}")
    if pre:
        yield from _different_lengths(pre, post)
        yield from _temperatures_differ(pre.header.temperature_c, post.header.temperature_c)


def about_named_scans(pre: Scan, post: Scan) -> Iterator[Caution]:
    """What the scan manager would have checked, for a pair that a person names."""
    yield from _different_wafers(pre.header, post.header)
    yield from _scans_swapped(pre.header, post.header)
    if same_points(pre, post):
        message = "The two scans hold the very same heights, so one is a copy of the other. Check the files."
        yield Caution("same_scan", message)


def same_points(one: Scan, other: Scan) -> bool:
    """To far below any tool's resolution, so that a copy saved in other units matches.

    Two records may well have the same rounded radius, so they never count as copies.
    """
    if one.records or np.shape(one.z) != np.shape(other.z):
        return False
    columns = ((one.z, other.z, 1e-13), (one.x, other.x, 1e-9), (one.y, other.y, 1e-9))
    return all(
        np.shape(ours) == np.shape(theirs) and np.allclose(ours, theirs, rtol=0, atol=least, equal_nan=True)
        for ours, theirs, least in columns
    )


def _different_wafers(pre: Header, post: Header) -> Iterator[Caution]:
    for name, word in (("wafer_id", "wafer"), ("lot", "lot")):
        before, after = getattr(pre, name), getattr(post, name)
        if before and after and label_key(before) != label_key(after):
            message = f"The pre scan is of {word} '{before}' and the post scan of {word} '{after}'. Check the files."
            yield Caution("different_wafers", message)


def _scans_swapped(pre: Header, post: Header) -> Iterator[Caution]:
    cure = "If the two were given the wrong way round, every sign is reversed: swap them."
    if pre.measured_at and post.measured_at and pre.measured_at > post.measured_at:
        yield Caution("scans_swapped", f"The pre scan was measured after the post scan. {cure}")
    elif pre.phase == "post" and post.phase == "pre":
        yield Caution("scans_swapped", f"The pre scan is marked post, and the post scan pre. {cure}")


def _different_lengths(pre: Scan, post: Scan) -> Iterator[Caution]:
    """A file that counts from an edge is centred on its own middle, which only suits scans of one length."""
    if post.records or ("centre" not in pre.notes and "centre" not in post.notes):
        return
    before, after = (2 * float(np.hypot(scan.x, scan.y).max()) for scan in (pre, post))
    if not math.isclose(before, after, rel_tol=0.02):
        yield Caution(
            "different_lengths",
            f"The pre scan spans {before / MM:.3g} mm and the post scan {after / MM:.3g} mm, and each was taken to be "
            "centred on the wafer. If one was cut short, they are out of register: export or scan it again.",
        )


def _temperatures_differ(before: float | None, after: float | None) -> Iterator[Caution]:
    """A scan that states no temperature is taken to be at that of a room."""
    if before is not None and after is not None:
        differ = abs(after - before) > _SAME_TEMPERATURE_K
    else:
        differ = any(each is not None and not _ROOM_C[0] <= each <= _ROOM_C[1] for each in (before, after))
    if differ:
        pre, post = ("states no temperature" if each is None else f"was at {each:.4g} C" for each in (before, after))
        yield Caution(
            "temperatures_differ",
            f"The pre scan {pre} and the post scan {post}. The result holds at the temperature of the scan that has "
            "the film, and includes the thermal stress of any older film.",
        )
