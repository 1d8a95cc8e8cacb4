"""From the cell types of a file, in VTK's order of nodes, to our elements."""

from functools import cache

import numpy as np

from finheat.arrays import Floats, Ints
from finheat.errors import InputError
from finheat.mesh.cells import Element, element

# Each node's reference position in halves, a digit to an axis. The lower orders use the start of the list.
_POSITIONS = {
    "interval": "0 2 1",
    "triangle": "00 20 02 10 11 01",
    "quadrilateral": "00 20 22 02 10 21 12 01 11",
    "tetrahedron": "000 200 020 002 100 110 010 001 101 011",
    "hexahedron": "000 200 220 020 002 202 222 022 100 210 120 010 102 212 122 012 001 201 221 021 "
    "011 211 101 121 110 112 111",
    "wedge": "000 200 020 002 202 022 100 110 010 102 112 012 001 201 021 101 111 011",
    "pyramid": "000 200 220 020 002 100 210 120 010 001 101 111 011 110",
}
# The exponents of the monomials that span each basis, in the same manner. A pyramid's true basis is rational,
# but agrees with these on its base and at its nodes, which is all that its two tetrahedra need.
_POWERS = {
    "wedge": "000 100 010 001 101 011 200 110 020 201 111 021 002 102 012 202 112 022",
    "pyramid": "000 100 010 110 001 200 020 210 120 101 011 111 002 220",
}
# The vertices of each face in VTK's order, going round it. Abaqus numbers the faces in this order.
FACES: dict[str, list[tuple[int, ...]]] = {
    "triangle": [(0, 1), (1, 2), (2, 0)],
    "quadrilateral": [(0, 1), (1, 2), (2, 3), (3, 0)],
    "tetrahedron": [(0, 1, 2), (0, 3, 1), (1, 3, 2), (2, 3, 0)],
    "hexahedron": [(0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)],
    "wedge": [(0, 1, 2), (3, 5, 4), (0, 3, 4, 1), (1, 4, 5, 2), (2, 5, 3, 0)],
    "pyramid": [(0, 1, 2, 3), (0, 4, 1), (1, 4, 2), (2, 4, 3), (3, 4, 0)],
}
_SAMPLE = 500  # cells of a block that show the order of its nodes
_CELLS = {
    **dict.fromkeys(("line", "line3"), "interval"),
    **dict.fromkeys(("triangle", "triangle6"), "triangle"),
    **dict.fromkeys(("quad", "quad8", "quad9"), "quadrilateral"),
    **dict.fromkeys(("tetra", "tetra10"), "tetrahedron"),
    **dict.fromkeys(("hexahedron", "hexahedron20", "hexahedron27"), "hexahedron"),
    **dict.fromkeys(("wedge", "wedge15", "wedge18"), "wedge"),
    **dict.fromkeys(("pyramid", "pyramid13", "pyramid14"), "pyramid"),
}


def cell_of(kind: str) -> str:
    if kind not in _CELLS:
        raise InputError(
            f"cells of type {kind} are not supported; mesh with triangles, quadrilaterals, tetrahedra, "
            "hexahedra, wedges or pyramids of first or second order"
        )
    return _CELLS[kind]


def vertices_of(kind: str, cells: Ints) -> Ints:
    """The cells' vertices, in our order."""
    corners = element(cell_of(kind), 1)
    return cells[:, (corners.nodes[:, None] == node_positions(corners.cell)).all(axis=2).argmax(axis=1)]


def shape_functions(kind: str, count: int, at: Floats) -> Floats:
    """The basis of a cell with `count` nodes, at reference points: (points, nodes)."""
    cell = cell_of(kind)
    powers = _powers(cell, count)
    at_nodes, at_points = (
        (points[:, None] ** powers).prod(axis=2) for points in (node_positions(cell)[:count], at)
    )
    return np.round(at_points @ np.linalg.inv(at_nodes), 12)


def _powers(cell: str, count: int) -> Ints:
    if cell in _POWERS:
        return np.array([list(map(int, word)) for word in _POWERS[cell].split()[:count]])
    powers = element(cell, 1).indices
    if count > len(powers):
        powers = element(cell, 2).indices
    if count < len(powers):  # the 8- and 20-node cells have no term that is quadratic along two axes
        powers = powers[(powers == 2).sum(axis=1) <= 1]
    return powers


def corner_positions(cell: str) -> Floats:
    """The reference position of each vertex, in VTK's order."""
    return node_positions(cell)[: max(map(max, FACES[cell])) + 1]


def face_of(kind: str, nodes: list[int], number: int) -> tuple[str, list[int]]:
    """The kind and vertices of a cell's face, numbered from 1 as in Abaqus."""
    faces = FACES[cell_of(kind)]
    if not 1 <= number <= len(faces):
        raise InputError(f"a cell of type {kind} has no face {number}")
    face = list(dict.fromkeys(nodes[vertex] for vertex in faces[number - 1]))
    return ("vertex", "line", "triangle", "quad")[len(face) - 1], face


def in_order(kind: str, cells: Ints, points: Floats) -> Ints:
    """The cells, with their middle nodes reordered if their positions show that they must be.

    Gmsh keeps its own order in other formats too, for second-order pyramids and for cells that a format lacks.
    """
    if order_of(kind) == 1 or _CELLS.get(kind) not in ("hexahedron", "wedge", "pyramid"):
        return cells
    cell, nodes = cell_of(kind), points[cells[:: len(cells) // _SAMPLE + 1]]
    corners, count = len(corner_positions(cell)), cells.shape[1]
    straight = shape_functions(kind, corners, node_positions(cell)[corners:count]) @ nodes[:, :corners]
    misses = ((straight[:, :, None] - nodes[:, None, corners:]) ** 2).sum(axis=(0, 3))
    if (misses.diagonal() <= misses.min(axis=1)).all():
        return cells
    from scipy.optimize import linear_sum_assignment

    places, order = linear_sum_assignment(misses)
    is_clear = misses[places, order].sum() < misses.trace() / 4
    return cells[:, [*range(corners), *(corners + order)]] if is_clear else cells


def order_of(kind: str) -> int:
    return 2 if kind[-1].isdigit() else 1


def straightened(shape: Element, nodes: Floats) -> tuple[Element, Floats]:
    """Cells of second order as ones of first, if none is curved."""
    corners = element(shape.cell, 1)
    if shape == corners:
        return shape, nodes
    vertices = nodes[:, shape.vertex_weights.argmax(axis=0)]
    bulge = abs(corners.values(shape.nodes) @ vertices - nodes).max(axis=(1, 2))
    straight = (bulge <= 1e-9 * np.ptp(vertices, axis=1).max(axis=1)).all()
    return (corners, vertices) if straight else (shape, nodes)


@cache
def node_positions(cell: str) -> Floats:
    return np.array([list(map(int, word)) for word in _POSITIONS[cell].split()]) / 2
