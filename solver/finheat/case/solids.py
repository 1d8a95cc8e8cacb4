"""Layered bodies, assemblies of blocks, imported meshes and lumped bodies."""

from collections.abc import Sequence
from pathlib import Path
from typing import ClassVar, TypeAlias

from attrs import field, frozen

from finheat.case import converters as to
from finheat.case.quantity import items, keyed_errors
from finheat.case.schema import Shape, checked
from finheat.case.units import parse_unit, to_si
from finheat.errors import InputError
from finheat.limits import enforce


@frozen(kw_only=True, field_transformer=checked)
class Layer:
    """One layer of a slab, cylinder or sphere."""

    region: str
    thickness: float = field(converter=to.length)


@frozen(kw_only=True, field_transformer=checked)
class _Layers(Shape):
    layer: tuple[Layer, ...]
    inner_radius: float = field(default=0.0, converter=to.length_or_zero)

    def __attrs_post_init__(self) -> None:
        if not self.layer:
            raise InputError('expected one layer or more: [{ region = "wall", thickness = "5 mm" }]', "layer")
        with keyed_errors("layer"):
            enforce("blocks", len(self.layer), "layers")
        if self.inner_radius and isinstance(self, Slab):
            raise InputError("has no effect on a slab; remove it", "inner_radius")
        extent = self.inner_radius + sum(layer.thickness for layer in self.layer)
        for index, layer in enumerate(self.layer):
            if layer.thickness < 1e-12 * extent:
                message = f"is lost to round-off in a body of {extent:g} m; give it as an [[interface]]"
                raise InputError(message, f"layer.{index}.thickness")


@frozen(kw_only=True)
class Slab(_Layers):
    """Plane layers along x, from the boundary `inner` at x = 0 to `outer`."""

    shape: ClassVar[str] = "slab"


@frozen(kw_only=True)
class Cylinder(_Layers):
    """Cylindrical layers from the inside out, between the boundaries `inner` and `outer`."""

    shape: ClassVar[str] = "cylinder"


@frozen(kw_only=True)
class Sphere(_Layers):
    """Spherical layers from the inside out, between the boundaries `inner` and `outer`."""

    shape: ClassVar[str] = "sphere"


Layered: TypeAlias = Slab | Cylinder | Sphere


def _span(value: Sequence[float] | None) -> tuple[float, float]:
    ends = items(value, "[from, to]", 2)
    try:
        low, high = (to_si(end, "") for end in ends)
    except InputError as error:
        raise InputError(f"{error.message}; coordinates are bare numbers in the geometry's unit") from None
    if low >= high:
        raise InputError(f"expected [from, to] with from below to, got [{low:g}, {high:g}]")
    return low, high


@frozen(kw_only=True, field_transformer=checked)
class Block:
    """A box of one region, or a rectangle if it has no `z`. Coordinates are in the geometry's `unit`."""

    region: str
    x: tuple[float, float] = field(converter=_span)
    y: tuple[float, float] = field(converter=_span)
    z: tuple[float, float] | None = field(default=None, converter=_span)


@frozen(kw_only=True, field_transformer=checked)
class Blocks(Shape):
    """A solid made of blocks, where later ones replace earlier ones. If it is axisymmetric, x is r."""

    shape: ClassVar[str] = "blocks"
    unit: str = field(default="m", converter=to.length_unit)
    block: tuple[Block, ...]
    axisymmetric: bool = False

    def __attrs_post_init__(self) -> None:
        if not self.block:
            raise InputError(
                'expected one block or more: [{ region = "a", x = [0, 1], y = [0, 1] }]', "block"
            )
        with keyed_errors("block"):
            enforce("blocks", len(self.block), "blocks")
        for index, block in enumerate(self.block):
            if (block.z is None) != (self.block[0].z is None):
                raise InputError("give z to every block (3D) or to none (2D)", f"block.{index}.z")
            if self.axisymmetric and block.z is not None:
                raise InputError("axisymmetric blocks have no z: x is r, and y the axis", f"block.{index}.z")
            if self.axisymmetric and block.x[0] < 0:
                raise InputError(
                    f"is the radius r, which cannot be negative: {block.x[0]:g}", f"block.{index}.x"
                )

    @property
    def scale(self) -> float:
        return float(parse_unit(self.unit).scale)


@frozen(kw_only=True, field_transformer=checked)
class MeshFile(Shape):
    """A mesh or CAD file, whose coordinates are in `unit`. Its groups name regions and boundaries."""

    shape: ClassVar[str] = "mesh"
    file: Path = field(converter=to.path)
    unit: str = field(converter=to.length_unit)
    axisymmetric: bool = False

    @property
    def scale(self) -> float:
        return float(parse_unit(self.unit).scale)


@frozen(kw_only=True, field_transformer=checked)
class Body(Shape):
    """A body known only by its volume and the area of its boundary `surface`, for the lumped model."""

    shape: ClassVar[str] = "body"
    volume: float = field(converter=to.volume)
    area: float = field(converter=to.area)
