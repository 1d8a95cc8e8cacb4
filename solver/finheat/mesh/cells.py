"""Reference cells and their Lagrange elements.

Vertices are ordered as in DOLFINx: x fastest on boxes; the origin, then one per axis, on simplices. Nodes lie
on a lattice with the first axis fastest. Basix supplies the functions and quadrature of 2D and 3D cells. Those
of an interval come from NumPy, so that a 1D solve starts without Basix.
"""

import atexit
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations, product
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import legendre

from finheat.arrays import Floats, Ints
from finheat.errors import SolveError

if TYPE_CHECKING:
    from basix.finite_element import FiniteElement

BOXES = ("point", "interval", "quadrilateral", "hexahedron")
# A triangle's edge is a segment: an interval whose nodes are equispaced.
SIMPLICES = ("point", "segment", "triangle", "tetrahedron")


@cache
def lattice(count: int, dimension: int) -> Ints:
    """All index tuples below `count`, with the first index running fastest."""
    indices = np.array(list(product(range(count), repeat=dimension)), dtype=np.intp)
    return indices.reshape(count**dimension, dimension)[:, ::-1]


@cache
def lobatto_points(degree: int) -> Floats:
    """The Gauss-Lobatto points on [0, 1]."""
    inner = legendre.legroots(legendre.legder([0] * degree + [1])).real
    points = np.concatenate([[-1.0], inner, [1.0]])
    return 0.5 + (points - points[::-1]) / 4


@dataclass(frozen=True)
class Element:
    """The Lagrange element of a degree: Gauss-Lobatto nodes on boxes, equispaced on simplices."""

    cell: str
    degree: int

    @property
    def is_box(self) -> bool:
        return self.cell in BOXES

    @property
    def dimension(self) -> int:
        return (BOXES if self.is_box else SIMPLICES).index(self.cell)

    @cached_property
    def indices(self) -> Ints:
        """Each node's position on the integer lattice: (nodes, dimension)."""
        indices = lattice(self.degree + 1, self.dimension)
        return indices if self.is_box else indices[indices.sum(axis=1) <= self.degree]

    @cached_property
    def nodes(self) -> Floats:
        return lobatto_points(self.degree)[self.indices] if self.is_box else self.indices / self.degree

    @cached_property
    def vertex_weights(self) -> Ints:
        """Each node as integer weights on the vertices: a name that every cell sharing it agrees on."""
        if not self.is_box:
            return np.column_stack([self.degree - self.indices.sum(axis=1), self.indices])
        corners, indices = lattice(2, self.dimension), self.indices[:, None, :]
        return np.where(corners, indices, self.degree - indices).prod(axis=2)

    @cached_property
    def facet(self) -> "Element":
        return element((BOXES if self.is_box else SIMPLICES)[self.dimension - 1], self.degree)

    @cached_property
    def facet_nodes(self) -> Ints:
        """The nodes of each facet, in the facet element's order. On a box, facet 2a + s is side s of axis a."""
        if self.is_box:
            ends = product(range(self.dimension), (0, self.degree))
            return np.array([np.flatnonzero(self.indices[:, axis] == end) for axis, end in ends])
        vertices = np.eye(self.dimension + 1, dtype=np.intp)
        facets = combinations(range(self.dimension + 1), self.dimension)
        wanted = np.array([self.facet.vertex_weights @ vertices[list(facet)] for facet in facets])
        return (wanted[:, :, None] == self.vertex_weights).all(axis=3).argmax(axis=2)

    def values(self, points: Floats) -> Floats:
        """The basis functions at reference points: (points, nodes)."""
        return self._tabulate(points, 0)[0]

    def gradients(self, points: Floats) -> Floats:
        """Their reference gradients: (points, dimension, nodes)."""
        return np.ascontiguousarray(self._tabulate(points, 1)[1:].transpose(1, 0, 2))

    def clip(self, points: Floats) -> Floats:
        """Reference points, pulled into the cell."""
        points = np.clip(points, 0, 1)
        return points if self.is_box else points / np.maximum(points.sum(axis=-1, keepdims=True), 1)

    @cached_property
    def basix(self) -> "FiniteElement":
        basix = _basix()
        atexit.register(self.__dict__.pop, "basix", None)  # or its bindings report a leak as Python exits
        variant = basix.LagrangeVariant.gll_warped if self.is_box else basix.LagrangeVariant.equispaced
        return basix.create_element(basix.ElementFamily.P, basix.CellType[self.cell], self.degree, variant)

    @cached_property
    def basix_order(self) -> Ints:
        """Basix's number for each node."""
        return np.linalg.norm(self.nodes[:, None] - self.basix.points, axis=2).argmin(axis=1)

    def _tabulate(self, points: Floats, order: int) -> Floats:
        """The values and, if `order` is 1, the derivatives along each axis: (tables, points, nodes)."""
        if self.dimension == 0:
            return np.ones((1, len(points), 1))
        if self.dimension == 1:
            return legendre.legvander(2 * points[:, 0] - 1, self.degree) @ self._series[: order + 1]
        tables = self.basix.tabulate(order, np.ascontiguousarray(points, dtype=float))
        return tables[..., 0].take(self.basix_order, axis=2)

    @cached_property
    def _series(self) -> Floats:
        """The Legendre coefficients of an interval's functions, and of their derivatives."""
        values = np.linalg.inv(legendre.legvander(2 * self.nodes[:, 0] - 1, self.degree))
        return np.stack([values, np.pad(2 * legendre.legder(values), [(0, 1), (0, 0)])])


def _basix() -> ModuleType:
    try:
        import basix
    except ImportError as error:
        raise SolveError(
            f"2D and 3D models need Basix, which does not load ({error}). See `finheat doctor`"
        ) from error
    return basix


@cache
def element(cell: str, degree: int) -> Element:
    return Element(cell, degree)


@cache
def quadrature(cell: str, count: int) -> tuple[Floats, Floats]:
    """Points and weights that are exact to degree 2 count - 1. A box has `count` to an axis, the first fastest."""
    shape = element(cell, 1)
    if shape.dimension == 0:
        return np.empty((1, 0)), np.ones(1)
    if shape.dimension == 1:
        points, weights = legendre.leggauss(count)
        return (points[:, None] + 1) / 2, weights / 2
    basix = _basix()
    points, weights = basix.make_quadrature(basix.CellType[cell], 2 * count - 1)
    return np.ascontiguousarray(points[:, ::-1]), weights


@cache
def tabulated(basis: Element, count: int) -> tuple[Floats, Floats]:
    """Values and reference gradients of `basis` at the points of `quadrature(basis.cell, count)`."""
    points, _ = quadrature(basis.cell, count)
    return basis.values(points), basis.gradients(points)


@cache
def interpolation(source: Element, target: Element) -> Floats:
    """The matrix that takes nodal values of `source` to those of `target`."""
    return source.values(target.nodes)
