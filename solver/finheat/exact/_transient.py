"""Bodies at one temperature whose surface condition changes at t = 0. Constant properties throughout.

For a "slab", "cylinder" or "sphere" of half-thickness or radius R: Bi = hR / k, from 0 to inf, and
Fo = αt / R². The answer is (T - T_ambient) / (T_initial - T_ambient).
"""

import numpy as np
from numpy.typing import ArrayLike

from finheat.arrays import Floats
from finheat.exact import _checks
from finheat.exact._checks import Values, choice, common_shape, non_negative, number, positive, values, within
from finheat.exact._modes import DIMENSIONS, mean_weights, point_weights, response, roots

# From this Fourier number on, the first mode left out is below exp(-50).
_EARLY, _TERMS = 0.02, 16


def eigenvalues(*, shape: str, biot: ArrayLike, count: int = 1) -> Floats:
    """The first `count` roots, along a last axis, of λ tan λ = Bi, λ J1 / J0 = Bi or 1 - λ cot λ = Bi.

    >>> (eigenvalues(shape="sphere", biot=1, count=2) / np.pi).round(12).tolist()
    [0.5, 1.5]
    """
    dimension, bi = _body(shape, biot)
    lam = roots(dimension, _bounded(bi), _checks.count(count, "count", 1))
    lam[..., 0] *= bi > 0
    return lam


def transient_series(
    *, shape: str, biot: ArrayLike, fourier: ArrayLike, position: ArrayLike | None = None
) -> Values:
    """Σ c_n φ(λ_n position) exp(-λ_n² Fo), with φ = cos z, J0(z) or sin z / z, at any Fourier number.

    Bi = hR / k and Fo = αt / R², with R the half-thickness or radius. The answer is the share of the initial
    excess that remains at `position` (r / R), or without one in the volume mean.

    >>> round(300 + 500 * transient_series(shape="sphere", biot=1, fourier=0.5, position=0), 5)
    485.38871
    """
    dimension, bi, fo, y = _state(shape, biot, fourier, position)
    result = _modes(dimension, bi, fo, y, _TERMS)
    early = np.broadcast_to(fo < _EARLY, result.shape)
    if early.any():
        bi_early, fo_early = (np.broadcast_to(array, early.shape)[early][:, None] for array in (bi, fo))
        y_early = None if y is None else np.broadcast_to(y, early.shape)[early][:, None]
        result[early] = 1 - _early_change(dimension, bi_early, fo_early, y_early)
    return values(np.where((fo == 0) | (bi == 0), 1.0, np.clip(result, 0, 1)))


def transient_one_term(
    *, shape: str, biot: ArrayLike, fourier: ArrayLike, position: ArrayLike | None = None
) -> Values:
    """The first term of `transient_series`: an approximation for Fo above about 0.2.

    >>> round(transient_one_term(shape="slab", biot=np.inf, fourier=0, position=0) * np.pi, 12)
    4.0
    """
    return values(_modes(*_state(shape, biot, fourier, position), 1))


def transient_lumped(*, shape: str, biot: ArrayLike, fourier: ArrayLike) -> Values:
    """exp(-hAt / ρcV) = exp(-n Bi Fo), with n = 1, 2, 3: a body at one temperature throughout.

    Bi and Fo are those of `transient_series`, on R and not on V/A = R / n.

    >>> round(300 + 500 * transient_lumped(shape="sphere", biot=1, fourier=0.5), 5)
    411.56508
    """
    dimension, bi, fo, _ = _state(shape, biot, fourier, None)
    return values(np.exp(-dimension * np.minimum(bi, 1e100) * fo))


def semi_infinite_temperature(*, depth: ArrayLike, time: ArrayLike, diffusivity: ArrayLike) -> Values:
    """(T - T_initial) / (T_surface - T_initial) = erfc η, with η = depth / 2 sqrt(αt). m, s, m²/s.

    >>> round(semi_infinite_temperature(depth=2, time=1, diffusivity=1), 7)
    0.1572992
    """
    from scipy.special import erfc

    return values(erfc(_similarity(depth, time, diffusivity)[0]))


def semi_infinite_flux(
    *,
    depth: ArrayLike,
    time: ArrayLike,
    diffusivity: ArrayLike,
    conductivity: ArrayLike,
    heat_flux: ArrayLike,
) -> Values:
    """T - T_initial = (2q sqrt(αt) / k) (exp(-η²) / sqrt(π) - η erfc η), K, under q W/m² into the solid.

    >>> round(semi_infinite_flux(depth=0, time=np.pi, diffusivity=1, conductivity=1, heat_flux=1), 12)
    2.0
    """
    from scipy.special import erfcx

    k, q = positive(conductivity, "conductivity"), number(heat_flux, "heat_flux")
    eta, reach = _similarity(depth, time, diffusivity, k, q)
    return values(2 * q * reach / k * np.exp(-(eta**2)) * (1 / np.sqrt(np.pi) - eta * erfcx(eta)))


def semi_infinite_convection(
    *, depth: ArrayLike, time: ArrayLike, diffusivity: ArrayLike, conductivity: ArrayLike, h: ArrayLike
) -> Values:
    """(T - T_initial) / (T_ambient - T_initial) = erfc η - exp(2ηβ + β²) erfc(η + β), β = h sqrt(αt) / k.

    >>> round(semi_infinite_convection(depth=0, time=1, diffusivity=1, conductivity=1, h=1), 7)
    0.5724164
    """
    from scipy.special import erfcx

    k, film = positive(conductivity, "conductivity"), non_negative(h, "h")
    eta, reach = _similarity(depth, time, diffusivity, k, film)
    return values(np.exp(-(eta**2)) * (erfcx(eta) - erfcx(eta + film * reach / k)))


def _similarity(
    depth: ArrayLike, time: ArrayLike, diffusivity: ArrayLike, *others: Floats
) -> tuple[Floats, Floats]:
    """η, capped where exp(-η²) has underflowed, and sqrt(αt)."""
    x, t, alpha = (
        non_negative(depth, "depth"),
        non_negative(time, "time"),
        positive(diffusivity, "diffusivity"),
    )
    common_shape(x, t, alpha, *others)
    reach = np.sqrt(alpha * t)
    return np.minimum(x / np.maximum(2 * reach, 1e-200), 30), reach


def _body(shape: str, biot: ArrayLike) -> tuple[int, Floats]:
    return DIMENSIONS[choice(shape, "shape", DIMENSIONS)], non_negative(biot, "biot", infinite=True)


def _state(
    shape: str, biot: ArrayLike, fourier: ArrayLike, position: ArrayLike | None
) -> tuple[int, Floats, Floats, Floats | None]:
    dimension, bi = _body(shape, biot)
    fo, y = (
        non_negative(fourier, "fourier"),
        None if position is None else within(position, "position", 0.0, 1.0),
    )
    common_shape(bi, fo, 0.0 if y is None else y)
    return dimension, bi, fo, y


def _bounded(biot: Floats) -> Floats:
    """Biot numbers this small and this large are 0 and inf to rounding, and need no formulas of their own."""
    return np.clip(biot, 1e-100, 1e100)


def _modes(dimension: int, biot: Floats, fourier: Floats, y: Floats | None, terms: int) -> Floats:
    lam = roots(dimension, _bounded(biot), terms)
    if y is None:
        weights = mean_weights(dimension, lam, _bounded(biot)[..., None])
    else:
        weights = point_weights(dimension, lam, y[..., None])
    return np.asarray((weights * np.exp(-(lam**2) * fourier[..., None])).sum(axis=-1))


def _early_change(dimension: int, biot: Floats, fourier: Floats, y: Floats | None) -> Floats:
    """Invert the Laplace transform response(sqrt(s)) / s by the midpoint rule on a Talbot contour."""
    nodes = 28
    angle = (np.arange(nodes // 2) + 0.5) * 2 * np.pi / nodes
    cot = 1 / np.tan(0.6407 * angle)
    z = nodes * (0.5017 * angle * cot - 0.6122 + 0.2645j * angle)
    slope = 0.5017 * (cot - 0.6407 * angle * (1 + cot**2)) + 0.2645j
    transform = response(dimension, _bounded(biot), np.sqrt(z / np.maximum(fourier, 1e-200)), y)
    return 2 * (transform @ (np.exp(z) * slope / z)).imag
