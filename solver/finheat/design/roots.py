"""The root of a function that rises."""

from collections.abc import Callable
from functools import cache

from finheat.errors import SolveError


def rising_root(
    function: Callable[[float], float], start: float, step: float, what: str, tolerance: float = 1e-13
) -> float | None:
    """The positive root, sought outward from `start`; None if the function is positive all the way to zero.

    `tolerance` is relative to the distance from `start`.
    """
    from scipy.optimize import brentq

    function = cache(function)
    if function(start) == 0:
        return start
    upward, near = function(start) < 0, start
    for _ in range(60):
        far = near + step if upward else max(near - step, near / 2)
        if (function(far) < 0) != upward:
            precision = tolerance * max(abs(near - start), 1e-3 * step)
            root, outcome = brentq(function, near, far, xtol=precision, full_output=True, disp=False)
            if outcome.converged:
                return float(root)
            break
        if far < 1e-6 * start:
            return None
        near, step = far, 2 * step
    raise SolveError(f"the {what} did not converge")
