"""Whether a result can be acted on as it stands, or a person must check it first."""

from collections.abc import Iterable, Mapping

from waferstress.inputs import INPUTS
from waferstress.results.document import Document, WarningEntry

DOUBTING_CODES = frozenset(
    {
        # The number may be of the wrong scans.
        "different_wafers",
        "lines_far_apart",
        "pre_scan_doubtful",
        "pre_scan_mismatch",
        "same_scan",
        # It may have the wrong sign.
        "film_change_unclear",
        "order_unknown",
        "read_differently",
        "scans_swapped",
        # It may have the wrong size.
        "corrected_before",
        "different_lengths",
        "earlier_film",
        "implausible_stress",
        "implausible_thickness",
        "large_deflection",
        "near_buckling",
        "no_pre_scan",
        "plate_unsettled",
        "sample_unclear",
        "scans_disagree",
        "thick_film",
        "thickness_doubtful",
        "tool_stress_differs",
    }
)


def doubts(document: Document) -> list[WarningEntry]:
    """The warnings that call the number into question, whether or not a person has confirmed it since."""
    return [each for each in document["warnings"] if _is_doubt(each["code"], document["inputs"]["origins"])]


def is_trusted(document: Document) -> bool:
    """Also for a result that was saved before results had the key `trusted`."""
    return document.get("trusted", not doubts(document))


def all_confirmed(codes: Iterable[str], origins: Mapping[str, str], confirmed: Iterable[str]) -> bool:
    """Whether a result with these warnings is trusted. A confirmation holds only for the warnings that it saw."""
    return {code for code in codes if _is_doubt(code, origins)} <= set(confirmed)


def _is_doubt(code: str, origins: Mapping[str, str]) -> bool:
    if code == "unknown_recipe":
        # Harmless, unless another process's thickness or substrate was taken from the default recipe.
        return any(origins.get(name, "").startswith("recipe ") for name, each in INPUTS.items() if each.needed)
    return code in DOUBTING_CODES
