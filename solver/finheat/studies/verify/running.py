"""Run benchmarks, so that whatever goes wrong in one is its failure alone."""

from collections.abc import Iterable

from finheat import engines
from finheat.studies.verify import discrete, values
from finheat.studies.verify.benchmarks import Benchmark
from finheat.studies.verify.outcome import Outcome

_CHECKS = {
    "values": values.check_values,
    "space-order": discrete.check_space_order,
    "time-order": discrete.check_time_order,
    "engines": discrete.check_engines,
    "jacobian": discrete.check_jacobian,
}


def run_benchmarks(benchmarks: Iterable[Benchmark], engine: str | None = None) -> list[Outcome]:
    if engine:  # one that was asked for and cannot run is an error, and no reason to skip
        engines.choose("2d", engine)
    return [_run(benchmark, engine) for benchmark in benchmarks]


def _run(benchmark: Benchmark, engine: str | None) -> Outcome:
    try:
        return _CHECKS[benchmark.check](benchmark, engine)
    except Exception as error:
        return Outcome(benchmark.name, benchmark.source, remark=f"{type(error).__name__}: {error}")
