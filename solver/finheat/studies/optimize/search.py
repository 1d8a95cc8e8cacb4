"""The whole search: a scan for a start, counts by pattern search, and checks on the best."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from finheat.arrays import Floats
from finheat.studies.optimize.descent import descend, downhill
from finheat.studies.optimize.problem import Problem, Trial, by_rank
from finheat.studies.optimize.variables import Design

_ROUNDS = 15
_REACHES = (0.02, 0.06, 0.12, 0.2, 0.3)  # of a curve, to each side, as shares of the cube
_COUNTS = (1, 2, 3, 5, 8)


@dataclass(frozen=True)
class Found:
    best: Trial
    curves: dict[int, list[Trial]]  # by coordinate, in its order
    converged: bool


def scan(design: Design, count: int) -> Iterator[Floats]:
    """A seeded Latin hypercube over the plain keys. Tables keep their shape: a random one is no start."""
    plain = [index for index, owner in enumerate(design.owners) if not owner.points]
    random = np.random.default_rng(0)
    for shares in zip(*((random.permutation(count) + 0.5) / count for _ in plain), strict=True):
        point = design.start.copy()
        point[plain] = shares
        yield point


def search(problem: Problem, start: Floats) -> Found:
    """Converged means that none of the rivals of the best design does better."""
    plain = [index for index, owner in enumerate(problem.design.owners) if not owner.points]
    scanned = sorted(map(problem.at, scan(problem.design, 4 + 2 * len(plain))), key=by_rank)
    # A design that only comes nearer to an equality than the case's own is no better a start.
    sound = [trial for trial in scanned if not trial.violation]
    best = _Counting(problem).best_from(min([problem.at(start), *sound], key=by_rank))
    for other in scanned[:3]:
        if best.violation:  # before any refusal, come at the constraints from elsewhere
            best = min(best, _Counting(problem).best_from(other), key=by_rank)
    if best.violation:
        return Found(best, {}, False)
    for _ in range(_ROUNDS):
        better = next((rival for rival in _rivals(problem, best, plain) if problem.beats(rival, best)), None)
        if better is None:
            break
        best = _Counting(problem).best_from(better)
    return Found(best, {index: _curve(problem, best, index) for index in plain}, converged=better is None)


def _rivals(problem: Problem, best: Trial, plain: list[int]) -> Iterator[Trial]:
    """The designs against which the best so far is checked."""
    yield descend(problem, problem.at(problem.design.without_tail(best.point)))
    yield descend(problem, best)
    yield from downhill(problem, best)
    for index in plain:
        yield from _curve(problem, best, index)
    yield min(problem.trials.values(), key=by_rank)


class _Counting:
    """A pattern search over the counts, with the continuous keys made best anew at each."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.axes = problem, np.flatnonzero(problem.design.whole)
        owners = [problem.design.owners[axis] for axis in self.axes]
        self.spans = np.array([owner.high - owner.low for owner in owners])
        self.seen: dict[bytes, Trial] = {}

    def best_from(self, start: Trial) -> Trial:
        best, steps = self._at(start, np.zeros(len(self.axes))), np.ceil(self.spans / 8)
        while len(self.axes):
            rivals = (self._at(best, steps * move) for move in self._moves(diagonal=steps.max() == 1))
            if better := next((rival for rival in rivals if by_rank(rival) < by_rank(best)), None):
                best = better
            elif steps.max() == 1:
                break
            else:
                steps = np.ceil(steps / 2)
        return best

    def _moves(self, diagonal: bool) -> list[Floats]:
        axes = [sign * axis for axis in np.eye(len(self.axes)) for sign in (1, -1)]
        return axes + [one + other for one, other in product(axes, axes) if diagonal and not one @ other]

    def _at(self, origin: Trial, move: Floats) -> Trial:
        point = origin.point.copy()
        counts = np.clip(np.rint(point[self.axes] * self.spans) + move, 0, self.spans) + 0.0
        if (name := counts.tobytes()) not in self.seen:
            point[self.axes] = counts / self.spans
            self.seen[name] = descend(self.problem, self.problem.at(point))
        return self.seen[name]


def _curve(problem: Problem, best: Trial, index: int) -> list[Trial]:
    """Designs to each side of the best along one coordinate."""
    owner, sides = problem.design.owners[index], []
    reaches = np.array(_COUNTS) / (owner.high - owner.low) if owner.whole else np.array(_REACHES)
    for sign in (-1, 1):
        side = [best]
        for reach in reaches:
            point = side[-1].point.copy()
            if side[-1].fault or abs(point[index] - (1 + sign) / 2) < 1e-12:
                break
            target = np.clip(best.point[index] + sign * reach, 0, 1)
            if len(side) > 1 and not owner.whole:  # the other keys are likely to go on as they began
                way = point - best.point
                point = best.point + way * (target - best.point[index]) / way[index]
            point[index] = target
            trial = problem.at(point)
            side.append(descend(problem, trial) if owner.whole else _held(problem, best, trial, index))
        sides.append(side[1:])
    return [*reversed(sides[0]), best, *sides[1]]


def _held(problem: Problem, best: Trial, trial: Trial, index: int) -> Trial:
    """`trial`, with the other keys moved just enough to keep the active constraints, by Broyden's method."""
    rows = 1 + np.flatnonzero(problem.active(best))
    free = np.flatnonzero(~problem.design.whole & (abs(best.point - 0.5) < 0.5))
    free = free[free != index]
    if not (len(rows) and len(free)):
        return trial
    slopes, moved = problem.slopes(best.point, free)[rows], trial
    for _ in range(12):
        if moved.fault or abs(moved.excess[rows]).max() < 0.1 * problem.noise:
            break
        point = moved.point.copy()
        point[free] -= np.linalg.lstsq(slopes, moved.excess[rows], rcond=1e-6)[0]
        last, moved = moved, problem.at(point)
        step = (moved.point - last.point)[free]
        if not step.any():
            break
        slopes = slopes + np.outer((moved.excess - last.excess)[rows] - slopes @ step, step) / (step @ step)
    return min(moved, trial, key=by_rank)
