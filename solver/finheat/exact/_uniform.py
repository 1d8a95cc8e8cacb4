"""Fins of uniform thickness in the 1D model."""

import numpy as np
from numpy.typing import ArrayLike

from finheat.exact._checks import Values, common_shape, non_negative, positive, require, values
from finheat.exact._fin import FinSolution, annular_axis, pose, straight_axis


def uniform_fin(
    *,
    length: ArrayLike | None = None,
    area: ArrayLike,
    perimeter: ArrayLike,
    conductivity: ArrayLike,
    h: ArrayLike,
    base_excess: ArrayLike = 1.0,
    tip: str = "convective",
    tip_h: ArrayLike | None = None,
    tip_excess: ArrayLike | None = None,
) -> FinSolution:
    """A fin of any uniform section: θ'' = m² θ, with m² = hP / kA and θ = T - T_ambient.

    Q = k A m θ_base (tanh mL + B) / (1 + B tanh mL), with B = tip_h / mk. Constant k and h, and one
    temperature per section. Units: m, m², W/(m K), W/(m² K), K. Per metre of a plate, `area` is
    its thickness and `perimeter` is 2.

    The tip is "convective" (with `tip_h`, by default `h`, to a fluid at `tip_excess`, by default 0),
    "adiabatic", "temperature" (held at `tip_excess`) or "infinite" (which needs no `length`).

    >>> fin = uniform_fin(length=0.03, area=8e-5, perimeter=0.084, conductivity=210, h=30,
    ...                   base_excess=65, tip="adiabatic")
    >>> round(fin.heat_rate, 6), round(fin.efficiency, 6)
    (4.704192, 0.957304)
    """
    axis, section = straight_axis(length, tip), (positive(area, "area"), positive(perimeter, "perimeter"))
    return FinSolution(pose(axis, *section, conductivity, h, base_excess, tip, tip_h, tip_excess))


def corrected_length(*, length: ArrayLike, area: ArrayLike, perimeter: ArrayLike) -> Values:
    """L + A/P, m: the length at which an adiabatic tip stands in for a convective one, for small Bi_t.

    >>> round(corrected_length(length=0.03, area=0.002, perimeter=2), 6)
    0.031
    """
    span, section, rim = positive(length, "length"), positive(area, "area"), positive(perimeter, "perimeter")
    common_shape(span, section, rim)
    return values(span + section / rim)


def annular_fin(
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
) -> FinSolution:
    """A disc on a tube: (r θ')' / r = m² θ with m² = 2h / kt, so θ = α I0(mr) + β K0(mr).

    Units, assumptions and tips are those of `uniform_fin`. `excess` takes the radius.

    >>> fin = annular_fin(inner_radius=0.0127, outer_radius=0.028575, thickness=3.8e-4,
    ...                   conductivity=200, h=58, base_excess=70, tip="adiabatic")
    >>> round(fin.heat_rate, 6)
    14.061653
    """
    axis, t = annular_axis(inner_radius, outer_radius, tip), positive(thickness, "thickness")
    common_shape(axis.start, t)
    rim = 2 * np.pi * axis.start
    return FinSolution(pose(axis, rim * t, 2 * rim, conductivity, h, base_excess, tip, tip_h, tip_excess))


def annular_efficiency(
    *,
    inner_radius: ArrayLike,
    outer_radius: ArrayLike,
    thickness: ArrayLike,
    conductivity: ArrayLike,
    h: ArrayLike,
) -> Values:
    """The efficiency of `annular_fin` with an adiabatic rim, for large arrays.

    η = 2a / (b² - a²) · [K1(a) I1(b) - I1(a) K1(b)] / [K0(a) I1(b) + I0(a) K1(b)], where a and b are
    m = sqrt(2h / kt) times the inner and the outer radius. SI units.

    >>> round(annular_efficiency(inner_radius=0.0127, outer_radius=0.028575, thickness=3.8e-4,
    ...                          conductivity=200, h=58), 8)
    0.84125886
    """
    from scipy.special import i0e, i1e, k0e, k1e

    inner, outer = positive(inner_radius, "inner_radius"), positive(outer_radius, "outer_radius")
    t, k, film = (
        positive(thickness, "thickness"),
        positive(conductivity, "conductivity"),
        non_negative(h, "h"),
    )
    common_shape(inner, outer, t, k, film)
    require(outer > inner, "outer_radius", "must be greater than inner_radius")
    m = np.maximum(np.sqrt(2 * film / (k * t)), 1e-30 / outer)
    a, b, span = m * inner, m * outer, m * (outer - inner)
    rim = k1e(b) / i1e(b) * np.exp(-2 * span)
    i0, i1, k0 = i0e(a), i1e(a), k0e(a)
    k1 = (1 / a - i1 * k0) / i0  # The Wronskian saves a sixth Bessel function.
    return values(2 * a * (k1 - i1 * rim) / (span * (a + b) * (k0 + i0 * rim)))
