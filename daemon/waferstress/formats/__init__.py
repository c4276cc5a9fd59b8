"""Bytes to Scan: one module per format, and one list of readers in `read`."""
