"""The figures of a heat sink."""

from finheat.numerics.level import Solution
from finheat.result import Result, with_figures


def figures(result: Result, solution: Solution) -> Result:
    """The junction is the hottest point of the chip, or of the whole where there is none."""
    chip, reading = result.regions.get("chip"), solution.reading
    return with_figures(
        result,
        heat_rate=reading.supplied if solution.system.powered else reading.heat["base"],
        junction_temperature=chip.max_temperature if chip else result.max_temperature,
    )
