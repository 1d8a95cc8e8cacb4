"""Run the product and a peer in turn, check both answers, and report the ratio of their median times."""

import os
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass

FOLDER = tempfile.TemporaryDirectory()
_peaks = []  # MB, of each process that has run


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
        _peaks.append(megabytes := usage.ru_maxrss / 1024)
        return Finished(output.read(), seconds, megabytes)


def _clocks():
    """Wall time, and the CPU time of this process and its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.perf_counter(), time.process_time() + children.ru_utime + children.ru_stime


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
    memory: bool = False  # also compare the peaks of their processes
    judge: Callable = float  # from what a side returns, its error; this is not timed

    def run(self):
        sides, runs, errors = (self.product, self.peer), ([], []), [0.0, 0.0]
        for side in sides if self.warm else ():
            side()
        for _ in range(self.repeats):
            for index, side in enumerate(sides):
                _peaks.clear()
                before = _clocks()
                answer = side()
                spent = (after - start for after, start in zip(_clocks(), before, strict=True))
                runs[index].append((*spent, max(_peaks, default=0.0)))
                errors[index] = max(self.judge(answer), errors[index])
        (ours, our_cpu, our_peak), (theirs, their_cpu, their_peak) = (
            map(statistics.median, zip(*side, strict=True)) for side in runs
        )
        right = all(error <= self.accuracy for error in errors)
        verdict = "WRONG ANSWER" if not right else "met" if ours / theirs <= self.reach else "missed"
        print(
            f"{self.name:<22} finheat {ours:9.4g} s (error {errors[0]:.1e})   peer {theirs:9.4g} s "
            f"(error {errors[1]:.1e})   ratio {ours / theirs:.3g} (of CPU times {our_cpu / their_cpu:.3g}), "
            f"reach {self.reach:g}: {verdict}"
            + (f"; memory {our_peak:.0f} MB against {their_peak:.0f} MB" if self.memory else ""),
            flush=True,
        )
        return right
