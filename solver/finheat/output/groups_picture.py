"""A picture of a mesh or CAD file, with each group's name on its faces."""

import textwrap
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy import ndimage

from finheat.arrays import Bools, Floats, Ints
from finheat.mesh.cells import Element, element, lattice
from finheat.mesh.mesh import Facets, pair_facets
from finheat.mesh.readers.solid import FileSolid
from finheat.mesh.readers.source import listed
from finheat.output.raster import nearest_triangles
from finheat.output.style import literal, new_figure

_PIXELS = 900  # along each side of a view
_LETTER = np.array([9.5, 26.0])  # the width and height that a letter of a label takes, in pixels
_VIEWS = {"from above": np.array([0.5, -0.72, 0.48]), "from below": np.array([-0.5, 0.72, -0.48])}
_PALETTE = np.array([colour for colour in colormaps["tab20"](np.arange(20))[:, :3] if np.ptp(colour) > 0.05])
_UNNAMED = (0.85, 0.85, 0.85)


class _Naming(NamedTuple):
    """The smallest group that holds each cell or facet. Groups with the same members share a text."""

    label: Ints  # an index into `names`, or -1
    names: list[list[str]]

    def colours(self, label: Ints) -> Floats:
        return np.where(label[..., None] < 0, _UNNAMED, _PALETTE[label * 7 % len(_PALETTE)])

    def text(self, label: int) -> str:
        return " = ".join(self.names[label])


def draw_groups(solid: FileSolid, title: str) -> Figure:
    """Regions and boundaries apart. A 3D body is seen from two opposite corners."""
    corners = element(solid.shape.cell, 1)
    outer = pair_facets(solid.vertices, corners)[2]
    numbers = outer.numbers(corners)
    faces = {name: solid.sides_on(nodes)[outer] for name, nodes in solid.node_groups.items()}
    faces |= {name: np.isin(numbers, sides) for name, sides in solid.facet_groups.items()}
    boundaries = _naming({name: np.flatnonzero(mask) for name, mask in faces.items()}, len(numbers))
    regions = _naming(solid.cell_groups, len(solid.vertices))
    draw = _draw_solid if solid.shape.dimension == 3 else _draw_plane
    figure, labelled = draw(solid, outer, regions, boundaries)
    figure.suptitle(literal(title))
    if rest := [name for name in (*solid.cell_groups, *solid.facet_groups) if name not in labelled]:
        note = f"Hidden, covered by smaller groups, or too small to label: {listed(rest)}"
        figure.supxlabel(literal(textwrap.fill(note, 150)), size=9)
    return figure


def _naming(groups: Mapping[str, Ints], count: int) -> _Naming:
    alike: dict[bytes, list[str]] = {}
    for name in sorted(groups, key=lambda name: -len(groups[name])):
        alike.setdefault(groups[name].tobytes(), []).append(name)
    label = np.full(count, -1)
    for index, names in enumerate(alike.values()):
        label[groups[names[0]]] = index
    return _Naming(label, list(alike.values()))


def _draw_solid(
    solid: FileSolid, outer: Facets, regions: _Naming, boundaries: _Naming
) -> tuple[Figure, set[str]]:
    figure, grid = new_figure(2, 2, (12.0, 12.0))
    triangles = _triangles(solid.shape.facet, outer.pick(solid.nodes, solid.shape))
    on_facets, labelled = regions._replace(label=regions.label[outer.cell]), set[str]()
    for column, (words, eye) in enumerate(_VIEWS.items()):
        right = np.cross([0, 0, 1], eye)
        frame = np.array([axis / np.linalg.norm(axis) for axis in (right, np.cross(eye, right), eye)])
        facet, light = _rendered(_to_pixels(triangles @ frame.T, triangles @ frame.T))
        for axes, naming, kind in zip(
            grid[:, column], (on_facets, boundaries), ("Regions", "Boundaries"), strict=True
        ):
            labelled |= _show(axes, naming, facet, light)
            axes.set_title(f"{kind}, {words}")
            _triad(axes, frame[:2].T, "xyz")
    return figure, labelled


def _draw_plane(
    solid: FileSolid, outer: Facets, regions: _Naming, boundaries: _Naming
) -> tuple[Figure, set[str]]:
    figure, (left, right) = new_figure(1, 2, (12.0, 6.4))
    nodes = np.pad(solid.nodes, [(0, 0), (0, 0), (0, 1)])
    cell, light = _rendered(_to_pixels(_triangles(solid.shape, nodes), nodes))
    labelled = _show(left, regions, cell, light)
    _show(right, _Naming(np.full(len(nodes), -1), []), cell, light)
    along = solid.shape.facet.values(np.linspace(0, 1, 9)[:, None])
    lines = _to_pixels(along @ outer.pick(nodes, solid.shape), nodes)[..., :2]
    right.add_collection(
        LineCollection(list(lines), colors=boundaries.colours(boundaries.label), linewidths=4)
    )
    spots = {}
    for label in np.unique(boundaries.label[boundaries.label >= 0]).tolist():
        points = lines[boundaries.label == label].reshape(-1, 2)
        spots[label] = points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()]
    for axes, kind in ((left, "Regions"), (right, "Boundaries")):
        axes.set_title(kind)
        _triad(axes, np.eye(2), "".join("xyz"[axis] for axis in solid.axes))
    return figure, labelled | _label(right, boundaries, spots)


def _triangles(shape: Element, nodes: Floats) -> Floats:
    """Flat triangles for each triangle or quadrilateral with these nodes: (patches, pieces, 3, 3)."""
    count = 3 if shape.degree > 1 and len(nodes) < 50_000 else 1
    halves = np.array([[[0, 0], [1, 0], [0, 1]], [[1, 0], [1, 1], [0, 1]]])
    places = (lattice(count, 2)[:, None, None] + halves).reshape(-1, 3, 2)
    if not shape.is_box:
        places = places[places.sum(axis=2).max(axis=1) <= count]
    return np.asarray(shape.values(places.reshape(-1, 2) / count) @ nodes).reshape(len(nodes), -1, 3, 3)


def _to_pixels(points: Floats, whole: Floats) -> Floats:
    """Scale and shift the points as makes the `whole` fill a view."""
    low, high = whole.reshape(-1, 3).min(axis=0), whole.reshape(-1, 3).max(axis=0)
    return np.asarray(_PIXELS * (0.5 + 0.86 * (points - (low + high) / 2) / (high - low)[:2].max()))


def _rendered(triangles: Floats) -> tuple[Ints, Floats]:
    """The patch in front at each pixel, or -1, and its brightness. Steps and creases are dark."""
    flat = triangles.reshape(-1, 3, 3)
    index, height = nearest_triangles(flat, (_PIXELS, _PIXELS))
    normals = np.cross(flat[:, 1] - flat[:, 0], flat[:, 2] - flat[:, 0])
    normals *= np.sign(normals[:, 2:]) / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    light = np.clip(0.78 + 0.28 * normals @ [-0.35, 0.6, 0.72], 0, 1)[index]
    light[abs(ndimage.laplace(np.maximum(height, -_PIXELS))) > 3] = 0.3
    return np.where(index < 0, -1, index // triangles.shape[1]), light


def _show(axes: Axes, naming: _Naming, patch: Ints, light: Floats) -> set[str]:
    """Paint the groups, and label each where it is widest. Returns the names that found room."""
    label = np.where(patch < 0, -2, naming.label[patch])
    border: Bools = ndimage.maximum_filter(label, 2) != ndimage.minimum_filter(label, 2)
    image = np.where(patch[..., None] < 0, 1.0, naming.colours(label) * light[..., None])
    image[border] = 0.2
    axes.imshow(image, origin="lower")
    axes.set_axis_off()
    room = np.where(border, 0, ndimage.distance_transform_edt(~border))
    seen = np.unique(label[(label >= 0) & (room > 0)]).tolist()
    widest = (
        dict(zip(seen, ndimage.maximum_position(room, label + 2, np.add(seen, 2)), strict=True))
        if seen
        else {}
    )
    seen.sort(key=lambda index: -room[widest[index]])
    return _label(axes, naming, {index: np.array(widest[index][::-1], dtype=float) for index in seen})


def _label(axes: Axes, naming: _Naming, spots: Mapping[int, Floats]) -> set[str]:
    """Write each name on its spot or, with a leader line, in the nearest free place."""
    shifts = (lattice(7, 2) - 3) * [30, _LETTER[1]]
    shifts = shifts[np.argsort(np.hypot(*shifts.T), kind="stable")]
    centres, halves, labelled = np.empty((0, 2)), np.empty((0, 2)), set[str]()
    for label, spot in spots.items():
        text = naming.text(label)
        half, places = _LETTER * [len(text) + 1.5, 1] / 2, spot + shifts
        free = (abs(places[:, None] - centres) >= halves + half).any(axis=2).all(axis=1)
        if not (free := free & (abs(places - _PIXELS / 2) + half <= 0.55 * _PIXELS).all(axis=1)).any():
            continue
        place, colour = places[free.argmax()], 0.65 + 0.35 * naming.colours(np.array(label))
        leader = {
            "arrowstyle": "-|>, head_length=0.25, head_width=0.12",
            "color": "k",
            "lw": 0.6,
            "shrinkB": 0,
        }
        axes.annotate(
            literal(text), tuple(spot), tuple(place), size=7.5, ha="center", va="center",
            bbox={"boxstyle": "round,pad=0.15", "facecolor": colour, "edgecolor": "0.3", "linewidth": 0.4},
            arrowprops=leader if free.argmax() else None,
        ).set_in_layout(False)  # fmt: skip
        centres, halves = np.vstack([centres, place]), np.vstack([halves, half])
        labelled.update(naming.names[label])
    return labelled


def _triad(axes: Axes, directions: Floats, letters: str) -> None:
    origin = np.full(2, 0.06 * _PIXELS)
    for letter, direction in zip(letters, directions, strict=True):
        tip = origin + 0.06 * _PIXELS * direction
        arrow = {"arrowstyle": "<-", "shrinkA": 0, "shrinkB": 0, "lw": 0.8}
        axes.annotate(letter, tuple(origin), tuple(tip), ha="center", va="center", size=9, arrowprops=arrow)
