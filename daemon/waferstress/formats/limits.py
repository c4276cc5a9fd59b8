"""How large a scan may be. Each limit is checked before the work that it guards against."""

from waferstress.errors import InputError

MAX_FILE_BYTES = 512 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_POINTS = 10_000_000
MAX_CELLS = 6 * MAX_POINTS
MAX_SHEET_CELLS = 2 * MAX_POINTS
MAX_HEADER_LINES = 5_000
SAME_TEMPERATURE_K = 10
"""How far a stage may drift within one scan that still has one temperature."""

_ADVICE = "export the scan with fewer points"


def check_size(size: int, limit: int = MAX_FILE_BYTES, what: str = "the file") -> None:
    """Refuse a number of bytes that is past its limit."""
    if size > limit:
        raise InputError(
            f"{what} is too large: {size / 2**20:,.0f} MiB, past the limit of {limit >> 20} MiB; {_ADVICE}"
        )


def check_count(count: int, limit: int = MAX_POINTS, what: str = "points") -> None:
    """Refuse a number of points, lines or cells that is past its limit."""
    if count > limit:
        raise InputError(f"the scan is too large: {count:,} {what}, past the limit of {limit:,}; {_ADVICE}")
