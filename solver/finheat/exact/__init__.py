"""Exact solutions of heat conduction: closed forms and series.

Arguments are keywords in SI units, and arrays broadcast together. See docs/exact.md.
"""

from finheat.exact._expansion import SeriesSolution
from finheat.exact._fin import FinSolution
from finheat.exact._series import annular_fin_2d, pin_fin_2d, straight_fin_2d, straight_fin_3d
from finheat.exact._uniform import annular_efficiency, annular_fin, corrected_length, uniform_fin

__all__ = [
    "FinSolution",
    "SeriesSolution",
    "annular_efficiency",
    "annular_fin",
    "annular_fin_2d",
    "corrected_length",
    "pin_fin_2d",
    "straight_fin_2d",
    "straight_fin_3d",
    "uniform_fin",
]
