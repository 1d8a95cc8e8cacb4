"""Exact solutions of heat conduction: closed forms and series.

Arguments are keywords in SI units, and arrays broadcast together. See docs/exact.md.
"""

from finheat.exact._expansion import SeriesSolution
from finheat.exact._fin import FinSolution
from finheat.exact._layers import LayeredSolution, layered_body
from finheat.exact._radiating import RadiatingSolution, radiating_fin
from finheat.exact._series import annular_fin_2d, pin_fin_2d, straight_fin_2d, straight_fin_3d
from finheat.exact._tapered import hyperbolic_annular_fin, tapered_pin_fin, tapered_straight_fin
from finheat.exact._transient import (
    eigenvalues,
    semi_infinite_convection,
    semi_infinite_flux,
    semi_infinite_temperature,
    transient_lumped,
    transient_one_term,
    transient_series,
)
from finheat.exact._uniform import annular_efficiency, annular_fin, corrected_length, uniform_fin

__all__ = [
    "FinSolution",
    "LayeredSolution",
    "RadiatingSolution",
    "SeriesSolution",
    "annular_efficiency",
    "annular_fin",
    "annular_fin_2d",
    "corrected_length",
    "eigenvalues",
    "hyperbolic_annular_fin",
    "layered_body",
    "pin_fin_2d",
    "radiating_fin",
    "semi_infinite_convection",
    "semi_infinite_flux",
    "semi_infinite_temperature",
    "straight_fin_2d",
    "straight_fin_3d",
    "tapered_pin_fin",
    "tapered_straight_fin",
    "transient_lumped",
    "transient_one_term",
    "transient_series",
    "uniform_fin",
]
