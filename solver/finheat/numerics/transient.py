"""Solve a transient on one mesh, at two degrees in step, with errors in space and in time."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from finheat.arrays import Floats
from finheat.case import Expression, Function
from finheat.errors import SolveError
from finheat.numerics.crossings import Crossings
from finheat.numerics.estimate import ROUND_OFF, Error, distance, headline_of, indicators
from finheat.numerics.history import History, boundary_figures, temperatures
from finheat.numerics.level import Level, Solution
from finheat.numerics.lumping import BIOT_LIMIT, lumped_parameters
from finheat.numerics.reading import Meter, Reading
from finheat.numerics.schedule import Ladder, Stretch, stretches
from finheat.numerics.stepper import Moment, Stepper
from finheat.numerics.system import State, System
from finheat.physics.laws import LawError, laws_of
from finheat.physics.typical import FIRST_STEP

_TIME_SAFETY = 2.0


class Listener(Protocol):
    def start(self) -> None: ...
    def step(self, row: dict[str, float]) -> None: ...
    def frame(self, time: float, system: System, state: State) -> None: ...


@dataclass
class Transient:
    """Solves on each mesh in turn, remembering how tight the steps had to be."""

    listener: Listener | None = None
    tightness: float = 0.1  # a step's allowed error, as a share of the tolerance

    def __call__(self, level: Level, tolerance: float) -> Solution:
        for _ in range(4):
            solution = _Run(
                level, max(self.tightness * tolerance, 1e-11), self._first_step(level), self.listener
            ).solve()
            excess = solution.time_error.worst / (tolerance / 2)
            if excess <= 1 or self.tightness * tolerance <= 1e-11:
                break
            self.tightness *= max(0.5 / excess ** (4 / 3), 0.01)
            if solution.error.worst - solution.time_error.worst > tolerance:
                break  # a finer mesh follows anyway
        return solution

    def _first_step(self, level: Level) -> float:
        """A 3D mesh is not graded for the earliest times, and a lump has no jump that a step cannot follow."""
        return (
            FIRST_STEP * {"3d": 100, "lumped": 1e-6}.get(level.domain.model, 1) * (10 * self.tightness) ** 2
        )


class _Run:
    """One march from the start to the end."""

    def __init__(
        self, level: Level, step_tolerance: float, first_step: float, listener: Listener | None
    ) -> None:
        self.level, self.step_tolerance, self.listener = level, step_tolerance, listener
        coarse, self.system = level.systems()
        self.steppers = Stepper(coarse), Stepper(self.system)
        self.coarse_meter, self.meter = Meter(coarse), Meter(self.system)
        self.rough, self.moment = (stepper.start() for stepper in self.steppers)
        self.lumped = level.domain.model == "lumped"
        self.history, self.steps = History(), 0
        self.span = self.throughput = self.power = 0.0  # the largest so far
        self.space_error = self.time_error = 0.0  # K, the largest at any settled time
        self.cell_errors: Floats | float = 0.0
        self.factor = 1.0
        self.highest: dict[str, float] = {}
        points = coarse.space.points[:: coarse.space.size // 16 + 1]
        self.schedule = list(stretches(level.domain.case, first_step, level.domain.variables(points)))
        self.least_span = 1e-3 * self._scout()

    def _scout(self) -> float:
        """How far the temperature will move, from one step a stretch.

        Without it, the steps would follow the tail of a smooth pulse through hundreds of decades.
        """
        laws = (law for _, law in laws_of(self.level.domain.case) if "t" in law.names)
        moment, furthest = self.rough, 0.0
        if any(isinstance(law, Expression | Function) for law in laws):
            scout = Stepper(self.level.system(self.level.lower))  # of its own, for it widens its bounds
            with suppress(SolveError, LawError):
                for stretch in self.schedule:
                    moment = scout.advance(moment, stretch.start, stretch.stop - stretch.start, fresh=True)
                    furthest = max(furthest, float(abs(moment.state.excess).max()))
        return furthest

    def solve(self) -> Solution:
        time = self.level.domain.case.time
        assert time is not None
        if self.listener:
            self.listener.start()
        first = self._row(0.0, self.moment.state, self.meter.read(self.moment.state)) | {
            "temperature_error": 0.0
        }
        self._record(first, stop=True, frame=True)
        watched = temperatures(self.meter.read(self.moment.state), 0.0) if time.reach is not None else {}
        targets = dict.fromkeys(watched, time.reach or 0.0)
        if "biot" in first:
            targets["biot"] = max(BIOT_LIMIT, first["biot"])
        self.crossings = Crossings(targets, first)
        wanted = FIRST_STEP * self.schedule[0].stop
        for stretch in self.schedule:
            wanted = self._cross(stretch, wanted)
        return self._solution()

    def _cross(self, stretch: Stretch, wanted: float) -> float:
        """Step across a stretch, and return the step wanted next."""
        ladder = Ladder(stretch)
        while not ladder.finished:
            start, duration = ladder.time, ladder.propose(wanted)
            forced, fresh = duration <= stretch.shortest, start == stretch.edge
            try:
                after = self.steppers[1].advance(self.moment, start, duration, fresh)
                excess = self._excess_error(after, start + duration - stretch.edge, stretch)
                rough = (
                    self.steppers[0].advance(self.rough, start, duration, fresh)
                    if excess <= 1 or forced
                    else None
                )
            except (SolveError, LawError) as error:
                if forced:
                    raise error from None
                excess, rough = np.inf, None
            # A step cut short by the ladder says little about a longer one, so the wish stands.
            change = float(np.clip(0.85 * max(excess, 1e-9) ** -0.25, 1 / 16, 4))
            wanted = max(duration * change, wanted if change == 4 else 0.0)
            if rough is not None:
                ladder.accept()
                before, self.moment, self.rough = self.moment, after, rough
                self._observe(before, start, ladder, stretch)
        return wanted

    def _excess_error(self, after: Moment, since_edge: float, stretch: Stretch) -> float:
        """A step's error over what it is allowed. Errors made just after an edge spread out as 1/√t."""
        span = max(
            self.span,
            self.least_span,
            float(abs(after.state.excess).max()),
            1e-13 * self.system.bounds.datum * (not self.system.linear),
        )
        allowed = self.step_tolerance * span * max(stretch.settling / since_edge, 1) ** 0.5
        return after.step_error / allowed if allowed else 0.0

    def _observe(self, before: Moment, start: float, ladder: Ladder, stretch: Stretch) -> None:
        state, time, stop = self.moment.state, ladder.time, ladder.finished
        reading, rough = (
            self.meter.read(state),
            self.coarse_meter.read(self.rough.state, ["peak"] if stop else []),
        )
        self.span, self.steps = max(self.span, reading.span), self.steps + 1
        gap = distance(
            "rise", replace(reading, span=1.0), rough if stop else replace(rough, peak=reading.peak)
        ).temperature
        in_time = _TIME_SAFETY * float(abs(self.moment.error).max())
        self.system.check(
            state, gap + in_time + 0.2 * reading.span * (time - stretch.edge < stretch.settling)
        )
        if time - stretch.edge >= stretch.settling:
            if stop or gap > 2 * self.space_error:
                self._locate(state, gap)
            self.space_error, self.time_error = max(self.space_error, gap), max(self.time_error, in_time)
            self.throughput = max(self.throughput, reading.throughput)
        row = self._row(time, state, reading) | {"temperature_error": gap + in_time}
        self._record(row, stop, stop and stretch.frame)
        self.crossings.observe(
            row, self._retake(before, start, start == stretch.edge), max(self.step_tolerance, 1e-9)
        )

    def _retake(self, before: Moment, start: float, fresh: bool) -> Callable[[float], dict[str, float]]:
        def figures(duration: float) -> dict[str, float]:
            state = self.steppers[1].advance(before, start, duration, fresh).state
            return self._row(start + duration, state, self.meter.read(state))

        return figures

    def _locate(self, state: State, gap: float) -> None:
        """Lay this moment's error on the cells that cause it, keeping each cell's worst."""
        weighted, factor = self.level.weigh(indicators(self.system, state))
        self.cell_errors = np.maximum(self.cell_errors, gap * weighted / max(weighted.sum(), 1e-300))
        self.factor = max(self.factor, factor)

    def _row(self, time: float, state: State, reading: Reading) -> dict[str, float]:
        datum = self.system.bounds.datum
        row = {"time": time, **temperatures(reading, datum), **boundary_figures(reading, datum)}
        if self.system.powered:  # Z_th: the peak's rise per watt of the highest power so far
            self.power = max(self.power, reading.supplied)
            row["thermal_impedance"] = reading.peak / self.power if self.power > 0 and time else 0.0
        if self.lumped and (biot := lumped_parameters(self.system, state)["biot"]) is not None:
            row["biot"] = biot
        return row

    def _record(self, row: dict[str, float], stop: bool, frame: bool) -> None:
        self.history.add(row, stop)
        for key in {"max_temperature", "biot"} & set(row):
            self.highest[key] = max(self.highest.get(key, row[key]), row[key])
        if self.listener:
            self.listener.step(row)
            if frame:
                self.listener.frame(row["time"], self.system, self.moment.state)

    def _solution(self) -> Solution:
        state, headline, history = self.moment.state, headline_of(self.system), self.history.columns()
        reading = replace(self.meter.read(state), span=self.span, throughput=self.throughput, negligible=1e-2)
        shifted = self.system.evaluate(state.excess + self.moment.error, state.time)
        shifted = replace(shifted, residual=shifted.outflow + state.storing)

        def with_history(at_end: Error, kelvin: float) -> Error:
            share = kelvin / self.span if self.span else 0.0
            return at_end | Error(share if headline == "rise" else 0.0, 0.0, share)

        in_time = with_history(
            distance(headline, reading, self.meter.read(shifted)) * _TIME_SAFETY, self.time_error
        )
        in_space = with_history(
            distance(headline, reading, self.coarse_meter.read(self.rough.state)), self.space_error
        )
        floor = max(self.steps * ROUND_OFF, self.moment.balance)
        error = in_space * self.factor + in_time + Error(floor, floor, floor)
        details = self._details(history, error.temperature * self.span)
        cell_errors = np.asarray(self.cell_errors)
        return Solution(
            self.meter, state, reading, error, cell_errors, self.moment.balance, in_time, history, details
        )

    def _details(self, history: dict[str, Floats], uncertainty: float) -> dict[str, object]:
        moment, times = self.moment, dict(self.crossings.times)
        details: dict[str, object] = {
            "time": history["time"][-1].item(),
            "steps": self.steps,
            "peak_temperature": self.highest["max_temperature"],
            "stored_energy": moment.stored,
            "boundary_energy": moment.entered,
            "generated_energy": moment.generated,
        }
        if "thermal_impedance" in history:
            details["thermal_impedance"] = history["thermal_impedance"][-1].item()
        if "biot" in times:
            details |= {"max_biot": self.highest["biot"], "biot_limit_time": times.pop("biot")}
        if times:
            slopes = [slope for key, slope in self.crossings.slopes.items() if key in times and slope]
            details |= {
                "time_to_reach": times,
                "time_to_reach_error": uncertainty / min(slopes) if slopes else None,
            }
        return details
