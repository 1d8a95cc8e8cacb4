"""A finite-difference matrix on the nodes of high-order boxes, to precondition them.

Algebraic multigrid struggles with the positive couplings of high-order, stretched cells. A network of
conductances between neighbouring Gauss-Lobatto nodes has none, and its spectrum stays within a constant
factor of theirs however the cells are stretched.
"""

import numpy as np

from finheat.arrays import Bools, Floats, Ints
from finheat.engines.interface import Jacobian
from finheat.geometry.cells import element, lobatto_points, quadrature
from finheat.geometry.space import Space


def network(
    space: Space, jacobian: Jacobian, fixed: Bools, cells: Ints, share: slice = slice(None)
) -> tuple[Ints, Ints, Floats]:
    """Rows, columns and values from `cells` and a `share` of each film, leaving out fixed unknowns."""
    links, diagonal = _links(space, jacobian, cells)
    for patch, film in jacobian.films:
        # A jump's basis is the near side's, then its negative for the far side.
        is_jump = abs(patch.basis[0].sum()) < 0.5
        conductance, dofs = abs((patch.weights * film) @ patch.basis)[share], patch.dofs[share]
        if is_jump:
            near, far = np.hsplit(dofs, 2)
            links.append((near.ravel(), far.ravel(), np.hsplit(conductance, 2)[0].ravel()))
        else:
            diagonal += np.bincount(dofs.ravel(), conductance.ravel(), space.size)
    one, other, conductance = (np.concatenate(part) for part in zip(*links, strict=True))
    diagonal += np.bincount(one, conductance, space.size) + np.bincount(other, conductance, space.size)
    free, own = ~(fixed[one] | fixed[other]), np.flatnonzero((diagonal != 0) & ~fixed)
    one, other, conductance = one[free], other[free], conductance[free]
    return (
        np.concatenate([one, other, own]),
        np.concatenate([other, one, own]),
        np.concatenate([-conductance, -conductance, diagonal[own]]),
    )


def _links(space: Space, jacobian: Jacobian, cells: Ints) -> tuple[list[tuple[Ints, Ints, Floats]], Floats]:
    basis, dofs, nodes = space.element, space.dofs[cells], space.mesh.nodes[cells]
    points, weights = quadrature("interval", basis.degree + 1)
    shares = (weights @ element("interval", basis.degree).values(points))[basis.indices]  # (nodes, axes)
    spacing = np.diff(lobatto_points(basis.degree))
    # Each cell is taken as the box spanned by its middle lines.
    spans = space.mesh.shape.gradients(np.full((1, basis.dimension), 0.5))[0] @ nodes
    lengths, volume = np.linalg.norm(spans, axis=2), abs(np.linalg.det(spans))
    conduction = np.einsum("cij,cj->ci", spans**2, jacobian.conduction[cells].mean(axis=1)) / lengths**2
    links = []
    for axis in range(basis.dimension):
        start = np.flatnonzero(basis.indices[:, axis] < basis.degree)
        shape = shares[start].prod(axis=1) / shares[start, axis] / spacing[basis.indices[start, axis]]
        conductance = (conduction[:, axis] * volume / lengths[:, axis] ** 2)[:, None] * shape
        ends = dofs[:, start].ravel(), dofs[:, start + (basis.degree + 1) ** axis].ravel()
        links.append(_merged(*ends, conductance.ravel(), space.size))
    if jacobian.reaction is None:
        return links, np.zeros(space.size)
    lumps = (abs(jacobian.reaction[cells]).mean(axis=1) * volume)[:, None] * shares.prod(axis=1)
    return links, np.bincount(dofs.ravel(), lumps.ravel(), space.size)


def _merged(one: Ints, other: Ints, conductance: Floats, size: int) -> tuple[Ints, Ints, Floats]:
    """Add up the links that neighbouring cells share, which on a grid halves the entries left to sort."""
    following = np.empty(size, dtype=np.intp)
    following[one] = other
    if not np.array_equal(following[one], other):
        return one, other, conductance
    total = np.bincount(one, conductance, size)
    starts = np.flatnonzero(total)
    return starts, following[starts], total[starts]
