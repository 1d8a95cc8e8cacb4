"""Refine toward the narrow features of coefficients before solving, and count the error that they leave."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from finheat.arrays import Floats, accumulate
from finheat.case.separation import SPACE
from finheat.fem.averaging import SOURCES, Average, Averaged, averaged_law, excess_of
from finheat.fem.estimate import Error
from finheat.fem.level import Level, Solution
from finheat.fem.system import System
from finheat.mesh.grid import Grid
from finheat.parallel import Communicator
from finheat.physics.coefficients import Variables

_SEEN = 0.1  # a feature is resolved once the cells' polynomials miss no more than this share of its variance
_MOST_ROUNDS = 40
MOST_UNKNOWNS = 150_000  # that are spent on a feature alone
_MOST_ON_GRID = 20_000  # beyond these, triangles are tried instead
_TIMES = 9  # at which a moving source is sought
_PAIRS = {
    "h": "ambient",
    "emissivity": "surroundings",
    "density": "specific_heat",
}  # which multiply each other
_Name = tuple[str, str]  # a coefficient's key, and the region or boundary that it is on


class _Reading(NamedTuple):
    """An averaged coefficient on this rank's part of a patch, in the solved field."""

    name: _Name
    law: Averaged
    average: Average
    field: Floats  # K, at the quadrature points
    weights: Floats

    @property
    def magnitude(self) -> float:
        return float((abs(self.average.values) * self.weights).sum())


def resolved(level: Level) -> Level:
    """A mesh on which every feature spans some cells, so that two degrees differ by about their error."""
    domain = level.domain
    if (
        domain.used.isdisjoint(SPACE)
        or domain.model in ("1d", "lumped")
        or domain.case.solve.cells is not None
    ):
        return level
    if domain.triangles and isinstance(level.mesher, Grid):
        level, is_seen = _toward_features(level, _MOST_ON_GRID)
        if is_seen:
            return level
        if triangles := domain.triangles():
            level = replace(level, mesher=triangles)
    return _toward_features(level, MOST_UNKNOWNS)[0]


def _toward_features(level: Level, most_unknowns: int) -> tuple[Level, bool]:
    """The refined level, and whether it resolves every feature."""
    for _ in range(_MOST_ROUNDS):
        system = level.system(level.degree)
        unseen = system.space.on_whole(_unseen(system))
        if not unseen.any():
            return level, True
        if system.space.global_size > most_unknowns:
            break
        mesher = level.mesher.refined(unseen[:, None] * _axis_shares(system), 0.4)
        if mesher is None:
            break
        level = replace(level, mesher=mesher)
    return level, False


def with_feature_error(solution: Solution) -> tuple[Solution, float, list[str]]:
    """Add the error that features inside cells leave. Also gives that error, and the keys that cause it."""
    system, state = solution.system, solution.state
    if system.domain.used.isdisjoint(SPACE) or system.domain.model == "1d":
        return solution, 0.0, []
    space, outputs = system.space, solution.outputs
    kelvin = system.extremes.datum + state.excess
    squares = (space.gradient(state.excess[space.dofs]) ** 2).sum(axis=2)
    energy = system.cells.integral(system.dissipation(state, state.excess[space.dofs]))
    if not system.domain.case.time:
        energy = max(energy, outputs.span * outputs.throughput)
    errors, by_key = np.zeros(len(space.dofs)), dict[str, float]()
    found = [
        _read(place, law, kelvin[dofs] @ basis.T, weights, state.time)
        for place, law, dofs, basis, weights in _averaged(system)
    ]
    products = [_product_error(reading, found) for reading in found]
    totals, product_totals = (
        _totals(space.comm, found, sizes)
        for sizes in ([reading.magnitude for reading in found], [size for _, size in products])
    )
    for reading, (apart, _) in zip(found, products, strict=True):
        (name, law, average, field, weights), total = reading, totals[reading.name]
        shares = np.full(len(field), reading.magnitude / total * average.error / len(field))
        if law.name == "conductivity":
            # The field should kink where k jumps, and cannot: it misses ∫ (k - k_mean)² |∇T|² / k of energy.
            shares += (
                average.misfit
                / average.least
                * (squares[law.cells] * weights).sum(axis=1)
                / max(energy, 1e-300)
            )
        elif law.name == "temperature":  # what its values at the nodes miss
            missed = (field - system.extremes.datum - average.values) * weights
            shares += abs(missed.sum(axis=1)) / total
        elif law.name not in SOURCES and outputs.span:
            moved = (law.limited(average) - average.values) * (field - field[:, :1]) * weights
            shares += 2 * abs(moved.sum(axis=1)) / total / outputs.span
            shares += apart / product_totals[name]
        errors += accumulate(law.cells, shares, len(errors))
        by_key[law.key] = by_key.get(law.key, 0.0) + float(shares.sum())
    size = space.comm.sum(float(errors.sum()))
    if not size:
        return solution, 0.0, []
    keys = sorted(
        {key for part in space.comm.gather(by_key) for key, share in part.items() if share > 0.05 * size}
    )
    cell_errors = solution.cell_errors + errors[:, None] * _axis_shares(system)[space.cell_numbers]
    return (
        replace(solution, error=solution.error + Error(size, size, size), cell_errors=cell_errors),
        size,
        keys,
    )


def _read(place: str, law: Averaged, field: Floats, weights: Floats, time: float) -> _Reading:
    return _Reading((law.key, place), law, law.average({**law.where, "t": time, "T": field}), field, weights)


def _totals(comm: Communicator, readings: list[_Reading], sizes: list[float]) -> dict[_Name, float]:
    """The sum of all ranks' sizes under each name. A rank that has only a feature's tail must not go by that."""
    totals: dict[_Name, float] = {}
    for part in comm.gather([(reading.name, size) for reading, size in zip(readings, sizes, strict=True)]):
        for name, size in part:
            totals[name] = totals.get(name, 1e-300) + size
    return totals


def _product_error(reading: _Reading, readings: list[_Reading]) -> tuple[Floats | float, float]:
    """Two coefficients that jump at one place, such as a jet's h and temperature, are averaged apart.

    This gives what each entity misses of their product's integral, and that integral.
    """
    _, law, average, field, weights = reading
    key = law.key.removesuffix(law.name) + _PAIRS.get(law.name, "")
    for _, other, *_ in readings:
        if other.key == key and np.array_equal(other.cells, law.cells):
            partner = other.average({**other.where, "t": 0.0, "T": field})
            scale = partner.values if law.name == "density" else partner.values - field
            missed = np.sqrt(average.misfit * partner.misfit) * weights.sum(axis=1)
            return missed, float((abs(average.values * scale) * weights).sum())
    return 0.0, 0.0


def _averaged(system: System) -> Iterator[tuple[str, Averaged, np.ndarray, Floats, Floats]]:
    """Each averaged coefficient here: its region or boundary, itself, and its patch's dofs, basis and weights."""
    cells = system.cells
    if system.rough_start:
        yield "", system.rough_start, cells.dofs, cells.basis, cells.weights
    for name, solid, rows in zip(system.space.mesh.region_names, system.solids, system.members, strict=True):
        for term in solid.terms:
            if isinstance(term.value, Averaged):
                yield name, term.value, cells.dofs[rows], cells.basis, cells.weights[rows]
    for face in system.patches:
        for term in face.surface.terms if face.surface else ():
            if isinstance(term.value, Averaged):
                yield face.name, term.value, face.patch.dofs, face.patch.basis, face.patch.weights
    # A fixed temperature is imposed at the nodes. Its average only shows where they are too few.
    fixed = {entry.name: entry.temperature for entry in system.dirichlet if entry.where}
    for face in (face for face in system.patches if face.name in fixed):
        excess, facets = (
            excess_of(fixed[face.name], system.extremes.datum),
            system.space.mesh.boundaries[face.name],
        )
        if law := averaged_law(excess, system.domain, system.space, face.patch, facets):
            yield face.name, law, face.patch.dofs, face.patch.basis, face.patch.weights


def _unseen(system: System) -> Floats:
    """Each cell's part in what the polynomials miss of those coefficients that are not yet resolved."""
    time, comm = system.domain.case.time, system.space.comm
    moments: list[Variables] = [
        {"t": t, "T": system.extremes.datum} for t in (np.linspace(0, time.end, _TIMES) if time else [0.0])
    ]
    found, sums = [], dict[tuple[str, int], Floats]()
    for _, law, _, _, weights in _averaged(system):
        for number, average in enumerate(law.samples(moments)):
            missed = average.misfit * weights.sum(axis=1)
            powers = [missed.sum(), *((weights * average.values**power).sum() for power in range(3))]
            sums[law.key, number] = sums.get((law.key, number), 0.0) + np.array(powers)
            found.append(((law.key, number), law.cells, missed))
    everywhere, unseen = comm.gather(sums), np.zeros(len(system.space.dofs))
    for key, cells, missed in found:
        misfit, size, first, second = np.sum([part[key] for part in everywhere if key in part], axis=0)
        if misfit > _SEEN * (misfit + second - first**2 / size) + 1e-12 * second:
            unseen += accumulate(cells, missed / misfit, len(unseen))
    return unseen


def _axis_shares(system: System) -> Floats:
    """How each cell of the whole mesh divides an error among its reference axes: the longer take more."""
    mesh = system.space.whole
    if not mesh.shape.is_box:
        return np.ones((len(mesh.region), 1))
    squares = ((mesh.shape.gradients(np.full((1, mesh.shape.dimension), 0.5))[0] @ mesh.nodes) ** 2).sum(
        axis=2
    )
    return squares / squares.sum(axis=1, keepdims=True)
