"""The former place of `waferstress.analysis.film`."""

from waferstress.analysis.film import film_stress

__all__ = ["film_stress"]
