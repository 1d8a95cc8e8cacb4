"""Steady conduction through layered slabs, cylinders and spheres."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from finheat.arrays import Floats
from finheat.exact._checks import (
    Values,
    choice,
    common_shape,
    non_negative,
    number,
    positive,
    require,
    values,
    within,
)
from finheat.exact._modes import DIMENSIONS

# The area at unit radius: a square metre of slab, a metre of cylinder, a whole sphere.
_UNIT_AREA = {1: 1.0, 2: 2 * np.pi, 3: 4 * np.pi}


@dataclass(frozen=True, eq=False)
class _Layer:
    """`contact`, m²K/W, lies on the layer's outer face."""

    dimension: int
    inner: Floats
    outer: Floats
    k: Floats
    generation: Floats
    contact: Floats

    def area(self, r: Floats) -> Floats:
        return _UNIT_AREA[self.dimension] * r ** (self.dimension - 1)

    def generated(self, r: Floats) -> Floats:
        """The heat that a solid body of this material would generate within r."""
        return self.generation * self.area(r) * r / self.dimension

    def drop(self, entering: Values, r: Floats) -> Floats:
        """T(inner) - T(r), when `entering` crosses the inner face outward."""
        depth = r - self.inner
        if self.dimension == 1:
            path = depth
        else:  # No heat crosses a solid centre, so any finite path serves there.
            relative = depth / np.where(self.inner > 0, self.inner, self.outer)
            path = np.log1p(relative) if self.dimension == 2 else relative / np.where(r > 0, r, 1)
        conducted = (entering - self.generated(self.inner)) * path / _UNIT_AREA[self.dimension]
        return (conducted + self.generation * depth * (r + self.inner) / (2 * self.dimension)) / self.k


def _march(layers: list[_Layer], heat: Values) -> list[tuple[Values, Values]]:
    """(Outward heat rate, drop from the inner surface) at each layer's inner face, and beyond the last."""
    states: list[tuple[Values, Values]] = [(heat, 0.0)]
    for layer in layers:
        heat, drop = states[-1]
        leaving = heat + layer.generated(layer.outer) - layer.generated(layer.inner)
        jump = leaving * layer.contact / layer.area(layer.outer)
        states.append((leaving, drop + layer.drop(heat, layer.outer) + jump))
    return states


@dataclass(frozen=True, eq=False)
class LayeredSolution:
    """Heat rates are outward: W/m² for a slab, W/m for a cylinder, W for a sphere."""

    inner_heat_rate: Values
    outer_heat_rate: Values
    _inner_temperature: Values = field(repr=False)
    _layers: list[_Layer] = field(repr=False)

    def temperature(self, r: ArrayLike) -> Values:
        """T, K, at the radius (in a slab, the position) `r`; on an interface, that of its inner side."""
        where = within(r, "r", self._layers[0].inner, self._layers[-1].outer)
        common_shape(where, self._inner_temperature)
        result = np.zeros(())
        states = _march(self._layers, self.inner_heat_rate)
        for layer, (heat, drop) in reversed(list(zip(self._layers, states, strict=False))):
            inside = drop + layer.drop(heat, np.clip(where, layer.inner, layer.outer))
            result = np.where(where <= layer.outer * (1 + 1e-14), self._inner_temperature - inside, result)
        return values(result)


def layered_body(
    *,
    shape: str,
    thickness: Iterable[ArrayLike],
    conductivity: Iterable[ArrayLike],
    heat_generation: Iterable[ArrayLike] | None = None,
    contact_resistance: Iterable[ArrayLike] | None = None,
    inner_radius: ArrayLike = 0.0,
    inner_temperature: ArrayLike | None = None,
    inner_h: ArrayLike | None = None,
    outer_temperature: ArrayLike,
    outer_h: ArrayLike | None = None,
) -> LayeredSolution:
    """(k r^n T')' / r^n = -heat_generation in each layer of a "slab", "cylinder" or "sphere" (n = 0, 1, 2).

    The lists run from the inside out, with one `contact_resistance` (m²K/W) for each interface. A side's
    temperature (K) is its surface's or, if it has an h, its fluid's. Without `inner_temperature` the inner
    side is adiabatic, as a solid's centre is. Constant properties, SI units.

    >>> ball = layered_body(shape="sphere", thickness=[0.1], conductivity=[2], heat_generation=[12000],
    ...                     outer_temperature=300, outer_h=40)
    >>> round(ball.temperature(0), 9)
    320.0
    """
    dimension = DIMENSIONS[choice(shape, "shape", DIMENSIONS)]
    sizes = _entries(thickness, "thickness", positive, None)
    ks = _entries(conductivity, "conductivity", positive, len(sizes))
    zeros = [0.0] * len(sizes)
    sources = _entries(
        zeros if heat_generation is None else heat_generation, "heat_generation", number, len(sizes)
    )
    gaps = zeros[1:] if contact_resistance is None else contact_resistance
    contacts = _entries(gaps, "contact_resistance", non_negative, len(sizes) - 1)
    inner_film, outer_film = _film(inner_h, "inner_h"), _film(outer_h, "outer_h")
    radius, outside = (
        non_negative(inner_radius, "inner_radius"),
        non_negative(outer_temperature, "outer_temperature"),
    )
    inside = outside if inner_temperature is None else non_negative(inner_temperature, "inner_temperature")
    none = np.zeros(
        common_shape(*sizes, *ks, *sources, *contacts, inner_film, outer_film, radius, inside, outside)
    )
    layers = []
    for size, k, source, contact in zip(sizes, ks, sources, [*contacts, outer_film], strict=True):
        layers.append(_Layer(dimension, radius, radius + size, k, source, contact))
        radius = radius + size
    generated, rise = _march(layers, none)[-1]
    if inner_temperature is None:
        require(inner_h is None, "inner_h", "has no effect without inner_temperature")
        return LayeredSolution(values(none), values(generated), outside + rise, layers)
    area = layers[0].area(layers[0].inner)
    require(area > 0, "inner_temperature", "cannot be set at a solid centre; give an inner_radius")
    resistance = _march([replace(layer, generation=none) for layer in layers], 1.0)[-1][1] + inner_film / area
    heat = (inside - outside - rise) / resistance
    return LayeredSolution(values(heat), values(heat + generated), inside - heat * inner_film / area, layers)


def _film(h: ArrayLike | None, key: str) -> Floats:
    return np.zeros(()) if h is None else 1 / positive(h, key)


def _entries(
    given: Iterable[ArrayLike], key: str, check: Callable[[ArrayLike, str], Floats], count: int | None
) -> list[Floats]:
    require(np.iterable(given), key, "must be a list, from the inside out")
    entries = [check(entry, key) for entry in given]
    if count is None:
        require(len(entries) > 0, key, "needs at least one layer")
    else:
        require(len(entries) == count, key, f"has {len(entries)} entries, but these layers need {count}")
    return entries
