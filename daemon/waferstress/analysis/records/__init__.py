"""The classic result from a tool that states only each line's curvature. There is no map, and no noise to estimate."""

from waferstress.analysis.records.curvature import compare_records, shape_of_records, summary_of_lines
from waferstress.analysis.records.stress import stress_of_records

__all__ = ["compare_records", "shape_of_records", "stress_of_records", "summary_of_lines"]
