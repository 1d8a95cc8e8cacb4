"""Solve a steady case on one mesh, at two degrees, and estimate the error."""

import numpy as np

from finheat.arrays import Floats
from finheat.engines import engine_class
from finheat.numerics.estimate import (
    ROUND_OFF,
    Error,
    clashes,
    distance,
    energy_floor,
    headline_of,
    indicators,
    point_gaps,
)
from finheat.numerics.level import Level, Solution
from finheat.numerics.newton import PRECISION, Converged, newton
from finheat.numerics.reading import Meter, Reading
from finheat.numerics.system import System

_KNOT_ERROR = 1e-10  # a law's jumps are located no better than this


def solve_steady(level: Level, tolerance: float) -> Solution:
    coarse, system = level.systems()
    meter, coarse_meter = Meter(system), Meter(coarse)
    # In 3D each further digit costs iterations; elsewhere it is free.
    precision = (
        float(np.clip(1e-4 * tolerance, PRECISION, 1e-8)) if level.mesher.dimension == 3 else PRECISION
    )
    rough = newton(coarse, coarse.evaluate, _first_guess(coarse), precision=1e2 * precision).state
    rough_reading, lifted = coarse_meter.read(rough, ["peak"]), system.space.lift(coarse.space, rough.excess)
    del coarse, coarse_meter, rough  # free its arrays before the larger matrix is built
    solved = newton(system, system.evaluate, system.impose(lifted, 0.0), precision=precision)
    state, reading, headline = solved.state, meter.read(solved.state), headline_of(system)
    cell_errors, factor = level.weigh(indicators(system, state))
    error = distance(headline, reading, rough_reading, max(1 / factor, 1))
    if not clashes(system):  # where held temperatures clash, the energy is infinite
        error |= energy_floor(headline, system, state, lifted, reading)
    error *= factor
    cell_errors *= error.worst / max(cell_errors.sum(), 1e-300)
    gaps, at_peak = point_gaps(meter, abs(state.excess - lifted), level.point_shares(), state.excess, reading)
    error |= Error(at_peak * (headline == "rise"), 0.0, float(gaps.max()))
    cell_errors += _spread(np.where(gaps > tolerance, gaps, 0), cell_errors)
    if level.domain.used:
        extra, missed = _quadrature_error(level, solved, reading, headline)
        error, cell_errors = error + extra, cell_errors + missed[:, None] / cell_errors.shape[1]
    floor = _KNOT_ERROR if level.domain.used else ROUND_OFF
    unsolved = max(floor, reading.balance, solved.correction / reading.span if reading.span else 0.0)
    return Solution(
        meter, state, reading, error + Error(unsolved, unsolved, unsolved), cell_errors, reading.balance
    )


def _first_guess(system: System) -> Floats:
    """A uniform field: the held temperature or, where there is none, that at which the energy balances."""
    guess, bounds = np.zeros(system.space.size), system.bounds
    if system.held or system.linear:
        return system.impose(guess, 0.0)
    # Start off the ambient, where a power law's h and a radiator at 0 K have no slope.
    offset = (1.0 + 0.01 * bounds.hottest) * (1 if bounds.heated or not bounds.cooled else -1)
    start = (
        float(bounds.clip(bounds.hottest + offset - bounds.datum))
        if bounds.low < bounds.high
        else bounds.datum
    )
    lumped = engine_class("lumped")(system.space, system.fixed)
    return newton(
        system, system.evaluate, guess + (start - bounds.datum), precision=1e-3, engine=lumped
    ).state.excess


def _spread(amounts: Floats, like: Floats) -> Floats:
    """Divide each cell's amount among its axes as the rows of `like` are."""
    shares = like + 1e-300
    return amounts[:, None] * shares / shares.sum(axis=1, keepdims=True)


def _quadrature_error(
    level: Level, solved: Converged, reading: Reading, headline: str
) -> tuple[Error, Floats]:
    """The error of integrating laws that may kink or jump inside a cell, and each cell's part in it.

    The two degrees can agree by chance on such a law, so this is found apart, with more Gauss points.
    """
    fine = level.system(level.degree, extra_points=3 if level.mesher.dimension == 3 else level.degree + 1)
    again = newton(fine, fine.evaluate, solved.state.excess, solved.solver, 1e-9).state
    error = distance(headline, reading, Meter(fine).read(again, ["peak"])) * 3
    missed = abs(fine.evaluate(solved.state.excess).residual - solved.state.residual)[fine.space.dofs].sum(
        axis=1
    )
    return error, error.worst * missed / max(missed.sum(), 1e-300)
