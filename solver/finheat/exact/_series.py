"""Fins of uniform thickness in 2D and 3D, by separation of variables, with the base at one temperature."""

import numpy as np
from numpy.typing import ArrayLike

from finheat.arrays import Floats
from finheat.exact._checks import common_shape, count, positive
from finheat.exact._expansion import Section, SeriesSolution
from finheat.exact._fin import Fin, annular_axis, pose, straight_axis

_TERMS = 48


def straight_fin_2d(
    *,
    length: ArrayLike | None = None,
    thickness: ArrayLike,
    width: ArrayLike | None = None,
    conductivity: ArrayLike,
    h: ArrayLike,
    base_excess: ArrayLike = 1.0,
    tip: str = "convective",
    tip_h: ArrayLike | None = None,
    tip_excess: ArrayLike | None = None,
    terms: int = _TERMS,
) -> SeriesSolution:
    """A plate: θ = Σ c_n cos(2λ_n y / t) X_n(x), where λ tan λ = ht / 2k.

    X_n is the 1D fin with m = 2λ_n / t. Without a `width` the heat rate is per metre. With one, θ is the
    average over the width, whose edges are a volume loss: m² gains 2h / (k width). Constant k and h; units
    and tips are those of `uniform_fin`. `terms` modes are added singly and the rest as an integral;
    6 give at least five digits.

    >>> fin = straight_fin_2d(length=0.04, thickness=0.004, conductivity=2, h=1000, base_excess=60)
    >>> round(fin.heat_rate, 6), fin.error < 1e-10
    (216.677363, True)
    """
    axis, t = straight_axis(length, tip), positive(thickness, "thickness")
    w = positive(1.0 if width is None else width, "width")
    common_shape(t, w)
    edges = 0 * w if width is None else 2 / w
    fin = pose(axis, t * w, w * (2 + t * edges), conductivity, h, base_excess, tip, tip_h, tip_excess)
    return _expand(fin, 1, (t,), terms, edges)


def pin_fin_2d(
    *,
    length: ArrayLike | None = None,
    diameter: ArrayLike,
    conductivity: ArrayLike,
    h: ArrayLike,
    base_excess: ArrayLike = 1.0,
    tip: str = "convective",
    tip_h: ArrayLike | None = None,
    tip_excess: ArrayLike | None = None,
    terms: int = _TERMS,
) -> SeriesSolution:
    """A round pin of radius R: θ = Σ c_n J0(λ_n r / R) X_n(x), where λ J1(λ) = (hR / k) J0(λ).

    X_n is the 1D fin with m = λ_n / R. The rest is as in `straight_fin_2d`.

    >>> round(pin_fin_2d(length=0.02, diameter=0.01, conductivity=15, h=3000, base_excess=100).heat_rate, 6)
    30.876349
    """
    axis, d = straight_axis(length, tip), positive(diameter, "diameter")
    fin = pose(axis, np.pi * d**2 / 4, np.pi * d, conductivity, h, base_excess, tip, tip_h, tip_excess)
    return _expand(fin, 2, (d,), terms)


def annular_fin_2d(
    *,
    inner_radius: ArrayLike,
    outer_radius: ArrayLike | None = None,
    thickness: ArrayLike,
    conductivity: ArrayLike,
    h: ArrayLike,
    base_excess: ArrayLike = 1.0,
    tip: str = "convective",
    tip_h: ArrayLike | None = None,
    tip_excess: ArrayLike | None = None,
    terms: int = _TERMS,
) -> SeriesSolution:
    """A disc on a tube: θ = Σ c_n cos(2λ_n y / t) X_n(r), where λ tan λ = ht / 2k.

    X_n is the 1D annular fin with m = 2λ_n / t. The rest is as in `straight_fin_2d`.

    >>> fin = annular_fin_2d(inner_radius=0.0127, outer_radius=0.028575, thickness=3.8e-4,
    ...                      conductivity=200, h=58, base_excess=70, tip="adiabatic")
    >>> round(fin.heat_rate, 6)
    14.061435
    """
    axis, t = annular_axis(inner_radius, outer_radius, tip), positive(thickness, "thickness")
    common_shape(axis.start, t)
    rim = 2 * np.pi * axis.start
    fin = pose(axis, rim * t, 2 * rim, conductivity, h, base_excess, tip, tip_h, tip_excess)
    return _expand(fin, 1, (t,), terms)


def straight_fin_3d(
    *,
    length: ArrayLike | None = None,
    thickness: ArrayLike,
    width: ArrayLike,
    conductivity: ArrayLike,
    h: ArrayLike,
    base_excess: ArrayLike = 1.0,
    tip: str = "convective",
    tip_h: ArrayLike | None = None,
    tip_excess: ArrayLike | None = None,
    terms: int = _TERMS,
) -> SeriesSolution:
    """A rectangular bar: θ = ΣΣ c_i c_j cos(2λ_i y / t) cos(2μ_j z / w) X_ij(x).

    λ tan λ = ht / 2k, μ tan μ = hw / 2k, and X_ij is the 1D fin with m² = (2λ_i / t)² + (2μ_j / w)².
    The rest is as in `straight_fin_2d`.

    >>> fin = straight_fin_3d(length=0.03, thickness=0.002, width=0.04, conductivity=210, h=30,
    ...                       base_excess=65, tip="adiabatic")
    >>> round(fin.heat_rate, 6)
    4.703819
    """
    axis, t, w = straight_axis(length, tip), positive(thickness, "thickness"), positive(width, "width")
    common_shape(t, w)
    fin = pose(axis, t * w, 2 * (t + w), conductivity, h, base_excess, tip, tip_h, tip_excess)
    return _expand(fin, 1, (t, w), terms)


def _expand(
    fin: Fin, dimension: int, sizes: tuple[Floats, ...], terms: int, edges: ArrayLike = 0.0
) -> SeriesSolution:
    section = Section(dimension, tuple(size / 2 for size in sizes), np.asarray(edges))
    return SeriesSolution(fin, section, count(terms, "terms", 6))
