"""A mesh with named regions and boundaries, and its topology."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from finheat.arrays import Floats, Ints
from finheat.mesh.cells import Element, element
from finheat.mesh.topology import set_keys, twins


class Facets(NamedTuple):
    """Facets, each as a cell and the number of one of its sides (a row of `Element.facet_nodes`)."""

    cell: Ints
    side: Ints

    @classmethod
    def numbered(cls, numbers: Ints, corners: Element) -> "Facets":
        """The facets with these places in the flattened array of (cells, sides)."""
        cell = numbers // len(corners.facet_nodes)
        return cls(cell, numbers - cell * len(corners.facet_nodes))

    def numbers(self, corners: Element) -> Ints:
        """The inverse of `numbered`."""
        return self.cell * len(corners.facet_nodes) + self.side

    def take(self, chosen: NDArray) -> "Facets":
        return Facets(self.cell[chosen], self.side[chosen])

    def within(self, cells: Ints) -> "Facets":
        """The facets of `cells`, an ascending list, with each cell known by its place in that list."""
        kept = self.take(np.isin(self.cell, cells))
        return Facets(np.searchsorted(cells, kept.cell), kept.side)

    def pick(self, nodal: NDArray, basis: Element) -> NDArray:
        """From data on each cell's nodes, that on each facet's nodes."""
        return nodal[self.cell[:, None], basis.facet_nodes[self.side]]


class Contact(NamedTuple):
    """Facets across which the temperature jumps, seen from both sides."""

    near: Facets
    far: Facets
    resistance: Floats  # m² K/W, per facet
    joined: Ints  # the mesh's `vertices` as they were before the cut


class Seam(NamedTuple):
    """Where facets that share no nodes lie against each other and conduct, as a list of their overlaps."""

    near: Facets
    far: Facets
    overlaps: Floats  # (overlaps, 2 or 4 vertices, dimension)
    resistance: Floats  # m² K/W, per overlap; zero is perfect contact


@dataclass(frozen=True)
class Mesh:
    """Cells of one type. They conduct to each other where they share `vertices`."""

    shape: Element  # the cell type, and the degree of its geometry
    vertices: Ints  # (cells, vertices of a cell)
    nodes: Floats  # (cells, nodes of `shape`, dimension), in metres
    region: Ints  # per cell, an index into `region_names`
    region_names: tuple[str, ...]
    boundaries: Mapping[str, Facets] = field(default_factory=dict)
    aligned: bool = False  # every cell is a box along the axes
    contact: Contact | None = None
    seam: Seam | None = None

    @property
    def couplings(self) -> Ints:
        """The pairs of cells that conduct to each other without sharing vertices: a row for either side."""
        pairs = [[joint.near.cell, joint.far.cell] for joint in (self.contact, self.seam) if joint]
        return np.hstack([np.empty((2, 0), dtype=np.intp), *pairs])

    @property
    def corners(self) -> Element:
        return element(self.shape.cell, 1)

    def part(self, cells: Ints) -> "Mesh":
        """Those cells, given in ascending order. A boundary may be left with no facets; contacts are left out."""
        if len(cells) == len(self.region):
            return self
        return replace(
            self,
            vertices=self.vertices[cells],
            nodes=self.nodes[cells],
            region=self.region[cells],
            boundaries={name: facets.within(cells) for name, facets in self.boundaries.items()},
            contact=None,
            seam=None,
        )


def pair_facets(vertices: Ints, corners: Element) -> tuple[Facets, Facets, Facets]:
    """The inner facets seen from one side, the same from the other, and the exposed facets."""
    paired = _paired(vertices.astype(np.uint32).tobytes(), corners)
    near, far, exposed = (Facets.numbered(numbers.astype(np.intp), corners) for numbers in paired)
    return near, far, exposed


@lru_cache(maxsize=1)
def _paired(packed: bytes, corners: Element) -> list[NDArray[np.uint32]]:
    """The last mesh's facets are remembered, compactly: half a dozen steps ask for them, on every rank."""
    vertices = np.frombuffer(packed, np.uint32).astype(np.intp).reshape(-1, len(corners.nodes))
    names = set_keys(vertices[:, corners.facet_nodes]).ravel()
    near, far = twins(names)
    exposed = np.ones(len(names), dtype=bool)
    exposed[near] = exposed[far] = False
    return [numbers.astype(np.uint32) for numbers in (near, far, np.flatnonzero(exposed))]
