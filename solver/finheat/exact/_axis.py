"""The fin equation (A θ')' / A_base = m² (P / P_base) θ, solved along the fin.

A 1D fin needs it for one m, and a series for every mode's m, which may be complex. Only decaying
exponentials appear, so nothing overflows.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from finheat.arrays import Floats
from finheat.exact._bessel import scaled_i, scaled_k
from finheat.exact._checks import Values


@dataclass(frozen=True, eq=False)
class Ends:
    """θ = `base` at the base, and p θ' + q (θ - `tip`) = 0 at the tip, unless the fin is `endless`."""

    base: Floats
    tip: Floats
    p: float
    q: Floats
    endless: bool


@dataclass(frozen=True, eq=False)
class Axis:
    """A uniform section from `start` to `end`: the cosh and sinh solutions."""

    start: Floats
    end: Floats

    @property
    def length(self) -> Floats:
        return self.end - self.start

    @property
    def surface(self) -> Values:
        """The side area over the base's perimeter."""
        return self.length

    @property
    def tip_area(self) -> Values:
        """The tip's area over the base's."""
        return 1.0

    @property
    def rounding(self) -> Values:
        """How many times `slope` may magnify a rounding error."""
        return 1.0

    def slope(self, m: NDArray, ends: Ends) -> NDArray:
        """-θ' at the base."""
        if ends.endless:
            return m * ends.base
        drop = -np.expm1(-m * self.length)
        sinh = drop * (1 - drop / 2)
        sides = ends.p * m * sinh + ends.q * drop**2 / 2
        through = ends.q * np.exp(-m * self.length)
        driven = ends.base * sides + (ends.base - ends.tip) * through
        return m * driven / (ends.p * m * (1 - sinh) + ends.q * sinh)

    def excess(self, m: NDArray, ends: Ends, x: Floats) -> NDArray:
        behind, ahead = m * (x - self.start), m * (self.end - x)
        if ends.endless:
            return ends.base * np.exp(-behind)

        def from_tip(distance: NDArray) -> NDArray:
            sinh = -np.expm1(-2 * distance) / 2
            return ends.p * m * (1 - sinh) + ends.q * sinh

        total = ends.base * np.exp(-behind) * from_tip(ahead)
        if ends.tip.any():
            total = total - ends.tip * ends.q * np.exp(-ahead) * np.expm1(-2 * behind) / 2
        return total / from_tip(m * self.length)


@dataclass(frozen=True, eq=False)
class BesselAxis(Axis):
    """A ∝ s^a and P ∝ s^b, where s runs linearly from 1 at the base to `ratio` at the tip.

    θ = s^(-γν) [α I_ν(u) + β K_ν(u)], with γ = (b - a + 2) / 2, ν = (a - 1) / 2γ and
    u = m s^γ / (γ |ds/dx|). An annular fin has a = b = 1 and s = r / r_inner.
    """

    ratio: Floats
    a: float
    b: float

    @property
    def surface(self) -> Values:
        return self.length * np.expm1((self.b + 1) * np.log(self.ratio)) / ((self.b + 1) * (self.ratio - 1))

    @property
    def tip_area(self) -> Values:
        return self.ratio**self.a

    @property
    def rounding(self) -> Values:
        return 1 + 1 / np.abs(self.ratio - 1)

    @property
    def _gamma(self) -> float:
        return (self.b - self.a + 2) / 2

    @property
    def _order(self) -> float:
        return (self.a - 1) / (2 * self._gamma)

    def slope(self, m: NDArray, ends: Ends) -> NDArray:
        u, nu, sign = self._root_argument(m), self._order, np.sign(self.ratio - 1)
        span = u * np.abs(np.expm1(self._gamma * np.log(self.ratio)))
        alpha, beta = self._fade(*self._tip_mix(m, ends), span)
        i0, i1 = (self._growing(m, ends, u, step) for step in (0, 1))
        root = alpha * i0 + beta * scaled_k(nu, u)
        own = sign * m * (beta * scaled_k(nu + 1, u) - alpha * i1) / root
        if not ends.tip.any():
            return ends.base * own
        through = sign * m * ends.q * self.ratio ** (self._gamma * nu) * np.exp(-span) / (u * root)
        sides = own - through
        if (weak := np.abs(sides) < 0.03 * np.abs(through)).any():
            sides = np.where(weak, self._side_loss(m, ends), sides)
        return ends.base * sides + (ends.base - ends.tip) * through

    def excess(self, m: NDArray, ends: Ends, x: Floats) -> NDArray:
        u0, nu, gamma = self._root_argument(m), self._order, self._gamma
        log_s = self._log_s(x)
        rise, whole = np.expm1(gamma * log_s), np.expm1(gamma * np.log(self.ratio))
        behind, ahead = u0 * np.abs(rise), u0 * np.abs(whole - rise)
        u = u0 * np.exp(gamma * log_s)
        i, i0 = self._growing(m, ends, u, 0), self._growing(m, ends, u0, 0)
        k, k0 = scaled_k(nu, u), scaled_k(nu, u0)
        mix = self._tip_mix(m, ends)
        alpha, beta = self._fade(*mix, ahead)
        total = ends.base * np.exp(-behind) * (alpha * i + beta * k)
        if ends.tip.any():
            falling, growing = self._fade(k * i0, i * k0, behind)
            drive = ends.tip * ends.q * self.ratio ** (gamma * nu)
            total = total + drive * np.exp(-ahead) * (growing - falling)
        alpha, beta = self._fade(*mix, u0 * np.abs(whole))
        return np.exp(-gamma * nu * log_s) * total / (alpha * i0 + beta * k0)

    def _root_argument(self, m: NDArray) -> NDArray:
        return m * self.length / (self._gamma * np.abs(self.ratio - 1))

    def _log_s(self, x: Floats) -> Floats:
        """log s, measured from whichever end keeps its digits."""
        growth = (self.ratio - 1) * (x - self.start) / self.length
        s = self.ratio + (1 - self.ratio) * (self.end - x) / self.length
        return np.where(s < 0.5, np.log(s), np.log1p(np.maximum(growth, -0.75)))

    def _tip_mix(self, m: NDArray, ends: Ends) -> tuple[NDArray, NDArray]:
        """The scaled α and β that meet the tip's condition."""
        if ends.endless:
            return np.zeros(()), np.ones(())
        nu, u = self._order, self._root_argument(m) * self.ratio**self._gamma
        p = np.sign(self.ratio - 1) * ends.p * m * self.ratio ** (self._gamma - 1)
        alpha = p * scaled_k(nu + 1, u) - ends.q * scaled_k(nu, u)
        return alpha, p * self._growing(m, ends, u, 1) + ends.q * self._growing(m, ends, u, 0)

    def _growing(self, m: NDArray, ends: Ends, u: NDArray, step: int) -> NDArray:
        """The scaled I of order ν + `step`.

        For ν < 0 and small u it is nearly a multiple of K_ν. Where the tip then draws more heat than the
        sides, the opposite order, which solves the same equation, keeps the digits.
        """
        order = self._order + step
        if self._order >= 0:
            return scaled_i(order, u)
        return np.where(ends.q > ends.p * np.abs(m), scaled_i(-order, u), scaled_i(order, u))

    def _fade(self, first: NDArray, second: NDArray, distance: NDArray) -> tuple[NDArray, NDArray]:
        """Restore the exponentials: `first` fades where u grows toward the tip, else `second`."""
        fade, widening = np.exp(-2 * distance), self.ratio > 1
        return first * np.where(widening, fade, 1), second * np.where(widening, 1, fade)

    def _side_loss(self, m: NDArray, ends: Ends) -> NDArray:
        """The slope with both ends at 1, where a difference would cancel: m² ∫ s^b θ dx, by reciprocity."""
        unit = Ends(np.ones(()), np.zeros(()), ends.p, ends.q, False)
        nodes, weights = np.polynomial.legendre.leggauss(20)
        shape = (-1,) + (1,) * np.broadcast(m, ends.q, self.ratio, self.length).ndim
        s = self.ratio ** ((nodes.reshape(shape) + 1) / 2)
        stretch = self.length / (self.ratio - 1)
        theta = self.excess(m, unit, self.start + (s - 1) * stretch)
        integral = (weights.reshape(shape) * s ** (self.b + 1) * theta).sum(axis=0)
        return m**2 * stretch * np.log(self.ratio) / 2 * integral


@dataclass(frozen=True, eq=False)
class CuspAxis(Axis):
    """A ∝ s^a and P ∝ s^(a-2), with s from 1 to 0: θ = s^n, where n (n + a - 1) = (mL)²."""

    a: float

    @property
    def surface(self) -> Values:
        return self.length / (self.a - 1)

    def slope(self, m: NDArray, ends: Ends) -> NDArray:
        return ends.base * self._power(m) / self.length

    def excess(self, m: NDArray, ends: Ends, x: Floats) -> NDArray:
        return ends.base * ((self.end - x) / self.length) ** self._power(m)

    def _power(self, m: NDArray) -> NDArray:
        half, ml = (self.a - 1) / 2, m * self.length
        return ml**2 / (half + np.hypot(half, ml))
