"""Find the cell that holds each of many points. Points run along the last axis of every array."""

from collections.abc import Callable, Iterator
from itertools import permutations

import numpy as np

from finheat.arrays import Floats, Ints, extents
from finheat.mesh.cells import Element, element
from finheat.mesh.polynomials import by_cell, evaluate

OUTSIDE = -1
CACHED = 8192  # points handled together: their arrays stay in the processor's cache
_INSIDE = 1e-9  # of a cell's size: a point that near to it is in it
_BULGE = 0.03  # of a curved cell's size: how far it may reach beyond the box round its nodes
_CURVE_GAP = 2e-3  # of a curved cell's size: how far the true surface may lie outside it
_NEWTON_STEPS = 25


class Locator:
    """`nodes` (cells, nodes of a cell, dimension) are those of `basis` in each cell."""

    def __init__(self, basis: Element, nodes: Floats) -> None:
        low, high = nodes.min(axis=1), nodes.max(axis=1)
        extent, middle = high - low, basis.nodes.mean(axis=0)
        centre, jacobian = (
            (basis.values(middle[None]) @ nodes)[:, 0],
            basis.gradients(middle[None])[0] @ nodes,
        )
        linear = centre[:, None] + (basis.nodes - middle) @ jacobian
        self._curved = (abs(linear - nodes).max(axis=1) > _INSIDE * extent).any(axis=1)
        self._shape, fewest = _simplest_geometry(basis, nodes, extent)
        self._maps = (fewest - centre[:, None]) / extent[:, None]
        bulge = _BULGE * self._curved[:, None] * extent * (self._shape.degree > 1)
        self._low, self._high, self._extent, self._centre = (
            np.ascontiguousarray(each.T) for each in (low - bulge, high + bulge, extent, centre)
        )
        self._middle, self._jacobian = middle, jacobian
        self._inverse = np.ascontiguousarray(np.linalg.pinv(jacobian).T)  # (reference axes, axes, cells)
        # On a rectilinear mesh, two thirds of its entries are zero in every cell.
        self._entries = np.argwhere((abs(self._inverse * self._extent) > 1e-13).any(axis=2)).tolist()
        self._round_off = 1e-9 * extents(nodes).max()

    def locate(self, points: Floats, generous: bool = False) -> tuple[Ints, Floats]:
        """The cell of each of `points` (axes, points), or OUTSIDE, and its reference coordinates there.

        A `generous` search is for points known to be in the body: it takes any cell that is near.
        """
        cells, reference = np.full(points.shape[1], OUTSIDE), np.zeros(points.shape)
        self._find_inside(points, cells, reference)
        if len(lost := np.flatnonzero(cells == OUTSIDE)):  # on the surface, or outside
            share = _BULGE if generous else _CURVE_GAP * self._curved * (self._shape.degree > 1)
            reach = self._round_off + share * self._extent.max(axis=0)
            cells[lost], reference[:, lost] = self._find_nearest(points.take(lost, axis=1), reach)
        return cells, reference

    def _find_inside(self, points: Floats, cells: Ints, reference: Floats) -> None:
        """Try each point's candidates in turn, the likeliest first."""
        bins = _Bins(self._low, self._high, len(cells), 1e-7, self._off_centre)
        # Curved cells want many points each; flat ones want few points in all.
        for part in chunks(len(cells), CACHED * (32 if self._curved.any() else 2)):
            at, (slot, end) = points[:, part], bins.candidates(points[:, part])
            rows, found_in, found_at = np.arange(len(slot)), cells[part], reference[:, part]
            while len(left := np.flatnonzero(slot < end)):
                if len(left) < len(slot):
                    rows, slot, end, at = (
                        rows.take(left),
                        slot.take(left),
                        end.take(left),
                        at.take(left, axis=1),
                    )
                cell = bins.cells.take(slot)
                local, gap = self._pull_back(cell, at)
                found, where = gap <= _INSIDE, rows if len(rows) < len(found_in) else slice(None)
                found_in[where], found_at[:, where] = np.where(found, cell, OUTSIDE), local
                slot = np.where(found, end, slot + 1)

    def _find_nearest(self, points: Floats, reach: Floats) -> tuple[Ints, Floats]:
        """The nearest cell that is within its own `reach` of each point, in metres."""
        cells, reference = np.full(points.shape[1], OUTSIDE), np.zeros(points.shape)
        bins = _Bins(self._low - reach, self._high + reach, len(cells), 0.0, self._off_centre)
        nearest = np.full(len(cells), np.inf)
        for part in chunks(len(cells), 32 * CACHED):
            rows, (slot, end) = np.arange(*part.indices(len(cells))), bins.candidates(points[:, part])
            while (left := slot < end).any():
                rows, slot, end = rows[left], slot[left] + 1, end[left]
                cell, at = bins.cells[slot - 1], points.take(rows, axis=1)
                near = self._in_box(cell, at, reach[cell])
                cell, tried = cell[near], rows[near]
                local, gap = self._pull_back(cell, at[:, near], in_metres=True)
                kept = (gap <= reach[cell]) & (gap < nearest[tried])
                hit = tried[kept]
                cells[hit], reference[:, hit], nearest[hit] = cell[kept], local[:, kept], gap[kept]
        return cells, reference

    def _in_box(self, cell: Ints, points: Floats, margin: Floats | float = 0.0) -> np.ndarray:
        low, high = self._low.take(cell, axis=1), self._high.take(cell, axis=1)
        return np.asarray(((low - margin <= points) & (points <= high + margin)).all(axis=0))

    def _linear(self, cell: Ints, points: Floats) -> Floats:
        """The reference points, if each cell's map were linear about its middle."""
        offsets, free = points - self._centre.take(cell, axis=1), np.empty(points.shape)
        free[:] = self._middle[:, None]
        for row, axis in self._entries:
            free[row] += self._inverse[row, axis].take(cell) * offsets[axis]
        return free

    def _off_centre(self, cell: Ints, points: Floats) -> Floats:
        free = self._linear(cell, points)
        return (
            abs(free - 0.5).max(axis=0)
            if self._shape.is_box
            else 1 - np.minimum(free.min(0), 1 - free.sum(0))
        )

    def _pull_back(self, cell: Ints, points: Floats, in_metres: bool = False) -> tuple[Floats, Floats]:
        """The reference points, kept within their cells, and by how much each misses, as a share of its cell."""
        free = self._linear(cell, points)
        local = self._shape.clip(free.T).T
        if in_metres:
            gap = np.linalg.norm(np.einsum("rp,prx->px", free - local, self._jacobian[cell]), axis=1)
        else:
            gap = abs(free - local).sum(axis=0)
        if len(curved := np.flatnonzero(self._curved.take(cell))):
            gap[curved] = np.inf
            if not in_metres:
                curved = curved[self._in_box(cell[curved], points.take(curved, axis=1))]
            curved = curved[by_cell(cell[curved])]
            for part in (curved[each] for each in chunks(len(curved), CACHED)):
                extent = self._extent.take(own := cell[part], axis=1)
                target = (points.take(part, axis=1) - self._centre.take(own, axis=1)) / extent
                local[:, part], miss = self._newton(own, target, local.take(part, axis=1))
                gap[part] = np.linalg.norm(miss * extent if in_metres else miss, axis=0)
        return local, gap

    def _newton(self, cell: Ints, target: Floats, local: Floats) -> tuple[Floats, Floats]:
        """Invert the maps of curved cells. Returns the reference points, and the misses as shares of the cells."""
        at, miss, rows = local.copy(), np.empty(target.shape), np.arange(len(cell))
        for _ in range(_NEWTON_STEPS):
            mapped = evaluate(self._shape, self._maps, cell, at, slopes=True)
            left, where = target - mapped[0], rows if len(rows) < miss.shape[1] else slice(None)
            miss[:, where], local[:, where] = left, at
            step = _least_squares(mapped[1:], left)
            moved = self._shape.clip((at + step).T).T
            # A point of another cell comes to rest against a face of this one.
            resting = abs(moved - at).max(axis=0) <= 1e-3 * abs(step).max(axis=0)
            due = np.flatnonzero((abs(left).max(axis=0) > _INSIDE / 10) & ~resting)
            if not len(due):
                break
            rows, cell = rows.take(due), cell.take(due)
            at, target = moved.take(due, axis=1), target.take(due, axis=1)
        return local, miss


def _least_squares(slopes: Floats, miss: Floats) -> Floats:
    """Each point's step, slightly damped, since a cell that collapses to a tip or an axis is singular."""
    normal, step = np.einsum("rxp,sxp->rsp", slopes, slopes), np.einsum("rxp,xp->rp", slopes, miss)
    axes = range(len(step))
    normal[axes, axes] += 1e-13 * np.trace(normal) + 1e-30
    for pivot, row in permutations(axes, 2):  # Gauss-Jordan; the matrix is positive definite
        factor = normal[row, pivot] / normal[pivot, pivot]
        normal[row] -= factor * normal[pivot]
        step[row] -= factor * step[pivot]
    return step / normal[axes, axes]


class _Bins:
    """A rectilinear grid that is as graded as the mesh, with the cells whose boxes reach into each bin.

    Boxes first lose the share `shrink`. A bin's cells are in the order of their `distance` from its middle.
    """

    def __init__(
        self,
        low: Floats,
        high: Floats,
        points: int,
        shrink: float,
        distance: Callable[[Ints, Floats], Floats],
    ) -> None:
        dimension, count = low.shape
        most = int(np.clip(points / 4, 8, 40 * count + 65_536) ** (1 / dimension)) + 1
        self._axes = [_Axis(np.append(*ends), most, points) for ends in zip(low, high, strict=True)]
        first = self._indices(low + shrink * (high - low))
        spans = self._indices(high - shrink * (high - low)) - first + 1
        sizes = spans.prod(axis=0)
        cell = np.repeat(np.arange(count), sizes)
        rest, number = np.arange(len(cell)) - np.repeat(np.cumsum(sizes) - sizes, sizes), np.zeros_like(cell)
        middles = np.empty((dimension, len(cell)))
        for index, axis in enumerate(self._axes):
            rest, offset = np.divmod(rest, spans[index, cell])
            offset += first[index, cell]
            number, middles[index] = number * len(axis.middles) + offset, axis.middles[offset]
        far = distance(cell, middles)
        self.cells = cell[np.argsort(number + 0.5 * far / (1 + far))]
        total = int(np.prod([len(axis.middles) for axis in self._axes]))
        self._starts = np.append(0, np.cumsum(np.bincount(number, minlength=total)))

    def candidates(self, points: Floats) -> tuple[Ints, Ints]:
        """For each point, where its candidates start and end in `cells`."""
        number = np.zeros(points.shape[1], dtype=np.intp)
        for axis, along in zip(self._axes, points, strict=True):
            number *= len(axis.middles)
            number += axis.index(along)
        return self._starts.take(number), self._starts[1:].take(number)

    def _indices(self, points: Floats) -> Ints:
        return np.array([axis.index(along) for axis, along in zip(self._axes, points, strict=True)])


class _Axis:
    """Intervals between about `most` of the cells' own `ends`: on a rectilinear mesh, each lies within one cell."""

    def __init__(self, ends: Floats, most: int, points: int) -> None:
        ends = np.sort(ends)
        distinct = ends[1:][np.diff(ends) > 1e-12 * np.ptp(ends)][:-1]
        self._breaks = distinct[:: len(distinct) // (2 * most) + 1]
        self.middles = (np.append(ends[0], self._breaks) + np.append(self._breaks, ends[-1])) / 2
        # A table of even steps is quicker than a search, which is left to the steps that hold a break.
        self._start, self._steps = ends[0], min(points // 8 + 1, 8192)
        self._scale = self._steps / np.ptp(ends)
        holding = self._step(self._breaks)
        self._table = np.searchsorted(holding, np.arange(self._steps + 1))
        self._table[holding] = -1

    def _step(self, along: Floats) -> Ints:
        return np.clip((along - self._start) * self._scale, 0, self._steps).astype(np.intp)

    def index(self, along: Floats) -> Ints:
        found = self._table.take(self._step(along))
        unsure = np.flatnonzero(found < 0)
        found[unsure] = np.searchsorted(self._breaks, along[unsure])
        return found


def _simplest_geometry(basis: Element, nodes: Floats, extent: Floats) -> tuple[Element, Floats]:
    """The element of lowest degree that gives the cells their shapes, and its nodes."""
    for shape in (element(basis.cell, degree) for degree in range(1, min(basis.degree, 3))):
        fewer = basis.values(shape.nodes) @ nodes
        if (abs(shape.values(basis.nodes) @ fewer - nodes).max(axis=1) <= _INSIDE * extent).all():
            return shape, fewer
    return basis, nodes


def chunks(count: int, size: int) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))
