"""Tapered fins in the slender 1D form: the side area is the projected one, not the slant one."""

import numpy as np
from numpy.typing import ArrayLike

from finheat.arrays import Floats
from finheat.exact._axis import Axis, BesselAxis, CuspAxis
from finheat.exact._checks import choice, common_shape, non_negative, positive, require
from finheat.exact._fin import FinSolution, annular_axis, pose

# The thickness or diameter goes as this power of the distance from the apex.
_POWERS = {"trapezoidal": 1.0, "triangular": 1.0, "concave-parabolic": 2.0, "convex-parabolic": 0.5}
# A sharp tip is cut off this near its apex, which changes nothing above rounding.
_SHARP = 1e-40


def tapered_straight_fin(
    *,
    profile: str,
    length: ArrayLike,
    thickness: ArrayLike,
    tip_thickness: ArrayLike | None = None,
    conductivity: ArrayLike,
    h: ArrayLike,
    base_excess: ArrayLike = 1.0,
    tip: str = "convective",
    tip_h: ArrayLike | None = None,
    tip_excess: ArrayLike | None = None,
) -> FinSolution:
    """A tapered plate, per metre of depth: (t(x) θ')' = 2h θ / k.

    With m² = 2h / kt at the base, the efficiency is I1(2mL) / (mL I0(2mL)) for "triangular",
    2 / (1 + sqrt(1 + 4 m²L²)) for "concave-parabolic" and I_{2/3}(4mL/3) / (mL I_{-1/3}(4mL/3)) for
    "convex-parabolic". "trapezoidal" takes a `tip_thickness` and any finite tip of `uniform_fin`,
    whose units and assumptions apply.

    >>> fin = tapered_straight_fin(profile="triangular", length=0.055, thickness=0.004,
    ...                            conductivity=236, h=25)
    >>> round(fin.efficiency, 7)
    0.9275972
    """
    t = positive(thickness, "thickness")
    axis, tip = _taper(profile, length, t, tip_thickness, "tip_thickness", 1, tip, tip_h, tip_excess)
    return FinSolution(pose(axis, t, np.asarray(2.0), conductivity, h, base_excess, tip, tip_h, tip_excess))


def tapered_pin_fin(
    *,
    profile: str,
    length: ArrayLike,
    diameter: ArrayLike,
    tip_diameter: ArrayLike | None = None,
    conductivity: ArrayLike,
    h: ArrayLike,
    base_excess: ArrayLike = 1.0,
    tip: str = "convective",
    tip_h: ArrayLike | None = None,
    tip_excess: ArrayLike | None = None,
) -> FinSolution:
    """A tapered round pin: (D(x)² θ')' = 4h D(x) θ / k.

    With m² = 4h / kD at the base, the efficiency is 2 I2(2mL) / (mL I1(2mL)) for "triangular" (a cone),
    2 / (1 + sqrt(1 + 4 m²L² / 9)) for "concave-parabolic" and 3 I1(4mL/3) / (2mL I0(4mL/3)) for
    "convex-parabolic". "trapezoidal" (a truncated cone) takes a `tip_diameter` and any finite tip of
    `uniform_fin`, whose units and assumptions apply.

    >>> fin = tapered_pin_fin(profile="triangular", length=0.015, diameter=0.0015, conductivity=70, h=50)
    >>> round(fin.efficiency, 7)
    0.9354408
    """
    d = positive(diameter, "diameter")
    axis, tip = _taper(profile, length, d, tip_diameter, "tip_diameter", 2, tip, tip_h, tip_excess)
    area, perimeter = np.pi * d**2 / 4, np.pi * d
    return FinSolution(pose(axis, area, perimeter, conductivity, h, base_excess, tip, tip_h, tip_excess))


def hyperbolic_annular_fin(
    *,
    inner_radius: ArrayLike,
    outer_radius: ArrayLike,
    thickness: ArrayLike,
    conductivity: ArrayLike,
    h: ArrayLike,
    base_excess: ArrayLike = 1.0,
    tip: str = "convective",
    tip_h: ArrayLike | None = None,
    tip_excess: ArrayLike | None = None,
) -> FinSolution:
    """A disc whose `thickness` falls as r_inner / r: θ'' = m² (r / r_inner) θ, with m² = 2h / kt at the base.

    The solutions are Airy functions. Units, assumptions and the finite tips are those of `uniform_fin`.
    `excess` takes the radius.

    >>> fin = hyperbolic_annular_fin(inner_radius=1, outer_radius=2, thickness=1, conductivity=1, h=0,
    ...                              tip="temperature", tip_excess=0)
    >>> round(fin.excess(1.25), 9)
    0.75
    """
    _finite(tip)
    ring, t = annular_axis(inner_radius, outer_radius, tip), positive(thickness, "thickness")
    common_shape(ring.start, t)
    axis, rim = BesselAxis(ring.start, ring.end, ring.ratio, 0, 1), 2 * np.pi * ring.start
    return FinSolution(pose(axis, rim * t, 2 * rim, conductivity, h, base_excess, tip, tip_h, tip_excess))


def _finite(tip: str) -> None:
    choice(tip, "tip", ("adiabatic", "convective", "temperature"))


def _taper(
    profile: str,
    length: ArrayLike,
    size: Floats,
    tip_size: ArrayLike | None,
    key: str,
    dimension: int,
    tip: str,
    tip_h: ArrayLike | None,
    tip_excess: ArrayLike | None,
) -> tuple[Axis, str]:
    """The axis of a section whose area goes as its size to the `dimension`, and the tip that it can have."""
    power, start, end = _POWERS[choice(profile, "profile", _POWERS)], np.zeros(()), positive(length, "length")
    a, b = power * dimension, power * (dimension - 1)
    _finite(tip)
    if profile == "trapezoidal":
        small = non_negative(tip_size, key)
        common_shape(small, size, end)
        ratio = small / size
        require(np.abs(ratio - 1) > 1e-6, key, "equals the base's; use uniform_fin for a fin without taper")
        require(
            tip != "temperature" or np.all(small > 0), key, "must be greater than zero to hold a temperature"
        )
        return BesselAxis(start, end, np.maximum(ratio, _SHARP), a, b), tip
    require(tip_size is None, key, 'has no effect unless profile="trapezoidal"')
    plain = tip != "temperature" and tip_h is None and tip_excess is None
    require(plain, "tip", f"a {profile} fin ends in a tip without area, which takes no condition")
    if power == 2:
        return CuspAxis(start, end, a), "adiabatic"
    return BesselAxis(start, end, np.asarray(_SHARP), a, b), "adiabatic"
