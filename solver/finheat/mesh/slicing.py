"""Cut a fixed mesh along part of a plane, so that a condition can end exactly there. The mesh stays conforming."""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from finheat.arrays import Bools, Floats, Ints, extents
from finheat.mesh.cells import Element
from finheat.mesh.splitting import Cells
from finheat.mesh.surface import inherited
from finheat.mesh.topology import components, facet_names, renumber

SNAP = 1e-6  # a node this near a plane, as a share of the body's size, lies on it: files keep about 7 digits


class NeedsSimplices(Exception):
    """The plane crosses quadrilaterals or hexahedra aslant."""


class _Pieces(NamedTuple):
    parent: Ints
    vertices: Ints
    places: Floats  # (pieces, vertices, dimension): reference positions in the parent


def snap_distance(cells: Cells) -> float:
    return SNAP * float(extents(cells.points).max())


def sliced(cells: Cells, normal: Floats, offset: float, sides: Bools, snap: float) -> Cells:
    """The mesh in which none of `sides`, (cells, sides), straddles the plane normal · x = offset."""
    height = cells.points @ normal - offset
    sign = np.where(abs(height) <= snap, 0, np.sign(height))
    signs = sign[:, cells.corners.facet_nodes]
    crossed = sides & (signs.min(axis=2) < 0) & (signs.max(axis=2) > 0)
    if not crossed.any():
        return cells
    ends = _edges(cells.corners)
    on_side = np.array([np.isin(ends, side).all(axis=1) for side in cells.corners.facet_nodes])
    cell, which = np.nonzero((crossed @ on_side) & (sign[:, ends].prod(axis=2) < 0))
    share = _crossings(cells, cell, ends[which], normal, offset)
    if not cells.shape.is_box:
        return _rebuilt(cells, _split_simplices(cells, cells.vertices[cell[:, None], ends[which]], share))
    if (signs[crossed] == 0).any():
        raise NeedsSimplices
    return _rebuilt(cells, _split_sheets(cells, cell, which, share))


def _edges(corners: Element) -> Ints:
    """The two vertices of each edge. A box's edges are listed axis by axis, and run up their axis."""
    if not corners.is_box:
        return np.array(list(combinations(range(len(corners.nodes)), 2)))
    sides = corners.facet_nodes
    return np.stack([sides[::2], sides[1::2]], axis=-1).reshape(-1, 2)


def _crossings(cells: Cells, cell: Ints, ends: Ints, normal: Floats, offset: float) -> Floats:
    """How far along each edge the plane lies. The height along an edge is at most quadratic."""
    start, stop = cells.corners.nodes[ends.T]
    heights = cells.nodes[cell] @ normal - offset
    first, middle, last = (
        (cells.shape.values(at) * heights).sum(axis=1) for at in (start, (start + stop) / 2, stop)
    )
    a, b = 2 * (first + last) - 4 * middle, 4 * middle - 3 * first - last
    return np.asarray(2 * first / (np.sign(first) * np.sqrt(np.maximum(b**2 - 4 * a * first, 0)) - b))


def _split_simplices(cells: Cells, edges: Ints, share: Floats) -> _Pieces:
    """Split every cell round each edge. All take the edges in one order, so neighbours cut a face alike."""
    names, first = np.unique(facet_names(edges), return_index=True)
    edges, share, pairs = edges[first], share[first], _edges(cells.corners)
    priority = np.argsort(np.argsort(-abs(share - 0.5), kind="stable"))  # the most central cut first
    by_priority, count = np.argsort(priority), cells.vertices.max() + 1
    parent = np.flatnonzero(np.isin(cells.vertices, edges).sum(axis=1) > 1)
    vertices, places = cells.vertices[parent], np.tile(cells.corners.nodes, (len(parent), 1, 1))
    while True:
        own = facet_names(vertices[:, pairs])
        found = np.minimum(np.searchsorted(names, own), len(names) - 1)
        pending = np.where(names[found] == own, priority[found], -1)
        rows = np.flatnonzero(pending.max(axis=1) >= 0)
        if not len(rows):
            return _Pieces(parent, vertices, places)
        edge, (one, other) = by_priority[pending[rows].max(axis=1)], pairs[pending[rows].argmax(axis=1)].T
        along = np.where(vertices[rows, one] == edges[edge, 0], share[edge], 1 - share[edge])[:, None]
        point, copies = (
            (1 - along) * places[rows, one] + along * places[rows, other],
            len(parent) + np.arange(len(rows)),
        )
        kept = np.append(np.arange(len(parent)), rows)
        parent, vertices, places = parent[kept], vertices[kept], places[kept]
        for half, moved in ((rows, one), (copies, other)):
            vertices[half, moved], places[half, moved] = count + edge, point


def _split_sheets(cells: Cells, cell: Ints, which: Ints, share: Floats) -> _Pieces:
    """Split whole sheets of boxes, each at one share of its edges."""
    dimension, ends = cells.shape.dimension, _edges(cells.corners)
    linked = cells.vertices[:, ends]
    edge = renumber(facet_names(linked))
    # An edge has a number for each direction, and a sheet links those that point the same way.
    directed = (2 * edge + (linked[..., 0] > linked[..., 1])).reshape(len(edge), dimension, -1)
    one, other = np.broadcast_to(directed[..., :1], directed.shape).ravel(), directed.ravel()
    sheet = components(2 * edge.max() + 2, np.append(one, one ^ 1), np.append(other, other ^ 1))
    asked = directed.reshape(edge.shape)[cell, which]
    sheets, shares, cut_at = (
        sheet[np.append(asked, asked ^ 1)],
        np.append(share, 1 - share),
        np.zeros(len(sheet)),
    )
    cut_at[sheets] = shares
    if (abs(cut_at[sheets] - shares) > 10 * SNAP).any():
        raise NeedsSimplices
    cut_at = cut_at[sheet[directed[..., 0]]]  # (cells, axes); zero where it is not cut
    if ((cut_at > 0).sum(axis=1) > 1).any():
        raise NeedsSimplices
    parent, axis = np.argwhere(cut_at).T
    rows, pairs = np.arange(len(parent))[:, None], ends.reshape(dimension, -1, 2)[axis]
    halves = []
    for moved in (pairs[..., 0], pairs[..., 1]):
        vertices, places = cells.vertices[parent], np.tile(cells.corners.nodes, (len(parent), 1, 1))
        vertices[rows, moved] = cells.vertices.max() + 1 + directed[parent, axis] // 2
        places[rows, moved, axis[:, None]] = cut_at[parent, axis, None]
        halves.append((parent, vertices, places))
    return _Pieces(*map(np.concatenate, zip(*halves, strict=True)))


def _rebuilt(cells: Cells, pieces: _Pieces) -> Cells:
    """The cells with `pieces` in place of their parents, whose shape, regions and boundaries they keep."""
    corners, (parent, vertices, places) = cells.corners, pieces
    reference = corners.values(cells.shape.nodes) @ places
    basis = cells.shape.values(reference.reshape(-1, corners.dimension)).reshape(*reference.shape[:2], -1)
    origin = cells.nodes[parent, :1]
    nodes = origin + np.round(basis, 14) @ (cells.nodes[parent] - origin)
    # A piece's side keeps its number, so it is outer if it lies in the same side of the parent.
    weights = corners.values(places.reshape(-1, corners.dimension)).reshape(*places.shape[:2], -1)
    outer = [
        weights[:, side[:, None], side].sum(axis=2).min(axis=1) > 1 - 1e-11 for side in corners.facet_nodes
    ]
    kept = np.setdiff1d(np.arange(len(cells.region)), parent)
    everywhere = np.vstack([np.tile(corners.nodes, (len(kept), 1, 1)), places])
    return replace(
        cells,
        surface=cells.surface and inherited(cells.surface, corners, np.append(kept, parent), everywhere),
        vertices=renumber(np.vstack([cells.vertices[kept], vertices])),
        nodes=np.vstack([cells.nodes[kept], nodes]),
        region=cells.region[np.append(kept, parent)],
        face=np.vstack([cells.face[kept], np.where(np.column_stack(outer), cells.face[parent], -1)]),
    )
