"""Name whatever cells and groups of a file have no part in the solid."""

from itertools import combinations

import numpy as np

from finheat.arrays import Bools, distinct
from finheat.mesh.readers.ordering import FACES, cell_of
from finheat.mesh.readers.source import CellBlock, FileContents, listed
from finheat.mesh.topology import facet_names
from finheat.messages import imported as say

_WORDS = {1: "lines (beams or wires)", 2: "faces (shells)"}


def left_out(source: FileContents) -> list[str]:
    solids, found = source.of_dimension(source.dimension), list[str]()
    for dimension in range(1, source.dimension):
        if blocks := source.of_dimension(dimension):
            loose = [~attached for attached in _attached(blocks, solids)]
            pairs = list(zip(blocks, loose, strict=True))
            names = {name: None for block, out in pairs for name, at in block.groups.items() if out[at].any()}
            if count := sum(int(out.sum()) for out in loose):
                cells = _WORDS[dimension] + (f" of {listed(names)}" if names else "")
                found.append(say.CELLS_DETACHED(count=count, cells=cells, dimension=source.dimension))
    thin = [block for block in source.blocks if block.dimension < source.dimension - 1]
    if names := {name: None for block in thin for name in block.groups}:
        found.append(say.GROUPS_WITHOUT_AREA(groups=list(names)))
    return found


def _attached(blocks: list[CellBlock], solids: list[CellBlock]) -> list[Bools]:
    """Which lines are edges of the solid's cells, or which faces lie on theirs."""
    size = blocks[0].dimension + 1
    # A square stands on a solid if any three of its vertices do, since the solid may have cut it in two.
    own = [
        block.cells[:, list(combinations(range(4 if block.kind.startswith("quad") else size), size))]
        for block in blocks
    ]
    used = distinct(np.concatenate([cells.ravel() for cells in own]))
    theirs = []
    for solid in solids:
        parts = {part for face in FACES[cell_of(solid.kind)] for part in combinations(sorted(face), size)}
        near = solid.cells[np.isin(solid.cells, used).sum(axis=1) >= size]
        theirs.append(near[:, list(parts)])
    rows = [cells.reshape(-1, size) for cells in (*own, *theirs)]
    names = np.split(facet_names(np.vstack(rows)), np.cumsum([len(part) for part in rows[: len(own)]]))
    return [
        np.isin(part, names[-1]).reshape(len(cells), -1).any(axis=1)
        for part, cells in zip(names, own, strict=False)
    ]
