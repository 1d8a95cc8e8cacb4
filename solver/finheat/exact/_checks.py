"""Turn arguments into float arrays, or say what is wrong with them."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from finheat.arrays import Floats
from finheat.errors import InputError

Values = float | Floats
"""A float where every argument was one, else an array of the arguments' common shape."""


def require(holds: ArrayLike, key: str, message: str) -> None:
    if not np.asarray(holds).all():
        raise InputError(message, key)


def number(value: ArrayLike | None, key: str, *, infinite: bool = False) -> Floats:
    require(value is not None, key, "is missing; give it in SI units")
    try:
        given = np.asarray(value)
    except ValueError:
        raise InputError("must be a number or a rectangular array of numbers", key) from None
    # NumPy would strip a quantity's unit and keep the magnitude, whatever the unit was.
    plain = given.dtype.kind in "iuf" and not hasattr(value, "units")
    require(plain, key, "must be a plain real number in SI units, or an array of them")
    array = given.astype(float)
    require(~np.isnan(array) if infinite else np.isfinite(array), key, "must be a finite number")
    return array


def positive(value: ArrayLike | None, key: str) -> Floats:
    array = number(value, key)
    require(array > 0, key, "must be greater than zero")
    return array


def non_negative(value: ArrayLike | None, key: str, *, infinite: bool = False) -> Floats:
    array = number(value, key, infinite=infinite)
    require(array >= 0, key, "must be zero or greater")
    return array


def within(value: ArrayLike, key: str, low: Values, high: Values) -> Floats:
    """`value`, which may stray from [low, high] by rounding alone."""
    array = number(value, key)
    common_shape(array, low, high)
    slack = 1e-12 * np.maximum(np.abs(low), np.where(np.isfinite(high), np.abs(high), 0))
    if not np.all((array >= low - slack) & (array <= high + slack)):
        raise InputError(f"must lie between {low} and {high}", key)
    return np.clip(array, low, high)


def choice(value: str, key: str, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{value!r} is not one of {', '.join(options)}", key)
    return value


def count(value: int, key: str, least: int) -> int:
    require(
        isinstance(value, int | np.integer) and value >= least, key, f"must be an integer from {least} up"
    )
    return int(value)


def common_shape(*arrays: Values) -> tuple[int, ...]:
    try:
        return np.broadcast(*arrays).shape
    except ValueError:
        shapes = ", ".join(str(np.shape(array)) for array in arrays if np.ndim(array))
        raise InputError(f"arrays of shapes {shapes} do not broadcast together") from None


def values(array: ArrayLike) -> Values:
    result = np.asarray(array, dtype=float)
    return result if result.ndim else float(result)
