"""Warnings about what went into a result: its inputs and its scans' labels. The analysis warns about the heights."""

from waferstress.results.checks.film_change import film_change_unclear, with_fitting_advice
from waferstress.results.checks.lacking import missing_input, no_pre_scan
from waferstress.results.checks.scans import about_named_scans, about_scans
from waferstress.results.checks.tool_stress import tool_stress, tool_stress_differs

__all__ = [
    "about_named_scans",
    "about_scans",
    "film_change_unclear",
    "missing_input",
    "no_pre_scan",
    "tool_stress",
    "tool_stress_differs",
    "with_fitting_advice",
]
