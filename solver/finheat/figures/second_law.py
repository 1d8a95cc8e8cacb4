"""Entropy generation and exergy of a steady fin. The dead state is the ambient, else the surroundings."""

import numpy as np

from finheat.numerics.level import Solution
from finheat.physics.laws import Variables
from finheat.physics.surface import Surface

KEYS = (
    "entropy_generation_conduction",
    "entropy_generation_surface",
    "exergy_delivered",
    "exergy_effectiveness",
)


def second_law(
    solution: Solution, surface: Surface | None, root: Variables, bare_heat: float
) -> dict[str, float | None]:
    """`root` is where the dead state is read, and `bare_heat` what the root's area would lose without the fin."""
    system, state, bounds = solution.system, solution.state, solution.system.bounds
    sink = (surface.ambient or surface.surroundings) if surface else None
    if system.domain.case.time or sink is None or bounds.datum + state.excess.min() <= 0:
        return dict.fromkeys(KEYS)
    root_temperature = bounds.datum + solution.reading.boundary_means["base"]
    dead = float(sink({**root, "T": root_temperature}))
    at_surface: float | None = 0.0
    delivered = 0.0
    for wall, loss in zip(system.walls, state.losses, strict=True):
        if loss is None or wall.surface is None or wall.name == "base":
            continue
        kelvin = bounds.datum + wall.patch.values(state.excess)
        # Heat q that leaves at T carries the exergy q (1 - T₀/T) ...
        delivered += wall.patch.integral(loss.total * (1 - dead / kelvin))
        for flux, reservoir in (
            (loss.convected, wall.surface.ambient),
            (loss.radiated, wall.surface.surroundings),
        ):
            if reservoir and at_surface is not None:
                far = reservoir({**wall.where, "t": 0.0, "T": kelvin})
                # ... and makes the entropy q (1/T_far - 1/T) on its way: without bound, into 0 K.
                at_surface = (
                    at_surface + wall.patch.integral(flux * (1 / far - 1 / kelvin)) if np.all(far) else None
                )
    bare = bare_heat * (1 - dead / root_temperature)
    return dict(
        zip(
            KEYS,
            (_by_conduction(solution), at_surface, delivered, delivered / bare if bare else None),
            strict=True,
        )
    )


def _by_conduction(solution: Solution) -> float:
    """∫ k |∇T|² / T² dV, in W/K."""
    system, excess = solution.system, solution.state.excess
    dissipation = system.dissipation(solution.state, excess[system.space.dofs])
    return system.cells.integral(dissipation / (system.bounds.datum + system.cells.values(excess)) ** 2)
