"""The converter of each kind of key: it takes what a user may write and gives checked SI values.

They are named functions, since a type checker reads a field's argument type from its converter. A new one
needs a line in QUANTITIES, from which reading, writing and sweeps learn its unit.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from finheat.case.keys import resolve_path
from finheat.case.law import Law, Property
from finheat.case.lawdata import to_property
from finheat.case.quantity import Number, Quantity, is_list, items
from finheat.case.spelling import shown
from finheat.case.units import converter
from finheat.errors import InputError

Varying: TypeAlias = Number | Law | Callable[..., Any] | Mapping[str, Any]


def length(value: Number) -> float:
    return QUANTITIES[length].number(value)


def length_or_zero(value: Number) -> float:
    return QUANTITIES[length_or_zero].number(value)


def area(value: Number) -> float:
    return QUANTITIES[area].number(value)


def volume(value: Number) -> float:
    return QUANTITIES[volume].number(value)


def duration(value: Number) -> float:
    return QUANTITIES[duration].number(value)


def temperature(value: Number) -> float:
    return QUANTITIES[temperature].number(value)


def area_resistance(value: Number) -> float:
    return QUANTITIES[area_resistance].number(value)


def conductivity(value: Number) -> float:
    return QUANTITIES[conductivity].number(value)


def porosity(value: Number) -> float:
    return QUANTITIES[porosity].number(value)


def tortuosity(value: Number) -> float:
    return QUANTITIES[tortuosity].number(value)


def tolerance(value: Number) -> float:
    return QUANTITIES[tolerance].number(value)


def conductivity_law(value: Varying | Sequence[Varying]) -> Property | tuple[Property, ...]:
    quantity = QUANTITIES[conductivity_law]
    if is_list(value):
        return tuple(to_property(k, quantity) for k in items(value, "one value, or one per axis", 2, 3))
    return to_property(value, quantity)


def density_law(value: Varying) -> Property:
    return to_property(value, QUANTITIES[density_law])


def specific_heat_law(value: Varying) -> Property:
    return to_property(value, QUANTITIES[specific_heat_law])


def power_law(value: Varying) -> Property:
    return to_property(value, QUANTITIES[power_law])


def generation_law(value: Varying) -> Property:
    return to_property(value, QUANTITIES[generation_law])


def volumetric_h_law(value: Varying) -> Property:
    return to_property(value, QUANTITIES[volumetric_h_law])


def temperature_law(value: Varying) -> Property:
    return to_property(value, QUANTITIES[temperature_law])


def initial_law(value: Varying) -> Property:
    return to_property(value, QUANTITIES[initial_law])


def h_law(value: Varying) -> Property:
    return to_property(value, QUANTITIES[h_law])


def emissivity_law(value: Varying) -> Property:
    return to_property(value, QUANTITIES[emissivity_law])


def flux_law(value: Varying) -> Property:
    return to_property(value, QUANTITIES[flux_law])


def length_unit(value: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f'expected a unit of length, such as "mm", got {shown(value)}')
    converter(value, "m")
    return value.strip()


def path(value: Path | str) -> Path:
    return resolve_path(value)


QUANTITIES: dict[Callable[..., Any], Quantity] = {
    length: Quantity("m", above=0),
    length_or_zero: Quantity("m", least=0),
    area: Quantity("m^2", above=0),
    volume: Quantity("m^3", above=0),
    duration: Quantity("s", above=0),
    temperature: Quantity("K", least=0),
    area_resistance: Quantity("m^2 K/W", least=0),
    conductivity: Quantity("W/(m K)", least=0),
    porosity: Quantity("", least=0, below=1),
    tortuosity: Quantity("", least=1),
    tolerance: Quantity("", above=0, below=1),
    conductivity_law: Quantity("W/(m K)", above=0),
    density_law: Quantity("kg/m^3", above=0),
    specific_heat_law: Quantity("J/(kg K)", above=0),
    power_law: Quantity("W", variables="t"),  # a total has no one position or temperature
    generation_law: Quantity("W/m^3"),
    volumetric_h_law: Quantity("W/(m^3 K)", least=0),
    temperature_law: Quantity("K", least=0, variables="xyzrt"),
    initial_law: Quantity("K", least=0, variables="xyzr"),
    h_law: Quantity("W/(m^2 K)", least=0),
    emissivity_law: Quantity("", least=0, most=1),
    flux_law: Quantity("W/m^2"),
}
