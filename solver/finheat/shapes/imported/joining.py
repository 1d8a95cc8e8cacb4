"""Join the parts of a mesh that share no nodes, where the case has an interface or the file a tie."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from finheat.arrays import Bools, Ints
from finheat.case import Case
from finheat.mesh.mesh import Facets, pair_facets
from finheat.mesh.overlaps import areas
from finheat.mesh.readers.solid import FileSolid
from finheat.mesh.seams import Joint, Slack, joined
from finheat.mesh.splitting import Cells
from finheat.messages import imported as say

SEAMS = 1 << 18  # the first label of a seam, until the boundaries are counted
_TIE_SLACK = Slack(share=0.05)
_NOTABLE = 1e-4  # a smaller doubt about a contact's area is not worth a warning


class TiedSides(NamedTuple):
    name: str
    near: Bools  # (cells, sides)
    far: Bools
    tolerance: float  # m


def ties_of(solid: FileSolid, scale: float) -> list[TiedSides]:
    return [
        TiedSides(name, solid.sides_on(one), solid.sides_on(other), tolerance * scale)
        for name, (one, other), tolerance in solid.ties
    ]


def is_exposed(face: Ints) -> Bools:
    return (face >= 0) & (face < SEAMS)


def with_seams(
    case: Case, cells: Cells, regions: Sequence[str], ties: Sequence[TiedSides]
) -> tuple[Cells, list[Joint], list[str]]:
    """The file's ties are perfect contacts, unless the case gives an interface between their regions."""
    if not ties and not case.interface:
        return cells, [], []
    joiner = _Joiner(cells, ties)
    before = [joiner.bare_area(number) for number in range(len(ties))]
    for interface in case.interface:
        joiner.join_regions([regions.index(name) for name in interface.between], interface.resistance)
    for number, tie in enumerate(ties):
        # What touches is joined first, so that a wide tolerance does not reach past it.
        for slack in [_TIE_SLACK, Slack(length=tie.tolerance)][: 2 if tie.tolerance else 1]:
            joiner.join(joiner.surfaces(number), 0.0, slack)
    loose = [
        tie.name
        for number, tie in enumerate(ties)
        if joiner.bare_area(number) >= (1 - 1e-6) * before[number] and not (tie.near & tie.far).any()
    ]
    warnings: list[str] = [say.TIES_UNUSED(ties=list(dict.fromkeys(loose)))] if loose else []
    for joint in joiner.joints:
        if joint.doubt > _NOTABLE:
            inside = np.isin(joiner.cells.face, (joint.label, joint.label + 1)).any(axis=1)
            names = [regions[index] for index in np.unique(joiner.cells.region[inside])]
            warnings.append(say.CONTACT_EDGE_CURVED(regions=names, area=float(joint.doubt)))
    return joiner.finished(), joiner.joints, warnings


class _Joiner:
    """While the mesh is cut, a facet's label tells both its boundary and the surfaces of ties that it is on."""

    def __init__(self, cells: Cells, ties: Sequence[TiedSides]) -> None:
        face, outer = cells.face.copy(), cells.face >= 0
        marks = np.column_stack([face[outer], *(side[outer] for tie in ties for side in (tie.near, tie.far))])
        self._marks, face[outer] = np.unique(marks, axis=0, return_inverse=True)
        self.cells, self.joints = replace(cells, face=face), list[Joint]()

    def surfaces(self, tie: int) -> tuple[Bools, Bools]:
        """The sides of a tie's two surfaces that are still exposed."""
        near, far = (
            np.isin(self.cells.face, np.flatnonzero(self._marks[:, 2 * tie + side])) for side in (1, 2)
        )
        return near, far

    def bare_area(self, tie: int) -> float:
        facets = Facets(*np.nonzero(np.logical_or(*self.surfaces(tie))))
        return float(areas(facets.pick(self.cells.points, self.cells.corners)).sum())

    def join_regions(self, regions: list[int], resistance: float) -> None:
        cells = self.cells
        near, far = (cells.region[:, None] == index for index in regions)
        one, other, _ = pair_facets(cells.vertices, cells.corners)
        # Regions that share nodes were meshed together, so a narrow gap between them is meant.
        fused = ((near[one.cell] & far[other.cell]) | (far[one.cell] & near[other.cell])).any()
        exposed = is_exposed(cells.face)
        self.join((near & exposed, far & exposed), resistance, Slack(curves=not fused))

    def join(self, sides: tuple[Bools, Bools], resistance: float, slack: Slack) -> None:
        self.cells, joint = joined(self.cells, sides, SEAMS + 2 * len(self.joints), resistance, slack)
        self.joints += [joint] if joint else []

    def finished(self) -> Cells:
        """The cells, with the labels of their boundaries restored."""
        face, exposed = self.cells.face.copy(), is_exposed(self.cells.face)
        face[exposed] = self._marks[face[exposed], 0]
        return replace(self.cells, face=face)
