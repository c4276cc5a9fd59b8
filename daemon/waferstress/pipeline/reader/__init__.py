"""The second stage: archived bytes become a known scan, thicknesses or rows; or a rejected file with its reason."""

from waferstress.pipeline.reader.reading import Reader, reader_digest

__all__ = ["Reader", "reader_digest"]
