"""Damped Newton iteration. A linear problem takes the same road, and its second step is its check."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from finheat.arrays import Floats
from finheat.engines.interface import Engine, Solver
from finheat.errors import SolveError
from finheat.numerics.system import State, System
from finheat.physics.laws import LawError

PRECISION = 1e-11  # the last correction, as a share of the field's range
_STALLED = 1e-7  # a correction this small that will not shrink is round-off
_MOST_STEPS = 200
_LEAST_DAMPING = 1e-6

Evaluate = Callable[[Floats], State]


class Converged(NamedTuple):
    state: State
    solver: Solver | None  # the last factorisation, for reuse
    correction: float  # K: what one more step would change


def newton(
    system: System,
    evaluate: Evaluate,
    guess: Floats,
    solver: Solver | None = None,
    precision: float = PRECISION,
    engine: Engine | None = None,
) -> Converged:
    """Drive the residual to zero, starting with `solver` if one is at hand.

    Progress is judged by the size of the next correction (Deuflhard's natural monotonicity test). Unlike
    the residual, that is in kelvin whatever the mesh and the scale of the problem.
    """
    state, fresh, step = evaluate(guess), False, None
    if not state.residual[~system.fixed].any():
        return Converged(state, solver, 0.0)
    for _ in range(_MOST_STEPS):
        if solver is None:
            solver, fresh, step = (engine or system.engine).factor(state.jacobian()), True, None
        if step is None:
            step = solver(-state.residual, _accuracy(system, state, precision))
        size = _size(step)
        if not np.isfinite(size):
            raise SolveError("the linear solve gave no finite answer; the problem may be singular")
        if size <= _accuracy(system, state, precision):
            return Converged(evaluate(state.excess + step), solver, size)
        trial = _search(system, evaluate, solver, state, step, precision, patient=fresh or system.frozen)
        if trial is None and (fresh or system.frozen):
            return Converged(state, solver, size)
        if trial is None:
            solver = None
            continue
        (state, step), fresh = trial, False
        if _size(step) <= 1e-2 * _accuracy(system, state, precision):
            return Converged(state, solver, _size(step))
        if _size(step) > 0.02 * size and not system.frozen:  # too slow to go on with the old Jacobian
            solver = None
    raise SolveError(
        f"Newton's method did not converge in {_MOST_STEPS} steps; the case may have no steady state"
    )


def _search(
    system: System,
    evaluate: Evaluate,
    solver: Solver,
    state: State,
    step: Floats,
    precision: float,
    patient: bool,
) -> tuple[State, Floats] | None:
    """Shorten the step until the next is smaller. None means a stale Jacobian or, if `patient`, round-off."""
    size, fault = _size(step), None
    # T⁴ linearised about a cold state overshoots by orders of magnitude.
    reach = 2 * max(system.bounds.datum + state.excess.max(), system.bounds.hottest, 1.0)
    damping = first = 1.0 if system.linear else min(1.0, reach / size)
    while damping >= _LEAST_DAMPING * first:
        try:
            trial = evaluate(state.excess + damping * step)
        except LawError as error:
            fault = error
        else:
            following = solver(-trial.residual, _accuracy(system, trial, precision))
            if _size(following) <= (1 - damping / 4) * size:
                return trial, following
        if not patient or size <= _accuracy(system, state, _STALLED):
            return None
        damping /= 2
    if system.linear:
        raise SolveError(
            "the linear system is too ill-conditioned to solve: its conductances differ too widely"
        )
    raise fault or SolveError(
        f"Newton's method stalled at {system.bounds.datum + state.excess.max():.6g} K; "
        "the case may have no steady state, as in thermal runaway"
    )


def _size(step: Floats) -> float:
    return float(abs(step).max())


def _accuracy(system: System, state: State, precision: float) -> float:
    """The correction that counts as none. A nonlinear law sees no finer than the round-off of its kelvin."""
    return precision * _size(state.excess) + (0.0 if system.linear else 1e-15 * system.bounds.datum)
