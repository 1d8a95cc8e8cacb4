"""The arguments that the Biot studies share, and their checks."""

from collections.abc import Iterable, Sequence

from finheat.case import suggest
from finheat.errors import InputError
from finheat.limits import enforce

DECADES = (1e-3, 1e-2, 0.1, 1.0, 10.0, 100.0)
BIOT_RANGE = (1e-6, 1e4)


def chosen(names: str | Iterable[str], known: Sequence[str], key: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys([names] if isinstance(names, str) else names))
    for name in names or ("",):
        if name not in known:
            raise InputError(f"this study has no {key} {name!r}; {suggest(name, known)}", key)
    return names


def in_range(value: float, low: float, high: float, key: str) -> float:
    if not low <= value <= high:
        raise InputError(f"must be from {low:g} to {high:g}, got {value:g}", key)
    return float(value)


def biot_numbers(given: float | Iterable[float]) -> tuple[float, ...]:
    values = list(given) if isinstance(given, Iterable) else [given]
    if not values:
        raise InputError("needs at least one Biot number", "bi")
    enforce("sweep_points", len(values), "Biot numbers")
    return tuple(sorted({in_range(value, *BIOT_RANGE, "bi") for value in values}))
