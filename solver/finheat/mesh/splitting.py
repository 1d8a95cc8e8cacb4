"""Conforming refinement: bisection of simplices, and halving of whole sheets of boxes."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from finheat.arrays import Bools, Floats, Ints
from finheat.mesh.cells import Element, element
from finheat.mesh.stretching import SharpEdges
from finheat.mesh.surface import TrueSurface, inherited
from finheat.mesh.topology import components, number_nodes, renumber, set_keys, twins

NONE = -1  # the label of a side that is on no boundary
_STRETCHED = 2.5  # the dimension in which tetrahedra shrink when some are left long


@dataclass(frozen=True)
class Cells:
    shape: Element
    vertices: Ints
    nodes: Floats  # (cells, nodes of `shape`, dimension)
    region: Ints
    face: Ints  # per cell and side, the number of its boundary, or NONE
    surface: TrueSurface | None = None  # for a mesh of curved CAD
    sharp: SharpEdges | None = None  # along which tetrahedra are left long

    @property
    def corners(self) -> Element:
        return element(self.shape.cell, 1)

    @cached_property
    def points(self) -> Floats:
        """The positions of each cell's vertices."""
        return self.nodes[:, self.shape.vertex_weights.argmax(axis=0)]

    @cached_property
    def sheets(self) -> Ints:
        """For each box and axis, its sheet: the cells that such edges link, which are halved together."""
        ends = edges_of(self.corners).reshape(self.shape.dimension, -1, 2)
        one, other = np.array(twins(set_keys(self.vertices[:, ends]).ravel())) // ends.shape[1]
        return renumber(components(len(self.vertices) * len(ends), one, other)).reshape(-1, len(ends))

    @cached_property
    def edge_ranks(self) -> Ints:
        """For each simplex and edge, that edge's place among all of the mesh, from the shortest up."""
        pairs = edges_of(self.corners)
        _, first, edge = np.unique(
            set_keys(self.vertices[:, pairs]).ravel(), return_index=True, return_inverse=True
        )
        cell, which = np.divmod(first, len(pairs))
        start, stop = (self.points[cell, end] for end in pairs[which].T)
        length = self.sharp.lengths(start, stop) if self.sharp else np.linalg.norm(stop - start, axis=1)
        # Lengths are rounded so that ties fall the same way in any unit.
        order = np.argsort(np.round(np.log(length / length.max()), 6), kind="stable")
        return np.argsort(order)[edge].reshape(-1, len(pairs))


def edges_of(corners: Element) -> Ints:
    """The two vertices of each edge. A box's edges are listed axis by axis, and run up their axis."""
    if not corners.is_box:
        return np.array(list(combinations(range(len(corners.nodes)), 2)))
    sides = corners.facet_nodes
    return np.stack([sides[::2], sides[1::2]], axis=-1).reshape(-1, 2)


class Split(NamedTuple):
    """Each new cell as a piece of its parent. A cell that stays whole is its own only piece."""

    parent: Ints
    places: Ints  # (pieces, vertices): where each vertex lies, as a node of the parent's quadratic element
    volume: Floats  # the piece's share of its parent
    size: Floats  # and of its length: along each axis of a box, or in the mean for a simplex


def halve(cells: Cells, marked: Bools) -> Split:
    """Halve boxes along the `marked` axes, (cells, axes), which must be whole sheets."""
    strides = 3 ** np.arange(marked.shape[1])
    parent = np.arange(len(marked))
    places = np.tile(2 * cells.corners.indices @ strides, (len(parent), 1))
    for axis, stride in enumerate(strides):
        chosen, upper = marked[parent, axis], cells.corners.indices[:, axis]
        halves = places[chosen] - stride * upper, places[chosen] + stride * (1 - upper)
        places = np.vstack([places[~chosen], *halves])
        parent = np.concatenate([parent[~chosen], parent[chosen], parent[chosen]])
    size = np.where(marked[parent], 0.5, 1.0)
    return Split(parent, places, size.prod(axis=1), size)


def bisect(cells: Cells, marked: Bools | None) -> Split:
    """Bisect the longest edge of each `marked` simplex, or else every edge of the mesh.

    A cell with any bisected edge has its longest bisected too, which keeps its angles sound.
    """
    rank = cells.edge_ranks
    longest, cut = rank.max(axis=1), np.full(rank.max() + 1, marked is None)
    while marked is not None and marked.any():
        cut[longest[marked]] = True
        marked = cut[rank].any(axis=1) & ~cut[longest]
    return bisect_edges(cells, cut[rank])


def bisect_edges(cells: Cells, marked: Bools) -> Split:
    """Bisect the `marked` edges, (cells, edges), in every simplex that has them, and no others.

    Edges are cut from the longest down, in one order for the whole mesh, so that neighbours cut their shared
    face alike.
    """
    rank, pairs, count = cells.edge_ranks, edges_of(cells.corners), cells.vertices.shape[1]
    cut = np.zeros(rank.max() + 1, dtype=bool)
    cut[rank[marked]] = True
    weights = element(cells.shape.cell, 2).vertex_weights
    middles = weights[:, pairs].prod(axis=2).argmax(axis=0)
    parent, pending = np.arange(len(rank)), np.where(cut[rank], rank, -1)
    places, volume = np.tile(weights.argmax(axis=0), (len(rank), 1)), np.ones(len(rank))
    while (chosen := pending.max(axis=1) >= 0).any():
        which, rows = pending[chosen].argmax(axis=1), np.flatnonzero(chosen)
        order = np.concatenate([np.flatnonzero(~chosen), rows, rows])
        parent, pending, places, volume = parent[order], pending[order], places[order], volume[order]
        # Each half moves one end of the edge to its middle, and so loses the old edges at that end.
        halves, moved = np.arange(len(order) - 2 * len(rows), len(order)), pairs[which].T.ravel()
        places[halves, moved] = np.tile(middles[which], 2)
        pending[halves] = np.where((pairs == moved[:, None, None]).any(axis=2), -1, pending[halves])
        volume[halves] /= 2
    return Split(parent, places, volume, volume[:, None] ** (1 / (_STRETCHED if cells.sharp else count - 1)))


def pieces(cells: Cells, split: Split) -> Cells:
    """The cells after a split. They follow their parents' curved geometry, regions and boundaries."""
    fine, corners, parent = element(cells.shape.cell, 2), cells.corners, split.parent
    vertices = renumber(number_nodes(cells.vertices, fine)[parent[:, None], split.places])
    nodes, face = cells.nodes[parent], cells.face[parent]
    changed = np.flatnonzero(split.volume < 1)
    code = split.places[changed] @ len(fine.nodes) ** np.arange(split.places.shape[1], dtype=np.int64)
    for pattern in np.unique(code):
        rows = changed[code == pattern]
        places = split.places[rows[0]]
        basis = cells.shape.values(corners.values(cells.shape.nodes) @ fine.nodes[places])
        origin = nodes[rows, :1]
        nodes[rows] = origin + np.round(basis, 12) @ (nodes[rows] - origin)
        # A piece's side keeps its number, so it is outer if it lies in the same side of the parent.
        outer = [
            np.isin(places[own], side).all()
            for own, side in zip(corners.facet_nodes, fine.facet_nodes, strict=True)
        ]
        face[rows] = np.where(outer, face[rows], NONE)
    surface = cells.surface and inherited(cells.surface, corners, parent, fine.nodes[split.places])
    return replace(
        cells, vertices=vertices, nodes=nodes, region=cells.region[parent], face=face, surface=surface
    )
