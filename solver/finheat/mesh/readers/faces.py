"""Find the sides of the cells that a file's groups of faces stand for."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from finheat.arrays import Floats, Ints
from finheat.mesh.cells import Element
from finheat.mesh.mesh import Facets
from finheat.mesh.overlaps import areas
from finheat.mesh.readers.ordering import vertices_of
from finheat.mesh.readers.simplices import collapsed
from finheat.mesh.readers.source import CellBlock
from finheat.mesh.topology import all_among, facet_names

Lost = tuple[int, float]  # how many of a group's faces the sides do not cover, and the share of its area


def grouped_sides(
    points: Floats, blocks: list[CellBlock], vertices: Ints, corners: Element
) -> tuple[dict[str, Ints], dict[str, Lost]]:
    """Each group's sides, as places in the flattened (cells, sides); and what the groups lose, if anything."""
    blocks = [block for block in blocks if block.groups]
    sides, names = _candidates(blocks, vertices, corners)
    found: dict[str, list[Ints]] = {}
    sums: dict[str, Floats] = {}
    for block in blocks:
        faces = vertices_of(block.kind, block.cells)
        wanted, area = _facets_of(faces, corners), areas(points[faces])
        start, stop = np.searchsorted(names, wanted), np.searchsorted(names, wanted, side="right")
        covered = (stop > start).sum(axis=1) / (2 if wanted.shape[1] > 1 else 1)
        bare = np.where(collapsed(faces), covered == 0, np.maximum(1 - covered, 0))
        for name, rows in block.groups.items():
            there = stop[rows] > start[rows]  # once if exposed, twice if inside
            found.setdefault(name, []).extend([sides[start[rows][there]], sides[stop[rows][there] - 1]])
            parts = [np.count_nonzero(bare[rows]), bare[rows] @ area[rows], area[rows].sum()]
            sums[name] = sums.get(name, 0.0) + np.array(parts)
    lost = {name: (int(count), float(bare / whole)) for name, (count, bare, whole) in sums.items() if bare}
    return {name: np.unique(np.concatenate(parts)) for name, parts in found.items()}, lost


def _candidates(blocks: list[CellBlock], vertices: Ints, corners: Element) -> tuple[Ints, NDArray]:
    """The sides whose vertices are all on some face, and their names, in the order of those."""
    on_faces = np.concatenate([np.empty(0, dtype=np.intp), *(block.cells.ravel() for block in blocks)])
    sides = Facets(*np.nonzero(all_among(vertices, corners.facet_nodes, on_faces)))
    names = facet_names(sides.pick(vertices, corners))
    order = np.argsort(names)
    return sides.numbers(corners)[order], names[order]


def _facets_of(faces: Ints, corners: Element) -> NDArray:
    """The facets that each face may be. A square among tetrahedra stands for the triangles of either diagonal."""
    size = min(faces.shape[1], corners.facet_nodes.shape[1])
    return facet_names(faces[:, list(combinations(range(faces.shape[1]), size))])
