"""Seams: contacts between parts whose meshes share no nodes.

The facets of a seam carry labels after those of the boundaries, two to a seam, and keep them under refinement.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from finheat.arrays import Bools, Floats, Ints
from finheat.mesh.corners import ridges, unit, vertex_exponents
from finheat.mesh.facets import CREASE, flats_of, planes_of
from finheat.mesh.mesh import Facets, Mesh, Seam
from finheat.mesh.overlaps import Flats, Overlaps, areas, overlaps
from finheat.mesh.slicing import sliced, snap_distance
from finheat.mesh.splitting import Cells
from finheat.mesh.topology import facet_names, renumber, twins
from finheat.mesh.unstructured import Unstructured

_REENTRANT = 0.55  # λ where one part overhangs another: from 1/2 to 2/3, as their conductivities differ
_WHOLE = 1e-5  # a facet is covered if no more than this share of it is bare
_STRAIGHT = 1e-3  # facets that turn by less than this, in radians, lie in one plane
_MARK = 1 << 20  # added to the labels of either side's facets while the mesh is cut


class Joint(NamedTuple):
    label: int  # of its near side; that of its far side follows
    resistance: float  # m² K/W
    gap: float  # the most that its sides lie apart
    doubt: float  # the share of its area between its curved edges and the straight cuts that follow them


class Slack(NamedTuple):
    """How far apart two sides may lie."""

    share: float = 0.0  # of a facet's size
    length: float = 0.0
    curves: bool = True  # and as far again as their facets explain, where both are curved


class _Outline(NamedTuple):
    """The ridges at which one side ends on a facet of the other."""

    ends: Floats
    across: Floats  # the normal of the plane to cut along at each
    reach: float  # how far they may lie from the facets
    bulge: float  # the area between those that are curved and their planes


@dataclass(frozen=True)
class Seamed(Unstructured):
    """An imported mesh whose parts are joined by seams."""

    joints: tuple[Joint, ...]

    def mesh(self, degree: int) -> Mesh:
        return replace(super().mesh(degree), seam=self._seam)

    @cached_property
    def _exponents(self) -> Floats:
        own = vertex_exponents(self.cells, self._ridge_exponents)
        return np.minimum(own, np.where(_overhanging(self.cells, self.joints), _REENTRANT, np.inf))

    @cached_property
    def _seam(self) -> Seam | None:
        return _seam_of(self.cells, self.joints)


def joined(
    cells: Cells, sides: tuple[Bools, Bools], label: int, resistance: float, slack: Slack
) -> tuple[Cells, Joint | None]:
    """Label the parts of two sets of sides, (cells, sides), that touch. The joint is None if none do."""
    (near, far), snap, bulges = sides, snap_distance(cells), []
    cells = replace(cells, face=cells.face + _MARK * (near + 2 * (far & ~near)))
    for side in (1, 2):
        outline = _outline(cells, side, snap, slack)
        cells = _imprinted(cells, side, outline, snap)
        bulges.append(outline.bulge)
    facets, flats = zip(*(_marked(cells, side, snap, slack) for side in (1, 2)), strict=True)
    found = overlaps(*flats)
    plain = np.where(cells.face >= 0, cells.face % _MARK, cells.face)
    # The near side measures the area, so a round chip takes that role from the plate that was cut round it.
    face, swapped = plain.copy(), bulges[0] > bulges[1] + snap**2
    for side in (0, 1):
        face[facets[side].take(_covered(found, side, flats[side]) > 0.5)] = label + (side ^ swapped)
    if not ((face == label).any() and (face == label + 1).any()):
        return replace(cells, face=plain), None
    gap = float((flats[0].gap[found.near] + flats[1].gap[found.far]).max())
    return replace(cells, face=face), Joint(label, resistance, gap, max(bulges) / areas(found.points).sum())


def _seam_of(cells: Cells, joints: Sequence[Joint]) -> Seam | None:
    """All the overlaps of the labelled facets."""
    parts = []
    for label, resistance, gap, _ in joints:
        near, far = (Facets(*np.nonzero(cells.face == label + side)) for side in (0, 1))
        found = overlaps(*(flats_of(cells, side, gap / 2) for side in (near, far)))
        parts.append(
            (*near.take(found.near), *far.take(found.far), found.points, np.full(len(found.near), resistance))
        )
    if not parts:
        return None
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    return Seam(Facets(*columns[:2]), Facets(*columns[2:4]), columns[4], columns[5])


def _overhanging(cells: Cells, joints: Sequence[Joint]) -> Bools:
    """The vertices, (cells, vertices), round each seam past which one part goes on, making a re-entrant edge."""
    found = np.zeros(cells.vertices.shape, dtype=bool)
    for joint in joints:
        facets = Facets(*np.nonzero(cells.face >= 0))
        inside = np.isin(cells.face[facets], (joint.label, joint.label + 1))
        one, other, ends = _neighbours(cells, facets)
        normal, border = planes_of(cells, facets).normal, inside[one] != inside[other]
        if ((normal[one] * normal[other]).sum(axis=1)[border] > 0.2).any():
            found |= np.isin(cells.vertices, ends[border])
    return found


def _marked(cells: Cells, side: int, snap: float, slack: Slack) -> tuple[Facets, Flats]:
    """Facets that stand for a curve lie off it by about their radius times a quarter of their turn."""
    facets = Facets(*np.nonzero(cells.face // _MARK == side))
    flats, (one, other, ends) = flats_of(cells, facets), _neighbours(cells, facets)
    turn, bend = (
        np.linalg.norm(flats.normal[one] - flats.normal[other], axis=1),
        np.zeros(cells.vertices.max() + 1),
    )
    np.maximum.at(bend, ends, np.where((turn > _STRAIGHT) & (turn < CREASE), turn, 0)[:, None])
    bow = flats.radius * bend[facets.pick(cells.vertices, cells.corners)].max(axis=1) / 2 * slack.curves
    return facets, flats._replace(gap=5 * snap + slack.length / 2 + slack.share * flats.radius + bow, bow=bow)


def _ridges_of(cells: Cells, facets: Facets) -> tuple[Ints, Ints]:
    """For each ridge of each facet, that facet and the ridge's vertices within the cell."""
    ends, sides = ridges(cells.corners)
    facet, which = np.nonzero((sides == facets.side[:, None, None]).any(axis=2))
    return facet, ends[which]


def _neighbours(cells: Cells, facets: Facets) -> tuple[Ints, Ints, Ints]:
    """The pairs of facets that share a ridge, and its vertices."""
    facet, ends = _ridges_of(cells, facets)
    vertices = cells.vertices[facets.cell[facet, None], ends]
    one, other = twins(facet_names(vertices))
    return facet[one], facet[other], vertices[one]


def _covered(found: Overlaps, side: int, flats: Flats) -> Floats:
    return np.bincount(found.far if side else found.near, areas(found.points), len(flats.gap)) / flats.area


def _imprinted(cells: Cells, side: int, outline: _Outline, snap: float) -> Cells:
    """Cut the facets of one side that are partly covered along the outline of the other side."""
    ends, across, reach, _ = outline
    offsets, pending = (across * ends[:, 0]).sum(axis=1), np.ones(len(ends), dtype=bool)
    while pending.any():
        first = pending.argmax()
        same = pending & (abs(ends @ across[first] - offsets[first]) <= snap).all(axis=1)
        same[first] = True  # a warped face's plane may miss its own ridge
        low, high = ends[same].min(axis=(0, 1)) - reach, ends[same].max(axis=(0, 1)) + reach
        corners = cells.points[:, cells.corners.facet_nodes]
        near = ((corners.max(axis=2) >= low) & (corners.min(axis=2) <= high)).all(axis=2)
        cells = sliced(cells, across[first], offsets[first], near & (cells.face // _MARK == side), snap)
        pending &= ~same
    return cells


def _outline(cells: Cells, side: int, snap: float, slack: Slack) -> _Outline:
    (_, own), (facets, flats) = (_marked(cells, mark, snap, slack) for mark in (side, 3 - side))
    found = overlaps(own, flats)
    touching = np.unique(found.far)
    facet, ends = _ridges_of(cells, facets.take(touching))
    facet = touching[facet]
    ridge = renumber(facet_names(cells.vertices[facets.cell[facet, None], ends]))
    outer = np.bincount(ridge)[ridge] == 1
    facet, ends = facet[outer], ends[outer]
    points = cells.points[facets.cell[facet, None], ends]
    partial = np.flatnonzero(_covered(found, 0, own)[found.near] < 1 - _WHOLE)
    ridge, overlap = _matches(facet, found.far[partial])
    overlap = partial[overlap]
    crossing = np.unique(
        ridge[_borders(found.points[overlap], points[ridge], own.normal[found.near[overlap]])]
    )
    facet, ends, points = facet[crossing], ends[crossing], points[crossing]
    across = _across(points, flats.normal[facet])
    # The rim of a round hole is flat, though its facets tilt this way and that. The face beyond it has that plane.
    beyond = _beyond(cells, facets.take(facet), ends)
    is_steep = abs((beyond * across).sum(axis=1, keepdims=True)) > np.cos(CREASE)
    reach = flats.gap[facet].max(initial=snap) + own.gap[found.near].max(initial=0)
    across = np.where(is_steep, beyond, across)
    basis = cells.shape.values(cells.corners.nodes[ends].mean(axis=1)) if len(ends) else np.empty((0, 1))
    middle = (basis[..., None] * cells.nodes[facets.cell[facet]]).sum(axis=1)
    height = abs(((middle - points.mean(axis=1)) * across).sum(axis=1))
    length = np.linalg.norm(points[:, -1] - points[:, 0], axis=1)
    return _Outline(points, across, float(reach), float(2 / 3 * height @ length))


def _matches(one: Ints, other: Ints) -> tuple[Ints, Ints]:
    """The places of every pair of equal numbers in two lists."""
    order = np.argsort(other)
    low, high = (np.searchsorted(other[order], one, side=side) for side in ("left", "right"))
    first = np.repeat(np.arange(len(one)), high - low)
    return first, order[low[first] + np.arange(len(first)) - np.searchsorted(first, first)]


def _across(ends: Floats, normal: Floats) -> Floats:
    """The direction at right angles to a ridge and to the normal of a facet."""
    return (
        normal[:, ::-1] * [1, -1] if ends.shape[1] == 1 else unit(np.cross(ends[:, 1] - ends[:, 0], normal))
    )


def _borders(overlap: Floats, ends: Floats, normal: Floats) -> Bools:
    """Whether each ridge, seen along the normal, is an edge of its overlap and not just a corner of it."""
    offsets, size = overlap - ends[:, :1], np.ptp(overlap, axis=1).max(axis=1, keepdims=True)
    on_ridge = abs((offsets * _across(ends, normal)[:, None]).sum(axis=2)) < _WHOLE * size
    if ends.shape[1] == 1:
        return np.asarray(on_ridge.any(axis=1))
    apart = abs(overlap[:, :, None] - overlap[:, None]).max(axis=3) > 100 * _WHOLE * size[..., None]
    return np.asarray((on_ridge[:, :, None] & on_ridge[:, None] & apart).any(axis=(1, 2)))


def _beyond(cells: Cells, facets: Facets, ends: Ints) -> Floats:
    """The normal of the outer facet that lies across a ridge of each of these, or zero if there is none."""
    outer = Facets(*np.nonzero(cells.face >= 0))
    facet, theirs = _ridges_of(cells, outer)
    names = facet_names(
        np.vstack(
            [cells.vertices[facets.cell[:, None], ends], cells.vertices[outer.cell[facet, None], theirs]]
        )
    )
    own, other = _matches(names[: len(ends)], names[len(ends) :])
    twins = outer.take(facet[other])
    differs = (twins.cell != facets.cell[own]) | (twins.side != facets.side[own])
    normal = np.zeros((len(ends), cells.shape.dimension))
    normal[own[differs]] = flats_of(cells, twins.take(differs)).normal
    return normal
