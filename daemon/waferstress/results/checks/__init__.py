"""Warnings about what went into a result: its inputs and its scans' labels. The analysis warns about the heights."""

from waferstress.results.checks.film_change import film_change_unclear
from waferstress.results.checks.lacking import missing_input, no_pre_scan
from waferstress.results.checks.scans import about_named_scans, about_scans

__all__ = ["about_named_scans", "about_scans", "film_change_unclear", "missing_input", "no_pre_scan"]
