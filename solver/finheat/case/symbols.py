"""Single unit symbols: the commonest from a table, since Pint is slow to import, and the rest from Pint."""

from functools import cache
from typing import Any, NamedTuple

from finheat.case.spelling import shown
from finheat.errors import InputError

BASES = ("meter", "kilogram", "second", "kelvin", "mole", "ampere")


class Unit(NamedTuple):
    """SI value = (number + offset) * scale."""

    scale: float
    powers: tuple[float, ...] = (0,) * len(BASES)
    offset: float = 0.0


def _family(scales: dict[str, float], m: int = 0, kg: int = 0, s: int = 0, K: int = 0) -> dict[str, Unit]:
    """Units of one dimension; a key lists the spellings of one unit."""
    powers = (m, kg, s, K, 0, 0)
    return {name: Unit(scale, powers) for names, scale in scales.items() for name in names.split()}


_KELVIN = (0, 0, 0, 1, 0, 0)

# Pint would read C as coulomb, F as farad, R as the gas constant, mil as an angle and cfm as a length.
COMMON = {
    **_family({"m": 1, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "um micron": 1e-6, "nm": 1e-9}, m=1),
    **_family({"in inch": 0.0254, "ft": 0.3048, "mil mils": 2.54e-5}, m=1),
    **_family({"kg": 1, "g": 1e-3, "lb lbm": 0.45359237}, kg=1),
    **_family({"s sec": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12, "min": 60, "h hr": 3600}, s=1),
    **_family({"W": 1, "MW": 1e6, "kW": 1e3, "mW": 1e-3, "uW": 1e-6, "nW": 1e-9}, m=2, kg=1, s=-3),
    **_family({"J": 1, "kJ": 1e3, "Btu": 1055.056}, m=2, kg=1, s=-2),
    **_family({"Pa": 1, "kPa": 1e3, "mmH2O": 9.80665, "inH2O": 249.08891}, m=-1, kg=1, s=-2),
    **_family({"cfm": 0.3048**3 / 60}, m=3, s=-1),
    **_family({"%": 0.01}),
    **_family({"K degK kelvin delta_degC": 1, "R degR delta_degF": 5 / 9}, K=1),
    **dict.fromkeys(("degC", "C", "celsius"), Unit(1, _KELVIN, 273.15)),
    **dict.fromkeys(("degF", "F", "fahrenheit"), Unit(5 / 9, _KELVIN, 459.67)),
}

# Other letter case is accepted, except where it tells milli from mega, pico from peta or km from K m.
_ANY_CASE = {
    name.lower(): unit for name, unit in COMMON.items() if name not in ("mm", "ms", "ps", "mW", "MW", "km")
}


def common_unit(symbol: str) -> Unit | None:
    """The unit of `symbol` if the table has it."""
    return COMMON.get(symbol.lower() if symbol in ("MM", "MS") else symbol) or _ANY_CASE.get(symbol.lower())


@cache
def registry() -> Any:
    import pint

    return pint.UnitRegistry()


def pint_unit(symbol: str) -> Unit:
    """The unit that Pint knows by the name `symbol`."""
    import pint

    try:
        name = registry().get_name(symbol)
        zero, one = (registry().Quantity(number, name).to_base_units() for number in (0.0, 1.0))
    except (pint.PintError, ValueError, KeyError):
        raise InputError(f"unknown unit {shown(symbol)}") from None
    powers = dict(one.unit_items())
    scale = float(one.magnitude - zero.magnitude)
    if not powers.keys() <= set(BASES) or not powers:
        raise InputError(f"{symbol!r} ({name}) is not a unit of any quantity in a case")
    return Unit(scale, tuple(powers.get(base, 0) for base in BASES), zero.magnitude / scale)
