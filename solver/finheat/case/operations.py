"""All that an expression may do: each operation with its derivatives and the places where it switches."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from finheat.case.pulse import pulse_phase


class Operation(NamedTuple):
    value: Callable[..., Any]
    partials: Callable[..., tuple[Any, ...]] | None = None  # by each argument; None where all are zero
    branch: Callable[..., Any] | None = None  # a number that changes only at a jump or a kink
    arguments: tuple[int, ...] = (1,)


def _smooth(value: Callable[..., Any], slope: Callable[..., Any]) -> Operation:
    return Operation(value, lambda a: (slope(a),))


def _switch(value: Callable[..., Any]) -> Operation:
    """An operation that is constant between its jumps. NaN goes through it, so that a fault shows."""

    def level(*values: Any) -> Any:
        return np.where(np.isnan(values[0]) | np.isnan(values[-1]), np.nan, value(*values))

    return Operation(level, None, level, (1,))


def _erf(a: Any) -> Any:
    from scipy.special import erf

    return erf(a)


def _erfc(a: Any) -> Any:
    from scipy.special import erfc

    return erfc(a)


def _where(condition: Any, a: Any, b: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition, a, b))


OPERATORS = {
    "Add": Operation(np.add, lambda a, b: (1.0, 1.0)),
    "Sub": Operation(np.subtract, lambda a, b: (1.0, -1.0)),
    "Mult": Operation(np.multiply, lambda a, b: (b, a)),
    "Div": Operation(np.divide, lambda a, b: (1 / b, -a / b**2)),
    "Pow": Operation(np.power, lambda a, b: (b * a ** (b - 1), a**b * np.log(a)), arguments=(2,)),
    "Mod": Operation(np.mod, lambda a, b: (1.0, -(a // b)), np.floor_divide, (2,)),
    "FloorDiv": _switch(np.floor_divide),
    "USub": _smooth(np.negative, lambda a: -1.0),
    "UAdd": _smooth(np.positive, lambda a: 1.0),
    "Lt": _switch(np.less),
    "LtE": _switch(np.less_equal),
    "Gt": _switch(np.greater),
    "GtE": _switch(np.greater_equal),
    "And": _switch(np.logical_and),
    "Or": _switch(np.logical_or),
    "Not": _switch(np.logical_not),
}

FUNCTIONS = {
    "sqrt": _smooth(np.sqrt, lambda a: 0.5 / np.sqrt(a)),
    "cbrt": _smooth(np.cbrt, lambda a: 1 / (3 * np.cbrt(a) ** 2)),
    "exp": _smooth(np.exp, np.exp),
    "log": _smooth(np.log, lambda a: 1 / a),
    "ln": _smooth(np.log, lambda a: 1 / a),
    "log10": _smooth(np.log10, lambda a: 1 / (a * np.log(10))),
    "sin": _smooth(np.sin, np.cos),
    "cos": _smooth(np.cos, lambda a: -np.sin(a)),
    "tan": _smooth(np.tan, lambda a: 1 / np.cos(a) ** 2),
    "asin": _smooth(np.arcsin, lambda a: 1 / np.sqrt(1 - a**2)),
    "acos": _smooth(np.arccos, lambda a: -1 / np.sqrt(1 - a**2)),
    "atan": _smooth(np.arctan, lambda a: 1 / (1 + a**2)),
    "sinh": _smooth(np.sinh, np.cosh),
    "cosh": _smooth(np.cosh, np.sinh),
    "tanh": _smooth(np.tanh, lambda a: 1 / np.cosh(a) ** 2),
    "erf": _smooth(_erf, lambda a: 2 / np.sqrt(np.pi) * np.exp(-(a**2))),
    "erfc": _smooth(_erfc, lambda a: -2 / np.sqrt(np.pi) * np.exp(-(a**2))),
    "atan2": Operation(np.arctan2, lambda a, b: (b / (a**2 + b**2), -a / (a**2 + b**2)), arguments=(2,)),
    "pow": OPERATORS["Pow"],
    "mod": OPERATORS["Mod"],
    "abs": Operation(np.abs, lambda a: (np.sign(a),), lambda a: a >= 0),
    "min": Operation(np.minimum, lambda a, b: (a <= b, a > b), np.less_equal, (2,)),
    "max": Operation(np.maximum, lambda a, b: (a >= b, a < b), np.greater_equal, (2,)),
    "where": Operation(_where, lambda c, a, b: (0.0, c != 0, c == 0), arguments=(3,)),
    "sign": _switch(np.sign),
    "floor": _switch(np.floor),
    "ceil": _switch(np.ceil),
    "step": _switch(lambda a: a >= 0),
    "pulse": Operation(lambda *values: pulse_phase(*values) % 2, None, pulse_phase, (3, 4)),
}

CONSTANTS = {"pi": np.pi, "e": np.e}
