"""Warnings about a case that is valid but probably not what was meant."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from finheat.case.checks import has_sharp_tip
from finheat.case.fins import Fin, SectionFin
from finheat.case.keys import given_keys
from finheat.case.material import SOURCES, properties
from finheat.case.solids import Blocks, Layered
from finheat.case.walk import leaves

if TYPE_CHECKING:
    from finheat.case.case import Case

# Metres, from which on a size looks like millimetres that lost their unit.
_THICK_FIN, _LONG, _WIDE_ASSEMBLY = 0.5, 5.0, 20.0


def _sizes(case: "Case") -> Iterator[str]:
    shape, large = case.geometry, []
    for key, size, unit in leaves(shape, "geometry"):
        is_across_fin = isinstance(shape, Fin) and key.endswith(("thickness", "diameter"))
        if unit == "m" and isinstance(size, float) and size >= (_THICK_FIN if is_across_fin else _LONG):
            large.append((key, size))
    if large:
        sizes = ", ".join(f"{key} is {size:g} m" for key, size in large[:4])
        yield f'{sizes}: did you mean mm? A bare number is in metres; write "{large[0][1]:g} mm"'
    if isinstance(shape, Blocks) and shape.scale == 1:
        extent = max(span[1] - span[0] for b in shape.block for span in (b.x, b.y, b.z) if span)
        if extent >= _WIDE_ASSEMBLY:
            yield f'a block is {extent:g} m long: did you mean mm? Set geometry.unit = "mm"'
    if isinstance(shape, SectionFin) and shape.perimeter**2 < 0.99 * 4 * math.pi * shape.area:
        yield "geometry.perimeter is less than that of a circle of the same area; check the units of both"


def _temperatures(case: "Case") -> Iterator[str]:
    for name, boundary in case.boundary.items():
        if isinstance(boundary.ambient, float) and 10 <= boundary.ambient <= 60:
            number = f"{boundary.ambient:g}"
            yield f'boundary.{name}.ambient is {number} K: did you mean "{number} degC"?'


def _overridden(case: "Case") -> Iterator[str]:
    """The keys of [material] that every region replaces."""
    shape = case.geometry
    parts = shape.block if isinstance(shape, Blocks) else shape.layer if isinstance(shape, Layered) else ()
    if not parts or case.material is None:
        return
    own = [properties(case.region.get(name)).keys() for name in {part.region for part in parts}]
    for key in given_keys(case.material):
        if all(keys & (SOURCES if key in SOURCES else {key}) for keys in own):
            yield f"material.{key} has no effect, since every region has its own"


def _idle_keys(case: "Case") -> Iterator[str]:
    shape, tip = case.geometry, case.boundary.get("tip")
    stores = [key for key, _, _ in leaves(case) if key.endswith((".density", ".specific_heat"))]
    if stores and case.time is None:
        yield f"{', '.join(stores)}: no effect on steady temperatures; [time] makes a case transient"
    if getattr(shape, "slender", False) and getattr(shape, "profile", None) == "rectangular":
        yield "geometry.slender has no effect on a rectangular profile"
    if tip and not tip.adiabatic and has_sharp_tip(shape):
        yield "boundary.tip has no effect, since a sharp tip has no area"
    for key in ("degree", "cells"):
        if case.solve.model == "lumped" and getattr(case.solve, key) is not None:
            yield f"solve.{key} has no effect on the lumped model"


def doubts(case: "Case") -> list[str]:
    return [*_sizes(case), *_temperatures(case), *_overridden(case), *_idle_keys(case)]
