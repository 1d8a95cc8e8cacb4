"""Run the product and a peer in turn, check both answers, and report the ratio of their median times."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass
class Finished:
    output: str
    seconds: float
    megabytes: float  # the peak of the largest process


def process(*command, **environment):
    """Run a whole process, and measure it."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=errors, env=os.environ | environment)
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - started, status
        output.seek(0)
        errors.seek(0)
        if status:
            raise RuntimeError(f"{' '.join(map(str, command))} failed:\n{errors.read()}")
        return Finished(output.read(), seconds, usage.ru_maxrss / 1024)


@dataclass
class Race:
    """`product` and `peer` each do the work and return their answer's true relative error."""

    name: str
    product: Callable[[], float]
    peer: Callable[[], float]
    accuracy: float
    reach: float  # the most time that the product should take, over the peer's
    repeats: int = 5
    warm: bool = True  # run each once untimed, to fill caches

    def run(self):
        sides, times, errors = (self.product, self.peer), ([], []), [0.0, 0.0]
        for side in sides if self.warm else ():
            side()
        for _ in range(self.repeats):
            for index, side in enumerate(sides):
                started = time.perf_counter()
                errors[index] = max(errors[index], side())
                times[index].append(time.perf_counter() - started)
        ours, theirs = map(statistics.median, times)
        right = max(errors) <= self.accuracy
        verdict = "WRONG ANSWER" if not right else "met" if ours / theirs <= self.reach else "missed"
        print(
            f"{self.name:<22} finheat {ours:9.4g} s (error {errors[0]:.1e})   peer {theirs:9.4g} s "
            f"(error {errors[1]:.1e})   ratio {ours / theirs:.3g}, reach {self.reach:g}: {verdict}",
            flush=True,
        )
        return right
