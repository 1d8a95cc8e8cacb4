"""Turn what a file holds into cells of one type, with the groups that each cell and facet is in."""

from dataclasses import dataclass

import numpy as np

from finheat.arrays import Bools, Floats, Ints, distinct, extents
from finheat.errors import InputError
from finheat.mesh.cells import BOXES, SIMPLICES, Element, element
from finheat.mesh.mesh import pair_facets
from finheat.mesh.readers.faces import grouped_sides
from finheat.mesh.readers.leftovers import left_out
from finheat.mesh.readers.measuring import cell_volumes, file_volumes
from finheat.mesh.readers.ordering import cell_of, order_of, shape_functions, straightened, vertices_of
from finheat.mesh.readers.simplices import Splitter, collapsed
from finheat.mesh.readers.source import CellBlock, FileContents, Tie
from finheat.mesh.surface import Samples
from finheat.mesh.topology import all_among, first_of_each, renumber, set_keys
from finheat.messages import imported as say

FLAT = 1e-7  # lengths below this share of the body's size are round-off


@dataclass(frozen=True)
class FileSolid:
    shape: Element
    vertices: Ints  # the file's node numbers
    nodes: Floats  # (cells, nodes of `shape`, dimension), in the file's unit
    file_volumes: Floats  # each cell's share of the volume of the file's cell that it came from
    axes: tuple[int, ...]  # the file's axis that each of ours is
    cell_groups: dict[str, Ints]
    facet_groups: dict[str, Ints]  # places in the flattened (cells, sides); an inner facet has two
    node_groups: dict[str, Ints]
    warnings: tuple[str, ...] = ()  # what the file holds that is not used
    axisymmetric: bool = False
    ties: tuple[Tie, ...] = ()
    surface: tuple[Samples, ...] = ()  # the true faces of curved CAD

    def sides_on(self, nodes: Ints) -> Bools:
        """Which sides, (cells, sides), have all their vertices among `nodes`."""
        return all_among(self.vertices, element(self.shape.cell, 1).facet_nodes, nodes)


def solid_of(source: FileContents, as_simplices: bool = False) -> FileSolid:
    """The cells are cut into simplices if asked, or unless all are boxes."""
    dimension, blocks = source.dimension, list(map(_distinct, source.of_dimension(source.dimension)))
    if dimension < 2:
        raise InputError(
            "the mesh holds only lines or points. Once a script has any physical group, Gmsh saves only "
            "what is in one: add a Physical Surface (2D) or Physical Volume (3D), and mesh again"
        )
    cells = {cell_of(block.kind) for block in blocks}
    used = distinct(np.concatenate([block.cells.ravel() for block in blocks]))
    axes = _axes(source.points[used], dimension)
    boxes = cells == {BOXES[dimension]} and not any(collapsed(block.cells).any() for block in blocks)
    cell = (BOXES if boxes and not as_simplices else SIMPLICES)[dimension]
    shape = element(cell, max(order_of(block.kind) for block in blocks))
    points = source.points[:, axes]
    vertices, nodes, origin, groups = _gather(points, blocks, shape)
    in_file = np.concatenate([file_volumes(points, block) for block in blocks])
    shares = cell_volumes(shape, nodes)
    shares /= np.maximum(np.bincount(origin, shares)[origin], 1e-300)
    lost = len(in_file) - np.count_nonzero(np.bincount(origin))
    kept, number = _first_of_each(vertices)  # two blocks may hold one cell
    vertices, (shape, nodes) = vertices[kept], straightened(shape, nodes[kept])
    corners = element(cell, 1)
    _check_fit(vertices, nodes, corners)
    facet_groups, lost_faces = grouped_sides(points, source.of_dimension(dimension - 1), vertices, corners)
    warnings = [*source.warnings, *left_out(source)]
    warnings += [say.CELLS_LOST(count=int(lost), total=len(in_file))] if lost else []
    warnings += [
        say.FACES_LOST(group=name, count=count, share=share)
        for name, (count, share) in lost_faces.items()
        if not any(f"'{name}'" in warning for warning in warnings)
    ]
    return FileSolid(
        shape,
        vertices,
        nodes,
        (shares * in_file[origin])[kept],
        axes,
        {name: distinct(number[rows]) for name, rows in groups.items()},
        facet_groups,
        dict(source.node_groups),
        tuple(warnings),
        source.axisymmetric,
        source.ties,
        source.surface if shape.degree > 1 else (),
    )


def _first_of_each(cells: Ints) -> tuple[Ints, Ints]:
    """The cells that repeat no earlier one, and the place of every cell among those."""
    number = renumber(set_keys(cells))
    return first_of_each(number), number


def _distinct(block: CellBlock) -> CellBlock:
    """MSH 2.2 repeats a cell for each group that it is in. Cut up, the copies would no longer be alike."""
    kept, number = _first_of_each(block.cells)
    groups = {name: number[rows] for name, rows in block.groups.items()}
    return block._replace(cells=block.cells[kept], groups=groups)


def _axes(points: Floats, dimension: int) -> tuple[int, ...]:
    if points.shape[1] == dimension:
        return tuple(range(dimension))
    extent = extents(points)
    if extent.min() <= FLAT * extent.max():
        return tuple(axis for axis in range(3) if axis != extent.argmin())
    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    if spread[-1] <= 10 * FLAT * spread[0]:
        raise InputError("this 2D mesh lies in a tilted plane; turn it into a plane of constant x, y or z")
    raise InputError(
        "the mesh is only the skin of a 3D body: it has faces or shells but no volume cells. Mesh it as a solid. "
        "Gmsh saves only what is in a physical group, if there is any: add a Physical Volume, and mesh in 3D"
    )


def _gather(
    points: Floats, blocks: list[CellBlock], shape: Element
) -> tuple[Ints, Floats, Ints, dict[str, Ints]]:
    """All blocks as cells of `shape`: vertices, nodes, the file's cell that each is from, and groups."""
    splitter = Splitter(points, blocks)
    vertices, nodes, groups, count = [], [], dict[str, list[Ints]](), 0
    origin, starts = [], np.cumsum([0, *(len(block.cells) for block in blocks)])
    for block, start in zip(blocks, starts, strict=False):
        if cell_of(block.kind) == shape.cell:
            pieces = [
                (np.ones(len(block.cells), dtype=bool), vertices_of(block.kind, block.cells), shape.nodes)
            ]
        else:
            pieces = splitter.pieces(block, shape)
        for chosen, piece, reference in pieces:
            basis = shape_functions(block.kind, block.cells.shape[1], reference)
            vertices.append(piece[chosen])
            nodes.append(np.stack([along[block.cells[chosen]] @ basis.T for along in points.T], axis=-1))
            origin.append(start + np.flatnonzero(chosen))
            number = count + np.cumsum(chosen) - 1
            for name, rows in block.groups.items():
                groups.setdefault(name, []).append(number[rows[chosen[rows]]])
            count += int(chosen.sum())
    return (
        np.vstack(vertices),
        np.vstack(nodes),
        np.concatenate(origin),
        {name: np.concatenate(rows) for name, rows in groups.items()},
    )


def _check_fit(vertices: Ints, nodes: Floats, corners: Element) -> None:
    """Refuse cells that do not fit together."""
    partners = np.zeros((len(vertices), len(corners.facet_nodes)), dtype=np.intp)
    near, far, _ = pair_facets(vertices, corners)
    for facets in (near, far):
        np.add.at(partners, facets, 1)
    crowded = partners > 1
    crowded[near] = crowded[far] = crowded[near] | crowded[far]
    faults = {
        "repeat a node, and so have no volume": np.diff(np.sort(vertices)) == 0,
        "overlap, so that three share one face": crowded,
    }
    for fault, found in faults.items():
        if (bad := found.any(axis=1)).any():
            where = ", ".join(f"{x:.4g}" for x in nodes[bad][0].mean(axis=0))
            raise InputError(f"{bad.sum()} cells {fault}, the first near ({where}); mesh the body again")
