"""The last stage: it writes every page, and the summary. No result ever waits for these."""

from waferstress.pipeline.publisher.overview import OverviewWriter
from waferstress.pipeline.publisher.reports import ReportWriter
from waferstress.pipeline.publisher.wafer_pages import WaferPageWriter

__all__ = ["OverviewWriter", "ReportWriter", "WaferPageWriter"]
