"""How sharply the temperature bends at the corners and edges of an unstructured mesh.

Round a ridge (a vertex in 2D, an edge in 3D), T ~ r^λ u(θ) with -(k u')' = λ² k u. Each cell there is
one element of that eigenproblem in θ, and each facet one of its nodes.
"""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from finheat.arrays import Bools, Floats, Ints, extents
from finheat.case import Case
from finheat.mesh.cells import Element
from finheat.mesh.mesh import pair_facets
from finheat.mesh.splitting import Cells
from finheat.mesh.topology import all_among, facet_names, renumber, twins
from finheat.mesh.untangling import cofactors
from finheat.physics.typical import Typical

_WORST = 0.1
_FLAT = 1e-6  # radians
_SAME = np.eye(2, dtype=bool)


@dataclass(frozen=True)
class Physics:
    """What decides the exponents. A stiff film and a slight resistance count both ways; the worse holds."""

    conductivity: Floats  # (regions, axes)
    held: Bools  # per boundary: at a fixed temperature
    stiff: Bools  # per boundary: fixed, or all but
    resistive: Bools  # per pair of regions


def physics_of(case: Case, nodes: Floats, regions: tuple[str, ...], faces: tuple[str, ...]) -> Physics:
    typical, dimension = Typical(case, float(nodes[..., 0].mean())), nodes.shape[-1]
    conductivity = np.array([np.resize(typical.conductivities(name), dimension) for name in regions])
    film = np.array([typical.film(case.boundary.get(name)) for name in faces])
    resistive = np.zeros((len(regions),) * 2, dtype=bool)
    for interface in case.interface:
        one, other = map(regions.index, interface.between)
        resistive[one, other] = resistive[other, one] = interface.resistance > 0
    stiff = film * extents(nodes).max() > 10 * conductivity.min()
    return Physics(conductivity, np.isinf(film), stiff, resistive)


@cache
def ridges(corners: Element) -> tuple[Ints, Ints]:
    """For each ridge of a cell, its vertices and the two sides that meet there."""
    sides = corners.facet_nodes
    meeting = {pair: np.intersect1d(*sides[list(pair)]) for pair in combinations(range(len(sides)), 2)}
    meeting = {pair: shared for pair, shared in meeting.items() if len(shared)}
    return np.array(list(meeting.values())), np.array(list(meeting))


def normals(cells: Cells, cell: Ints, side: Ints, at: Floats) -> Floats:
    """The outward normal of each side at a reference point of its cell, not yet of unit length."""
    corners, dimension = cells.corners, cells.shape.dimension
    if corners.is_box:
        reference = np.kron(np.eye(dimension), [[-1], [1]])
    else:
        reference = np.vstack([-np.eye(dimension)[::-1], np.ones(dimension)])
    nodes = cells.nodes[cell]
    affine = cells.shape == corners and not corners.is_box
    jacobian = cells.shape.gradients(at[:1] if affine else at) @ (nodes - nodes[:, :1])
    across = cofactors(jacobian)
    sign = np.where((across[:, 0] * jacobian[:, 0]).sum(axis=1) < 0, -1, 1)
    return sign[:, None] * np.einsum("ci,cij->cj", reference[side], across)


def unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def vertex_exponents(cells: Cells, by_ridge: Floats) -> Floats:
    """The least λ of the ridges at each cell's vertices: (cells, vertices)."""
    least, (cell, which) = np.ones(cells.vertices.max() + 1), np.nonzero(by_ridge < 1)
    np.minimum.at(
        least, cells.vertices[cell[:, None], ridges(cells.corners)[0][which]], by_ridge[cell, which, None]
    )
    return least[cells.vertices]


def ridge_exponents(cells: Cells, physics: Physics) -> Floats:
    """λ ≤ 1 at each cell's `ridges`: (cells, ridges)."""
    ends, sides = ridges(cells.corners)
    near, far, _ = pair_facets(cells.vertices, cells.corners)
    joined = np.arange(cells.face.size).reshape(cells.face.shape)
    apart, plain = joined.copy(), np.zeros(cells.face.shape, dtype=bool)
    joined[far] = joined[near]
    one, other = cells.region[near.cell], cells.region[far.cell]
    apart[far] = np.where(physics.resistive[one, other], apart[far], apart[near])
    plain[near] = plain[far] = one == other
    beyond = cells.face.copy()  # a boundary, or a region as a negative number
    beyond[near], beyond[far] = -1 - other, -1 - one
    found, (cell, which) = np.ones((len(plain), len(ends))), _round(cells, _uneven(cells, ~plain, beyond))
    if not len(cell):
        return found
    ridge, between = renumber(_names(cells, cell, which)), (cell[:, None], sides[which])
    angle, k = _sectors(cells, physics.conductivity, cell, which)
    exponent = _least(ridge, joined[between], np.append(physics.stiff, False)[cells.face[between]], angle, k)
    if physics.resistive.any() or (physics.held != physics.stiff).any():
        held = np.append(physics.held, False)[cells.face[between]]
        exponent = np.minimum(exponent, _least(ridge, apart[between], held, angle, k))
    found[cell, which] = np.clip(np.round(exponent, 3), _WORST, 1)[ridge]
    return found


def _uneven(cells: Cells, outer: Bools, beyond: Ints) -> Ints:
    """The vertices of each ridge at which the skin of a region, its `outer` sides, bends or meets something else.

    Anywhere else λ = 1, and that is nearly everywhere on a fine mesh.
    """
    ends, sides = ridges(cells.corners)
    cell, which, second = np.nonzero(outer[:, sides])
    side, region = sides[which, second], cells.region[cell]
    normal = unit(normals(cells, cell, side, cells.corners.nodes[ends].mean(axis=1)[which]))
    one, other = twins(renumber(_names(cells, cell, which)) * (region.max() + 1) + region)
    bends = np.linalg.norm(normal[one] - normal[other], axis=1) > _FLAT
    uneven = one[bends | (beyond[cell, side][one] != beyond[cell, side][other])]
    return cells.vertices[cell[uneven, None], ends[which[uneven]]]


def _round(cells: Cells, vertices: Ints) -> tuple[Ints, Ints]:
    """The cells round the ridges with these `vertices`, and which of its ridges each has there."""
    cell, which = np.nonzero(all_among(cells.vertices, ridges(cells.corners)[0], vertices))
    listed = np.isin(_names(cells, cell, which), facet_names(vertices))
    return cell[listed], which[listed]


def _names(cells: Cells, cell: Ints, which: Ints) -> NDArray:
    return facet_names(cells.vertices[cell[:, None], ridges(cells.corners)[0][which]])


def _sectors(cells: Cells, conductivity: Floats, cell: Ints, which: Ints) -> tuple[Floats, Floats]:
    """Each cell's angle at a ridge and its conductivity, in coordinates stretched to make it isotropic."""
    ends, sides = ridges(cells.corners)
    at, k = cells.corners.nodes[ends].mean(axis=1)[which], conductivity[cells.region[cell]]
    one, other = (unit(unit(normals(cells, cell, side, at)) * np.sqrt(k)) for side in sides[which].T)
    angle = np.arccos(np.clip(-(one * other).sum(axis=1), -1, 1))
    return np.maximum(angle, 1e-3), np.exp(np.log(k / conductivity.max()).mean(axis=1))


def _least(ridge: Ints, facets: Ints, held: Bools, angle: Floats, k: Floats) -> Floats:
    """The least λ above zero round each ridge. Each sector lies between two `facets`, which may be `held`."""
    span = facets.max() + 1
    keys, node = np.unique((ridge[:, None] * span + facets).ravel(), return_inverse=True)
    sizes = np.bincount(keys // span)
    node = node.reshape(-1, 2) - (np.cumsum(sizes) - sizes)[ridge, None]
    free = ~held[:, :, None] & ~held[:, None, :]
    exponent = np.ones(len(sizes))
    # The mass matrix makes an element exact for a trial λ: first 1, and then what that gave, if less.
    for doubtful in (np.inf, 0.999):
        phase = np.clip(exponent[ridge] * angle, 1e-3, 3)[:, None, None]
        mass = np.where(_SAME, 1 / phase - 1 / np.tan(phase), 1 / np.sin(phase) - 1 / phase) / phase
        entries = np.stack(
            [
                (k / angle)[:, None, None] * np.where(_SAME, 1, -1) * free,
                (k * angle)[:, None, None] * mass * (free | _SAME),
            ],
            axis=-1,
        )
        for size in np.unique(sizes):
            batch = (sizes == size) & (exponent < doubtful)
            chosen, matrices = batch[ridge], np.zeros((batch.sum(), size, size, 2))
            slot = (np.cumsum(batch) - 1)[ridge[chosen], None, None]
            np.add.at(matrices, (slot, node[chosen][:, :, None], node[chosen][:, None, :]), entries[chosen])
            root = np.linalg.inv(np.linalg.cholesky(matrices[..., 1]))
            squares = np.linalg.eigvalsh(root @ matrices[..., 0] @ root.transpose(0, 2, 1))
            exponent[batch] = np.sqrt(np.where(squares > 1e-8, squares, 1).min(axis=1))
    return exponent
