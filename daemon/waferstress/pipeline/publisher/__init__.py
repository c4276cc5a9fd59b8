"""The last stage: it writes the reports, the summary and the index. No result ever waits for these."""

from waferstress.pipeline.publisher.overview import OverviewWriter
from waferstress.pipeline.publisher.reports import ReportWriter

__all__ = ["OverviewWriter", "ReportWriter"]
