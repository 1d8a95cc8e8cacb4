"""The times at which figures first reach their targets."""

from collections.abc import Callable, Mapping

Row = Mapping[str, float]


class Crossings:
    def __init__(self, targets: Mapping[str, float], first: Row) -> None:
        self._targets, self._last = targets, first
        self.times: dict[str, float | None] = {
            key: 0.0 if first[key] == at else None for key, at in targets.items()
        }
        self.slopes: dict[str, float] = {}  # of each figure as it crossed, per second

    def observe(self, row: Row, retake: Callable[[float], Row], precision: float) -> None:
        """Look at a step. `retake(duration)` gives the figures after only that part of it."""
        before, self._last = self._last, row
        for key, target in self._targets.items():
            if self.times[key] is None and (before[key] - target) * (row[key] - target) <= 0:
                duration = row["time"] - before["time"]
                ends = {0.0: before, duration: row}
                part = _root(key, target, ends, retake, precision * duration)
                self.times[key] = before["time"] + part
                self.slopes[key] = abs(row[key] - before[key]) / duration


def _root(
    key: str, target: float, ends: dict[float, Row], retake: Callable[[float], Row], precision: float
) -> float:
    """Brent's method, spared the two `ends`: each trial costs a factorisation."""
    from scipy.optimize import brentq

    def miss(part: float) -> float:
        return (ends[part] if part in ends else retake(part))[key] - target

    return float(brentq(miss, 0.0, max(ends), xtol=precision))
