"""Film stress from two scans of a wafer. The names in `__all__` are public; every submodule is private."""

from importlib import import_module
from typing import TYPE_CHECKING

from waferstress.errors import InputError
from waferstress.scan import Scan
from waferstress.substrates import Expansion, Substrate
from waferstress.version import VERSION as __version__

if TYPE_CHECKING:
    from waferstress.analysis.pointwise import curvature_change
    from waferstress.library import analyse, analyse_series, read_scan, read_scans
    from waferstress.results.result import Result
    from waferstress.results.series.substrates import film_constants

__all__ = [
    "Expansion",
    "InputError",
    "Result",
    "Scan",
    "Substrate",
    "__version__",
    "analyse",
    "analyse_series",
    "curvature_change",
    "film_constants",
    "read_scan",
    "read_scans",
]

# Loaded on first use, so that the query commands start without NumPy and SciPy.
_HOMES = {
    "Result": "results.result",
    "analyse": "library",
    "analyse_series": "library",
    "read_scan": "library",
    "read_scans": "library",
    "film_constants": "results.series.substrates",
    "curvature_change": "analysis.pointwise",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__
