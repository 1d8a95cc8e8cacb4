"""Number nodes and match facets from the vertices that they lie between. No two different ones share a name."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from finheat.arrays import Bools, Ints
from finheat.mesh.cells import Element


def renumber(names: NDArray) -> Ints:
    """Number equal names alike, in order of first appearance, which keeps neighbours close in memory."""
    if names.dtype.kind != "i" or not 0 <= names.min(initial=0) <= names.max(initial=0) < names.size:
        names = np.unique(names.ravel(), return_inverse=True)[1].reshape(names.shape)
    return _in_order_of_appearance(names, names.size)


def first_of_each(numbers: Ints) -> Ints:
    """Where each of the numbers that `renumber` gave appears first."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))


def twins(names: NDArray) -> tuple[Ints, Ints]:
    """Each place whose name is listed again, and the next place of that name; in the order of the names."""
    order = np.argsort(names)
    ordered = names[order]
    if (ordered[2:] == ordered[:-2]).any():  # only then is the slower, stable sort needed
        order = np.argsort(names, kind="stable")
    twin = np.flatnonzero(ordered[1:] == ordered[:-1])
    one, other = order[twin], order[twin + 1]
    return np.minimum(one, other), np.maximum(one, other)


def facet_names(vertices: Ints) -> NDArray:
    """A name for each set of vertices along the last axis, whatever their order: the sorted numbers' bytes.

    Names can be sorted and compared with those from another call.
    """
    packed = np.ascontiguousarray(np.sort(vertices, axis=-1), dtype=">u4")
    if packed.shape[-1] <= 2:  # an integer sorts faster
        return packed.view(f">u{4 * packed.shape[-1]}")[..., 0].astype(np.uint64)
    return packed.view(f"S{4 * packed.shape[-1]}")[..., 0]


def all_among(vertices: Ints, parts: Ints, listed: Ints) -> Bools:
    """For each cell and each of its `parts`, such as its edges, whether all their vertices are `listed`."""
    return np.asarray(np.isin(vertices, listed).T[parts].all(axis=1)).T


def set_keys(vertices: Ints) -> Ints:
    """An integer for each set of vertices along the last axis. Faster than names, but for one call only."""
    return _row_keys(np.sort(vertices, axis=-1))


def _row_keys(rows: Ints, base: int | None = None) -> Ints:
    """The rows as the digits of one integer each, which is made small again before it could overflow."""
    base = base or int(rows.max(initial=0)) + 1
    keys = rows[..., 0].astype(np.int64)
    for digit in range(1, rows.shape[-1]):
        keys = _with_room(keys, base) * base + rows[..., digit]
    return keys


def _with_room(keys: Ints, factor: int) -> Ints:
    if (int(keys.max(initial=0)) + 1) * factor < 2**63:
        return keys
    return np.unique(keys.ravel(), return_inverse=True)[1].reshape(keys.shape)


def number_nodes(vertices: Ints, basis: Element, repeated: bool = False) -> Ints:
    """The global number of each cell's nodes: (cells, nodes). With `repeated`, a cell may be listed twice.

    A node belongs to a vertex, an edge, a face or the cell. It is known by that entity's vertices, and by its
    weights on them in the order of their numbers.
    """
    names, start = np.empty((len(vertices), len(basis.nodes)), dtype=np.intp), 0
    for ends, nodes, weights in _entities(basis):
        around = vertices[:, ends]  # (cells, entities, their vertices)
        if ends.shape[1] == 1:
            keys = around
        elif ends.shape[1] == vertices.shape[1] and not repeated:
            keys = np.arange(len(vertices) * nodes.size).reshape(len(vertices), *nodes.shape)
        else:
            places = _places(np.argsort(np.argsort(around, axis=-1), axis=-1), weights)
            entities = np.unique(set_keys(around).ravel(), return_inverse=True)[1]
            keys = entities.reshape(*around.shape[:2], 1) * nodes.shape[1] + places
        names[:, nodes] = start + keys
        start += int(keys.max(initial=0)) + 1
    return _in_order_of_appearance(names, start)


def _places(ranks: Ints, weights: Ints) -> Ints:
    """Where each node stands among those of its entity, given the rank of each vertex by its number."""
    digits = (int(weights.max()) + 1) ** ranks * (ranks < 3)  # the weights' sum gives a fourth
    return np.argsort(np.argsort(np.einsum("cev,env->cen", digits, weights), axis=-1), axis=-1)


def _in_order_of_appearance(names: Ints, count: int) -> Ints:
    """`renumber` for names below `count`, without its sort."""
    flat, first = names.ravel(), np.empty(count, dtype=np.intp)
    slots = np.arange(len(flat))
    first[flat[::-1]] = slots[::-1]
    return (np.cumsum(first[flat] == slots) - 1)[first[names]]


@cache
def _entities(basis: Element) -> list[tuple[Ints, Ints, Ints]]:
    """For each kind of entity with nodes: its vertices, its nodes, and their weights on those vertices."""
    found: dict[int, dict[tuple[int, ...], list[int]]] = {}
    for node, weights in enumerate(basis.vertex_weights):
        ends = tuple(np.flatnonzero(weights).tolist())
        found.setdefault(len(ends), {}).setdefault(ends, []).append(node)
    kinds = [(np.array(list(kind)), np.array(list(kind.values()))) for kind in found.values()]
    return [(ends, nodes, basis.vertex_weights[nodes[..., None], ends[:, None]]) for ends, nodes in kinds]


def components(count: int | np.integer, first: Ints, second: Ints) -> Ints:
    """Label each of `count` items by the least item that the links (first, second) join it to.

    scipy.sparse.csgraph does the same, but importing it takes longer than a small DOLFINx solve.
    """
    label = np.arange(count)
    while len(first):
        np.minimum.at(label, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(jumped := label[label], label):
            label = jumped
        first, second = label[first], label[second]
        first, second = first[first != second], second[first != second]
    return label
