"""How much area and volume flat facets miss, where they stand for a curved surface.

The surface is rebuilt: each edge bulges so as to meet the mean normals at its ends at right angles.
"""

from itertools import combinations

import numpy as np

from finheat.arrays import Bools, Floats, Ints
from finheat.mesh.cells import Element, element, quadrature, tabulated
from finheat.mesh.corners import unit
from finheat.mesh.facets import CREASE, planes_of
from finheat.mesh.mesh import Facets, pair_facets
from finheat.mesh.overlaps import areas
from finheat.mesh.readers.measuring import cell_volumes
from finheat.mesh.splitting import Cells
from finheat.mesh.topology import components, facet_names, renumber, twins
from finheat.messages import imported as say

_STRAIGHT = 1e-4  # facets that turn by less than this, in radians, lie in one plane


def faceting(cells: Cells, region_names: tuple[str, ...]) -> list[str]:
    """Warn where flat facets turn by small angles, as they do when they stand for a curved surface."""
    if cells.shape.degree > 1:
        return []
    near, far, _ = pair_facets(cells.vertices, cells.corners)
    outer = cells.face >= 0
    outer[near] = outer[far] = cells.region[near.cell] != cells.region[far.cell]
    facets, facet = Facets(*np.nonzero(outer)), cells.corners.facet
    region, normal = cells.region[facets.cell], planes_of(cells, facets).normal
    # Each region has a skin of its own, so a vertex has a number for each.
    vertices = renumber(facets.pick(cells.vertices, cells.corners) * len(region_names) + region[:, None])
    points, edges = facets.pick(cells.points, cells.corners), _edges(facet)
    ridges = edges if facet.dimension == 2 else np.arange(2)[:, None]
    one, other = twins(facet_names(vertices[:, ridges]).ravel())
    pairs = np.array([one, other]) // len(ridges)
    turn = 2 * np.arcsin(np.minimum(np.linalg.norm(normal[pairs[0]] - normal[pairs[1]], axis=1) / 2, 1))
    if not _is_curved(normal, pairs[:, (turn > _STRAIGHT) & (turn < CREASE)]):
        return []
    slots = np.arange(vertices.size).reshape(vertices.shape)[:, ridges].reshape(-1, ridges.shape[1])
    slots = np.take_along_axis(slots, np.argsort(vertices.ravel()[slots], axis=1), axis=1)
    smooth = turn < CREASE
    corner = components(vertices.size, slots[one[smooth]].ravel(), slots[other[smooth]].ravel()).reshape(
        vertices.shape
    )
    on_crease = np.isin(corner, corner.ravel()[slots[np.append(one[~smooth], other[~smooth])]])
    bulges, is_bent = _bulges(points, normal, corner, on_crease, edges)
    # A plane beside a fillet bends along one edge only, and is no part of the curved surface.
    is_curved = is_bent.all(axis=1) if is_bent.all(axis=1).any() else is_bent.any(axis=1)
    if facet.dimension == 2:  # a crease follows the surfaces on both its sides
        flat = bulges.reshape(-1, 3)
        flat[one[~smooth]] = flat[other[~smooth]] = flat[one[~smooth]] + flat[other[~smooth]]
    area, volume = _gains(facet, points, normal, bulges)
    volumes = np.bincount(region, volume, len(region_names))
    faceted = np.bincount(cells.region, cell_volumes(cells.shape, cells.nodes))
    share = abs(volumes) / (np.maximum(faceted, 1e-300) + volumes)
    # The wall of a hole misses more than the whole skin does. A disc's flat faces miss more than its rim.
    missed = max(
        abs(area[part].sum()) / max((area + areas(points))[part].sum(), 1e-300)
        for part in (is_curved, cells.face[facets] >= 0)
    )
    return [
        say.FLAT_FACETS(area=float(missed), region=region_names[share.argmax()], volume=float(share.max()))
    ]


def _edges(facet: Element) -> Ints:
    return (
        facet.facet_nodes
        if facet.cell == "quadrilateral"
        else np.array(list(combinations(range(len(facet.nodes)), 2)))
    )


def _is_curved(normal: Floats, bent: Ints) -> bool:
    """A chamfer or a taper bends once, but a curve bends at both sides of a facet."""
    direction = renumber(np.rint(1e4 * normal) @ 3e4 ** np.arange(normal.shape[1]))
    bends = np.unique(np.sort(direction[bent].T), axis=0)
    return bool((np.bincount(bends.ravel()) > 1).sum() >= 3)


def _bulges(
    points: Floats, normal: Floats, corner: Ints, on_crease: Bools, edges: Ints
) -> tuple[Floats, Bools]:
    """How far the middle of each facet's edges lies from the surface, and at which corners the surface bends.

    An arc whose normal at one end is n has the height n · chord / 4. An end on a crease has neighbours on one
    side only, so it is passed over if the other end has not.
    """
    sums = np.zeros((corner.size, normal.shape[1]))
    np.add.at(sums, corner, (areas(points)[:, None] * normal)[:, None])
    ends, chord = unit(sums)[corner[:, edges]], points[:, edges[:, 0]] - points[:, edges[:, 1]]
    heights = (ends * chord[:, :, None]).sum(axis=3) * [1, -1] / 4
    bent = np.bincount(corner.ravel(), np.linalg.norm(unit(sums)[corner] - normal[:, None], axis=2).ravel())
    trust = np.where(on_crease, np.where(bent[corner] > _STRAIGHT, 1e-4, 1e-8), 1.0)[:, edges]
    height = (heights * trust).sum(axis=2) / trust.sum(axis=2)
    return height[..., None] * unit(ends.sum(axis=2)), bent[corner] > _STRAIGHT


def _gains(facet: Element, points: Floats, normal: Floats, bulges: Floats) -> tuple[Floats, Floats]:
    """The area and the volume that each facet gains when its edges bulge."""
    fine, edges = element(facet.cell, 2), _edges(facet)
    on_edge = (fine.vertex_weights[:, edges] > 0).all(axis=2)
    moves = on_edge / np.where(on_edge.sum(axis=1, keepdims=True) > 1, 2, 1) @ bulges
    (values, gradients), weights = tabulated(fine, 3), quadrature(facet.cell, 3)[1]

    def sizes(nodes: Floats) -> Floats:
        tangents = gradients @ (nodes - nodes[:, :1])[:, None]
        return np.sqrt(abs(np.linalg.det(tangents @ tangents.swapaxes(2, 3)))) * weights

    flat = facet.values(fine.nodes) @ points
    before, after = sizes(flat), sizes(flat + moves)
    return (after - before).sum(axis=1), (before * (values @ moves @ normal[..., None])[..., 0]).sum(axis=1)
