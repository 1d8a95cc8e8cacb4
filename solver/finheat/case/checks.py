"""Refusals that take several tables of a case to see, but no mesh."""

from typing import TYPE_CHECKING

import numpy as np

from finheat.case.fins import AnnularFin, Fin, PinFin, SectionFin, StraightFin
from finheat.case.law import Law
from finheat.case.schema import Shape
from finheat.case.solids import Cylinder, Sphere
from finheat.case.table import Table
from finheat.case.walk import leaves
from finheat.errors import InputError

if TYPE_CHECKING:
    from finheat.case.case import Case


def has_sharp_tip(fin: Shape) -> bool:
    """Whether the shape is a fin whose tip has no area."""
    if not isinstance(fin, StraightFin | PinFin | AnnularFin):
        return False
    if isinstance(fin.profile, Table):
        tip = fin.outer_radius if isinstance(fin, AnnularFin) else fin.length
        return bool(fin.profile({fin.profile.variable: tip}) <= 1e-9 * max(fin.profile.values))
    size = fin.tip_diameter if isinstance(fin, PinFin) else fin.tip_thickness
    return fin.profile not in ("rectangular", "hyperbolic") and not size


def _check_time(case: "Case") -> None:
    for key, law, _ in leaves(case):
        if isinstance(law, Law) and "t" in law.names:
            if case.time is None:
                raise InputError(
                    "depends on the time t, but the case is steady; add [time] (temperature is T)", key
                )
            if fault := law.range_fault({"t": np.array([0.0, case.time.end])}):
                raise InputError(fault, key)


def _check_ambient(case: "Case") -> None:
    materials = [material for material in (case.material, *case.region.values()) if material]
    porous = any(material.volumetric_h is not None for material in materials)
    if porous and getattr(case.boundary.get("surface"), "ambient", None) is None:
        raise InputError(
            "missing; volumetric_h needs the temperature of the fluid", "boundary.surface.ambient"
        )
    for name, boundary in case.boundary.items():
        radiates_to_it = boundary.emissivity is not None and boundary.surroundings is None
        is_used = boundary.h is not None or radiates_to_it or (porous and name == "surface")
        if boundary.ambient is not None and not is_used:
            raise InputError("has no effect without h", f"boundary.{name}.ambient")


def _check_ends(case: "Case") -> None:
    shape, tip, inner = case.geometry, case.boundary.get("tip"), case.boundary.get("inner")
    for name in (name for name, boundary in case.boundary.items() if boundary.infinite):
        if name != "tip" or not isinstance(shape, Fin):
            raise InputError("only the tip of a fin can be infinite", f"boundary.{name}.infinite")
        if not isinstance(shape, SectionFin) and shape.profile != "rectangular":
            raise InputError(
                "only a fin of rectangular profile can go on without end", "boundary.tip.infinite"
            )
    if tip and has_sharp_tip(shape) and (tip.temperature is not None or tip.power is not None):
        raise InputError(
            "a sharp tip has no area through which to take a temperature or a power", "boundary.tip"
        )
    if isinstance(shape, Cylinder | Sphere) and not shape.inner_radius and inner and not inner.adiabatic:
        raise InputError(
            f"a solid {shape.shape} has no inner face; give it an inner_radius", "boundary.inner"
        )


def _check_interfaces(case: "Case") -> None:
    seen = set()
    for index, interface in enumerate(case.interface):
        if frozenset(interface.between) in seen:
            raise InputError(
                f"{' and '.join(interface.between)} have an interface already", f"interface.{index}"
            )
        seen.add(frozenset(interface.between))


def check(case: "Case") -> None:
    """Refuse a case whose tables contradict each other."""
    _check_time(case)
    _check_ambient(case)
    _check_ends(case)
    _check_interfaces(case)
