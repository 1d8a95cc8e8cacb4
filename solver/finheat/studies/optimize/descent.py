"""The search over continuous coordinates, on scipy.optimize."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np
from scipy import optimize

from finheat.arrays import Floats, Ints
from finheat.studies.optimize.problem import Problem, Trial, by_rank

_ITERATIONS = 25  # of one descent; the search begins another while they gain
_CHECK_STEPS = (0.03, 0.003)  # as shares of the cube
_WALL = 1e3  # the excess of a design that cannot be solved, from which a line search backs off


def descend(problem: Problem, start: Trial) -> Trial:
    """The best design that SLSQP reaches from `start`, with every count left as it is."""
    free = np.flatnonzero(~problem.design.whole)
    if start.fault or not len(free):
        return start
    if start.violation:
        start = restore(problem, start, free)
    if start.violation:
        return start
    end = _sequential_quadratic(problem, start, free)
    if end.violation:
        end = restore(problem, end, free)
    return min(end, start, key=by_rank)


def restore(problem: Problem, start: Trial, free: Ints) -> Trial:
    """The design near `start` that comes nearest to meeting the constraints, by Gauss-Newton."""

    def missed(trial: Trial) -> float:
        return np.inf if trial.fault else float(np.linalg.norm(problem.misses(trial.excess)))

    trial = start
    for _ in range(_ITERATIONS):
        if trial.fault or missed(trial) < 0.1 * problem.noise:
            break
        rows, shares = 1 + np.flatnonzero(problem.active(trial)), trial.point[free]
        slopes = problem.slopes(trial.point, free)[rows]
        # The slight damping picks the shortest of the steps that would do.
        system = np.vstack([slopes, 1e-4 * (abs(slopes).max() or 1) * np.eye(len(free))])
        wanted = np.append(-trial.excess[rows], np.zeros(len(free)))
        step = optimize.lsq_linear(system, wanted, (-shares, 1 - shares), "bvls", tol=1e-30).x
        tries = (problem.at(_placing(trial.point, free)(shares + step / 3**cut)) for cut in range(5))
        nearer = next((one for one in tries if missed(one) < 0.999 * missed(trial)), None)
        if nearer is None:
            break
        trial = nearer
    return trial


def downhill(problem: Problem, start: Trial) -> Iterator[Trial]:
    """Short steps along the steepest way that keeps the constraints: a check that owes nothing to SLSQP."""
    free = np.flatnonzero(~problem.design.whole)
    if not len(free):
        return
    slopes, shares, equal = problem.slopes(start.point, free), start.point[free], problem.equal
    room = np.maximum(-start.excess[1:][~equal], 0)
    for reach in _CHECK_STEPS:
        box = np.column_stack([np.maximum(-shares, -reach), np.minimum(1 - shares, reach)])
        way = optimize.linprog(
            slopes[0], slopes[1:][~equal], room, slopes[1:][equal], np.zeros(equal.sum()), box
        )
        if way.success and -way.fun > problem.noise:
            yield restore(problem, problem.at(_placing(start.point, free)(shares + way.x)), free)


def _sequential_quadratic(problem: Problem, start: Trial, free: Ints) -> Trial:
    placed, first = _placing(start.point, free), problem.slopes(start.point, free)
    # With no curvature known yet, the first step is the gradient: this makes it a fair share of the cube.
    weight = 1 / np.clip(5 * np.linalg.norm(first[0]), 1e-3, np.inf)

    def excess(shares: Floats) -> Floats:
        return np.nan_to_num(problem.at(placed(shares)).excess, nan=_WALL / weight)

    def slopes(shares: Floats) -> Floats:
        return problem.slopes(placed(shares), free)

    def constraint(kind: str, rows: Ints) -> dict[str, object]:
        return {"type": kind, "fun": lambda at: -excess(at)[rows], "jac": lambda at: -slopes(at)[rows]}

    # An equality that only the counts affect would make the subproblem singular.
    moving = abs(first[1:]).max(axis=1) > 0
    kinds = {"eq": 1 + np.flatnonzero(problem.equal & moving), "ineq": 1 + np.flatnonzero(~problem.equal)}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        found = optimize.minimize(
            lambda at: weight * excess(at)[0],
            start.point[free],
            method="SLSQP",
            jac=lambda at: weight * slopes(at)[0],
            bounds=[(0, 1)] * len(free),
            constraints=[constraint(kind, rows) for kind, rows in kinds.items() if len(rows)],
            options={"maxiter": _ITERATIONS, "ftol": 0.1 * problem.noise * min(weight, 1)},
        )
    return problem.at(placed(found.x))


def _placing(point: Floats, free: Ints) -> Callable[[Floats], Floats]:
    def placed(shares: Floats) -> Floats:
        moved = point.copy()
        moved[free] = np.where(abs(shares - 0.5) > 0.5 - 1e-10, shares > 0.5, shares)  # onto a bound
        return moved

    return placed
