"""Coefficients that jump or peak inside a cell, replaced there by the polynomials with the same integrals.

A Gauss rule sees a coefficient only at its own points. Given these values in place of the coefficient's, it
takes in the whole power of a source, however narrow, and puts it in the right place.
"""

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from finheat.arrays import Floats, Ints
from finheat.case import Expression, Law
from finheat.case.law import Variables
from finheat.case.separation import SPACE, separated
from finheat.fem.space import Patch, Space
from finheat.mesh.cells import quadrature
from finheat.mesh.domain import Domain
from finheat.mesh.mesh import Facets
from finheat.mesh.subcells import Entities, Subcells, projected, spread, subdivided
from finheat.physics.coefficients import Term
from finheat.physics.solid import Solid
from finheat.physics.surface import Surface

SOURCES = ("heat_generation", "heat_flux", "power", "initial")  # these enter linearly, and may have any sign
_POSITIVE = ("conductivity", "density", "specific_heat")
_TOLERANCES = {
    2: 1e-4,
    3: 1e-3,
}  # the defaults in each dimension; an integral is found to a tenth of them
_RECENT: dict[tuple[object, ...], Subcells | None] = {}
_Holder = TypeVar("_Holder", Solid, Surface)


class Average(NamedTuple):
    values: Floats  # (entities, Gauss points)
    misfit: Floats  # in each entity, the mean square of what they miss
    least: Floats  # the coefficient's least value in each
    error: float  # of its integral, as a share of that of its magnitude


class _Place(NamedTuple):
    entities: Entities
    cells: Ints  # that of each entity
    points: Floats
    gauss_count: int


class Averaged(Law):
    """A coefficient on a patch of cells or facets. At any other points it is the coefficient itself."""

    def __init__(self, key: str, law: Law, place: _Place, accuracy: float) -> None:
        entities, self.cells, points, count = place
        self.key, self.law, self.entities, self.name = key, law, entities, key.rpartition(".")[2]
        self._count, self._accuracy, self.where = count, accuracy, entities.variables(points)
        weights = quadrature(entities.shape.cell, count)[1]
        self.shares = weights / weights.sum()
        self._subcells: dict[tuple[Law, float], Subcells | None] = {}
        products = separated(law) if isinstance(law, Expression) and law.names - SPACE else None
        parts = [(law, Expression("1"))] if law.names <= SPACE else products or []
        self._products = [(self._average(space, self.where), rest) for space, rest in parts]

    @property
    def names(self) -> frozenset[str]:
        return self.law.names

    @property
    def is_smooth(self) -> bool:
        """Whether it is known to have no feature inside these entities, at any time."""
        return bool(self._products) and not any(self._subcells.values())

    def __call__(self, variables: Variables) -> Floats:
        return self.limited(self.average(variables)) if self._is_here(variables) else self.law(variables)

    def slope(self, variables: Variables) -> Floats:
        if not self._is_here(variables):
            return self.law.slope(variables)
        if self._products:
            return np.sum([part.values * rest.slope(variables) for part, rest in self._products], axis=0)
        return self._average(self.law, variables, slope=True).values

    def range_fault(self, variables: Variables) -> str | None:
        return self.law.range_fault(variables)

    def to_data(self, unit: str) -> dict[str, Any]:
        return self.law.to_data(unit)

    def average(self, variables: Variables) -> Average:
        if not self._products:
            return self._average(self.law, variables)
        factors = [np.broadcast_to(rest(variables), part.values.shape) for part, rest in self._products]
        pairs = [(part, factor) for (part, _), factor in zip(self._products, factors, strict=True)]
        values = np.sum([part.values * factor for part, factor in pairs], axis=0)
        misfit = np.sum([np.sqrt(part.misfit) * abs(factor[:, 0]) for part, factor in pairs], axis=0) ** 2
        least = (
            pairs[0][0].least * factors[0].min(axis=1)
            if len(pairs) == 1
            else self._plain(self.law, variables).min(axis=1)
        )
        return Average(values, misfit, least, max(part.error for part, _ in pairs))

    def samples(self, moments: list[Variables]) -> list[Average]:
        """Its parts in space or, if it has none, itself at each of some times and temperatures."""
        parts = [part for part, _ in self._products]
        return parts or [self.average({**self.where, **moment}) for moment in moments]

    def limited(self, average: Average) -> Floats:
        """Beside a jump a polynomial overshoots. Where it leaves the allowed range, it is drawn to its mean."""
        values = average.values
        if self.name in SOURCES:
            return values
        mean = (values @ self.shares)[:, None]
        low = np.minimum(average.least[:, None], mean) / 2 if self.name in _POSITIVE else np.zeros_like(mean)
        high = 1.0 if self.name == "emissivity" else np.inf
        sound = (average.least >= 0)[:, None] & (mean >= low) & (mean <= high)
        sound &= ((average.misfit > 0) | (values.max(axis=1) <= high))[
            :, None
        ]  # a true excess is refused later
        beyond = sound & ((values < low) | (values > high))
        allowed = (np.clip(values, low, high) - mean) / np.where(beyond, values - mean, 1.0)
        scaled = mean + np.where(beyond, allowed, 1.0).min(axis=1, keepdims=True) * (values - mean)
        return np.where(
            sound,
            np.clip(scaled, low, high),
            np.where((average.least < 0)[:, None], average.least[:, None], values),
        )

    def _is_here(self, variables: Variables) -> bool:
        name = min(self.names & SPACE)
        own, given = self.where[name], variables[name]
        return np.shape(given) == own.shape and np.array_equal(np.ravel(given)[:64], own.ravel()[:64])

    def _plain(self, law: Law, variables: Variables, slope: bool = False) -> Floats:
        values = law.slope(variables) if slope else law(variables)
        return np.array(np.broadcast_to(values, (len(self.entities.sizes), len(self.shares))))

    def _average(self, law: Law, variables: Variables, slope: bool = False) -> Average:
        entities, values = self.entities, self._plain(law, variables, slope)
        misfit, least = np.zeros(len(values)), values.min(axis=1)
        time = float(variables["t"]) if "t" in law.names else 0.0
        if (law, time) not in self._subcells:
            if "t" in law.names:
                self._subcells.clear()
            others = {
                name: np.broadcast_to(variables[name], values.shape) @ self.shares
                for name in law.names - SPACE
            }
            rest = np.nan_to_num(abs(values) @ self.shares * entities.sizes)
            self._subcells[law, time] = (
                _remembered(law, entities, others, self._accuracy, rest) if law.names else None
            )
        if (found := self._subcells[law, time]) is None:
            return Average(values, misfit, least, 0.0)
        fine = found.values
        if "T" in law.names:
            kelvin = spread(entities, found.cubes, np.broadcast_to(variables["T"], values.shape), self._count)
            at: Variables = {**entities.coordinates(found.cubes, entities.gauss[0]), "T": kelvin, "t": time}
            fine = law.slope(at) if slope else law(at)
        with np.errstate(invalid="ignore"):
            rows, nearest, missed = projected(entities, found.cubes, fine, self._count)
            values[rows], misfit[rows] = nearest, missed
            np.minimum.at(least, found.cubes.entity, fine.min(axis=1))
        total = float(abs(values @ self.shares) @ entities.sizes * found.size / entities.sizes.sum())
        return Average(
            values, misfit, least, min(found.error / total, 1.0) if total else float(found.error > 0)
        )


def _remembered(
    law: Law, entities: Entities, others: dict[str, Floats], accuracy: float, rest: Floats
) -> Subcells | None:
    """`subdivided`, whose last few answers are kept, since each mesh is solved at several degrees."""
    arrays = (entities.nodes, *others.values(), *entities.variables(entities.nodes).values())
    key = (law, accuracy, *(hash(array.tobytes()) for array in arrays))
    if key not in _RECENT:
        _RECENT[key] = subdivided(law, entities, others, accuracy, rest)
        if len(_RECENT) > 6:
            del _RECENT[next(iter(_RECENT))]
    return _RECENT[key]


def averaged_law(
    term: Term, domain: Domain, space: Space, patch: Patch, where: Facets | Ints
) -> Averaged | None:
    """None if the term has no feature inside these facets or cells. Those of a line end at each feature already.

    All ranks must call this. A feature on any makes it averaged on each, so that its error is a share of the whole.
    """
    if space.mesh.shape.dimension == 1 or not term.uses(*SPACE):
        return None
    law = space.comm.together(lambda: _on_own_part(term, domain, space, patch, where))
    return law if space.comm.any(law and not law.is_smooth) else None


def _on_own_part(
    term: Term, domain: Domain, space: Space, patch: Patch, where: Facets | Ints
) -> Averaged | None:
    mesh, rows = space.mesh, slice(None) if isinstance(where, Facets) else where
    if not len(patch.dofs[rows]):
        return None
    assert isinstance(term.value, Law)
    if isinstance(where, Facets):
        shape, nodes, cells = mesh.shape.facet, where.pick(mesh.nodes, mesh.shape), where.cell
    else:
        shape, nodes, cells = mesh.shape, mesh.nodes[where], where
    entities = Entities(shape, nodes, patch.weights[rows].sum(axis=1), domain.variables)
    accuracy = (domain.case.solve.tolerance or _TOLERANCES[mesh.shape.dimension]) / 10
    return Averaged(
        term.key, term.value, _Place(entities, cells, patch.points[rows], space.gauss_count), accuracy
    )


def averaged_start(domain: Domain, space: Space, cells: Patch, datum: float) -> Averaged | None:
    """A transient's initial excess over `datum`, if it has features inside cells."""
    given = domain.case.time and domain.case.time.given
    if not isinstance(given, Law):
        return None
    term = excess_of(Term("time.initial", given), datum)
    return averaged_law(term, domain, space, cells, np.arange(len(cells.dofs)))


def excess_of(temperature: Term, datum: float) -> Term:
    """A temperature less a datum, so that the accuracy of its integral is a share of its variation."""
    law = temperature.value
    assert isinstance(law, Law)
    excess = (
        Expression(f"({law.text}) - {float(datum)!r}") if isinstance(law, Expression) else _Excess(law, datum)
    )
    return Term(temperature.key, excess)


@dataclass(frozen=True)
class _Excess(Law):
    """A temperature from a table or a Python function, less a datum."""

    law: Law
    datum: float

    @property
    def names(self) -> frozenset[str]:
        return self.law.names

    def __call__(self, variables: Variables) -> Floats:
        return self.law(variables) - self.datum

    def to_data(self, unit: str) -> dict[str, Any]:
        return self.law.to_data(unit)


def averaged(holder: _Holder, domain: Domain, space: Space, patch: Patch, where: Facets | Ints) -> _Holder:
    """A region's or a surface's laws, with each that has features inside these facets or cells averaged there.

    With cells, `patch` covers all of the space's.
    """

    def converted(entry: object) -> object:
        if isinstance(entry, tuple):
            return tuple(map(converted, entry))
        law = averaged_law(entry, domain, space, patch, where) if isinstance(entry, Term) else None
        return Term(law.key, law) if law else entry

    if not any(entry.uses(*SPACE) for entry in holder.terms):
        return holder
    changes: dict[str, Any] = {
        field.name: converted(getattr(holder, field.name))
        for field in fields(holder)
        if field.name != "listed"
    }
    return replace(holder, **changes)
