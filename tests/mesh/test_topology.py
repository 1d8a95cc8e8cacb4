"""Numbering and facet matching, against counts made with Python's sets."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from finheat.fem.engines import partition_class
from finheat.fem.space import Space
from finheat.mesh.cells import BOXES, SIMPLICES, element, interpolation, lattice
from finheat.mesh.mesh import Mesh, pair_facets
from finheat.mesh.topology import facet_names, first_of_each, number_nodes, renumber, set_keys, twins


def random_mesh(seed, dimension, boxes):
    """Cells with holes among them, each turned at random, on vertices with scattered numbers."""
    rng = np.random.default_rng(seed)
    if boxes:
        points, corners = lattice(5, dimension), lattice(2, dimension)
        turned = [
            corners[:, rng.permutation(dimension)] ^ rng.integers(0, 2, dimension)
            for _ in range(4**dimension)
        ]
        cells = (lattice(4, dimension)[:, None] + np.array(turned)) @ 5 ** np.arange(dimension)
    else:
        points = rng.random((25, dimension))
        cells = rng.permuted(Delaunay(points).simplices, axis=1)
    cells = cells[np.append(True, rng.random(len(cells) - 1) < 0.8)]
    numbers = rng.choice(100_000, len(points), replace=False)
    shape = element((BOXES if boxes else SIMPLICES)[dimension], 1)
    return Mesh(shape, numbers[cells], points[cells].astype(float), np.zeros(len(cells), int), ("body",))


def predicted(mesh, degree):
    """One unknown on each vertex, and those inside each edge, face and cell."""
    corners, inner = mesh.shape, degree - 1
    pairs = list(combinations(range(len(corners.nodes)), 2))
    if corners.is_box:
        pairs = [pair for pair in pairs if abs(np.subtract(*corners.nodes[list(pair)])).sum() == 1]
    inside = (
        {2: inner**2, 3: inner**3}
        if corners.is_box
        else {2: inner * (inner - 1) // 2, 3: inner * (inner - 1) * (inner - 2) // 6}
    )

    def count(entities):
        return len({frozenset(cell[list(entity)]) for cell in mesh.vertices for entity in entities})

    faces = count(corners.facet_nodes) * inside[2] if corners.dimension == 3 else 0
    return (
        len(set(mesh.vertices.flat))
        + count(pairs) * inner
        + faces
        + len(mesh.region) * inside[corners.dimension]
    )


@pytest.mark.parametrize("name", ["skfem", "dolfinx"])
def test_the_unknowns_are_those_that_topology_predicts(name, request):
    if name == "dolfinx":
        request.getfixturevalue(name)

    @settings(max_examples=30, deadline=None, database=None)
    @given(st.integers(0, 2**32), st.sampled_from([2, 3]), st.booleans(), st.integers(1, 4))
    def holds(seed, dimension, boxes, degree):
        mesh = random_mesh(seed, dimension, boxes)
        basis = element(mesh.shape.cell, degree)
        space = Space(mesh, degree, dofmap=partition_class(name)(mesh).dofmap(mesh, basis))
        assert space.global_size == predicted(mesh, degree)
        # Nodes that share a number lie at one place.
        assert space.points[space.dofs] == pytest.approx(
            interpolation(mesh.shape, basis) @ mesh.nodes, abs=1e-12
        )

    holds()


@pytest.mark.parametrize("boxes", [False, True])
def test_facets_pair_off_exactly(boxes):
    mesh = random_mesh(1, 3, boxes)
    near, far, exposed = (
        list(map(frozenset, side.pick(mesh.vertices, mesh.shape)))
        for side in pair_facets(mesh.vertices, mesh.shape)
    )
    assert near == far
    assert len({*near, *exposed}) == len(near) + len(exposed)


def test_facets_are_paired_anew_when_a_vertex_changes():
    vertices, corners = np.array([[0, 1, 2], [1, 2, 3]]), element("triangle", 1)
    assert len(pair_facets(vertices, corners)[0].cell) == 1
    vertices[1, 0] = 4
    assert len(pair_facets(vertices, corners)[0].cell) == 0


@given(st.lists(st.integers(-3, 12)))
def test_names_are_numbered_and_paired_in_order_of_appearance(names):
    order, numbers = list(dict.fromkeys(names)), renumber(np.array(names, dtype=np.intp))
    assert numbers.tolist() == [order.index(name) for name in names]
    assert first_of_each(numbers).tolist() == [names.index(name) for name in order]
    places = [[place for place, other in enumerate(names) if other == name] for name in sorted(order)]
    assert list(zip(*twins(np.array(names)), strict=True)) == [
        pair for own in places for pair in pairwise(own)
    ]


def test_large_vertex_numbers_neither_overflow_nor_collide():
    rows = 2**31 - 1 - np.array([[0, 1, 2, 3], [3, 2, 1, 0], [0, 1, 2, 4], [256, 1, 2, 3]])
    for names in (set_keys(rows), facet_names(rows)):
        assert names[0] == names[1]
        assert len(set(names.tolist())) == 3


def test_weighted_sums_of_vertices_that_coincide_are_told_apart():
    """A name linear in the vertex numbers would merge the middles of the edges 0-3 and 1-2."""
    assert number_nodes(np.array([[0, 1, 2, 3]]), element("tetrahedron", 2)).max() == 9
