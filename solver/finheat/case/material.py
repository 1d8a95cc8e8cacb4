"""What a region is made of, and the heat that arises in it."""

from typing import Any

from attrs import field, frozen

from finheat.case import converters as to
from finheat.case.catalogue import MATERIALS, catalogue_name
from finheat.case.keys import given_keys
from finheat.case.law import Property
from finheat.case.schema import checked
from finheat.errors import InputError

SOURCES = frozenset({"power", "heat_generation"})


@frozen(kw_only=True, field_transformer=checked)
class Material:
    """The properties of a region. Numbers given beside a built-in `name` replace the table's.

    `power` is a total in W, and `heat_generation` is in W/m³. A porous solid exchanges
    `volumetric_h` (T - ambient) W/m³ with the fluid of the boundary `surface`.
    """

    name: str | None = field(default=None, converter=catalogue_name)
    conductivity: Property | tuple[Property, ...] | None = field(default=None, converter=to.conductivity_law)
    density: Property | None = field(default=None, converter=to.density_law)
    specific_heat: Property | None = field(default=None, converter=to.specific_heat_law)
    power: Property | None = field(default=None, converter=to.power_law)
    heat_generation: Property | None = field(default=None, converter=to.generation_law)
    volumetric_h: Property | None = field(default=None, converter=to.volumetric_h_law)
    porosity: float | None = field(default=None, converter=to.porosity)
    fluid_conductivity: float | None = field(default=None, converter=to.conductivity)
    tortuosity: float | None = field(default=None, converter=to.tortuosity)

    def __attrs_post_init__(self) -> None:
        if self.power is not None and self.heat_generation is not None:
            raise InputError("contradicts heat_generation; give the total or the rate per volume", "power")


def properties(material: Material | None) -> dict[str, Any]:
    """The keys that `material` sets, itself or through its name."""
    if material is None:
        return {}
    return (MATERIALS[material.name]._asdict() if material.name else {}) | given_keys(material)


def merged(common: Material | None, own: Material | None) -> Material:
    """A region's `own` material over the `common` one, but for its power: a total over regions."""
    specific = properties(own)
    hidden = SOURCES if SOURCES & specific.keys() else {"power"}
    return Material(**{k: v for k, v in properties(common).items() if k not in hidden} | specific)
