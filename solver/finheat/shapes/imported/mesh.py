"""Bodies given as a mesh or CAD file."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from finheat.arrays import Bools, Floats, extents
from finheat.case import Case
from finheat.case.input_warnings import WIDE_ASSEMBLY
from finheat.errors import InputError
from finheat.mesh.cells import element
from finheat.mesh.corners import physics_of
from finheat.mesh.curving import on_surface
from finheat.mesh.domain import Domain, cartesian
from finheat.mesh.mesh import pair_facets
from finheat.mesh.readers.reading import read
from finheat.mesh.readers.solid import FLAT, FileSolid, solid_of
from finheat.mesh.seams import Seamed
from finheat.mesh.selection import unused_boundaries, without_selections
from finheat.mesh.slicing import NeedsSimplices
from finheat.mesh.splitting import NONE, Cells
from finheat.mesh.surface import surface_of
from finheat.mesh.unstructured import Unstructured, suitable_degree
from finheat.messages import imported as say
from finheat.shapes.imported import audit, naming, skin
from finheat.shapes.imported.cad import holds_solids, meshing_of
from finheat.shapes.imported.faceting import faceting
from finheat.shapes.imported.fitting import Fitted, fitted
from finheat.shapes.imported.joining import ties_of
from finheat.shapes.imported.keys import MeshFile
from finheat.shapes.imported.naming import Labels


def models(geometry: MeshFile) -> tuple[str, ...]:
    # A STEP file with a solid is 3D. Meshing it to find out would be lost work if the case cuts it.
    return (f"{3 if holds_solids(geometry.file) else _dimension(geometry)}d", "lumped")


def _dimension(geometry: MeshFile) -> int:
    """That of the file's cells. A file that has none of use is loaded whole, for the message that says so."""
    with suppress(InputError):
        if (dimension := read(geometry.file, meshing_of(geometry, None)).dimension) > 1:
            return dimension
    return _load(geometry)[0].shape.dimension


def domain(case: Case, model: str) -> Domain:
    try:
        found = _domain(case, model, as_simplices=False)
    except NeedsSimplices:
        return _domain(case, model, as_simplices=True)
    assert isinstance(found.mesher, Unstructured)
    if model != "lumped" and case.solve.cells is None and found.mesher.is_better_as_simplices():
        return replace(_domain(case, model, as_simplices=True), warnings=found.warnings)
    return found


def _domain(case: Case, model: str, as_simplices: bool) -> Domain:
    geometry = case.geometry
    assert isinstance(geometry, MeshFile)
    solid, scale = _load(geometry, as_simplices, case)
    revolved = geometry.axisymmetric or solid.axisymmetric
    frame = _frame(case, solid.axes, revolved)
    cells, regions, faces = _labelled(without_selections(case), solid, scale, revolved)
    fit = fitted(case, cells, (regions.names, faces.names), frame["coordinates"], ties_of(solid, scale))
    mesher = _mesher(case, fit, regions.names)
    outside = replace(fit.cells, face=np.where(fit.cells.face < len(fit.face_names), fit.cells.face, NONE))
    warnings = [*solid.warnings, *regions.warnings, *faces.warnings, *fit.warnings]
    in_volume, changed = audit.volume_error(solid, regions)
    warnings += changed + audit.idle_groups(case, solid, regions, faces)
    warnings += skin.unfused(outside, mesher.mesh(1)) + faceting(cells, regions.names)
    return Domain(
        case,
        model,
        mesher,
        dormant=unused_boundaries(case, case.boundary, fit.face_names),
        true_faces=True,
        lasting_error=in_volume + max((float(joint.doubt) for joint in fit.joints), default=0.0),
        warnings=(*warnings, *_reinterpreted(geometry, solid, scale)),
        **frame,
    )


def _load(
    geometry: MeshFile, as_simplices: bool = False, case: Case | None = None
) -> tuple[FileSolid, float]:
    """The file's cells, and the metres in one of its units."""
    try:
        source = read(geometry.file, meshing_of(geometry, case))
        if case and source.aliases:
            between = [name for interface in case.interface for name in interface.between]
            source = source.with_aliases({*case.region, *case.boundary, *between})
        return solid_of(source, as_simplices), source.scale or geometry.scale
    except InputError as error:
        raise InputError(error.message, error.key or "geometry.file") from None


def _labelled(case: Case, solid: FileSolid, scale: float, revolved: bool) -> tuple[Cells, Labels, Labels]:
    """The cells in metres, with the regions and the boundaries that the file's groups give them."""
    nodes, corners = solid.nodes * scale, element(solid.shape.cell, 1)
    exposed = np.zeros((len(nodes), len(corners.facet_nodes)), dtype=bool)
    exposed[pair_facets(solid.vertices, corners)[2]] = True
    axis = _snap_to_axis(solid, nodes) if revolved else np.zeros_like(exposed)
    regions, faces = naming.regions(case, solid), naming.boundaries(case, solid, exposed, axis)
    surface = surface_of(solid.surface, solid.vertices, corners, solid.axes, scale)
    cells = Cells(solid.shape, solid.vertices, nodes, regions.number, faces.number, surface)
    return on_surface(cells), regions, faces


def _mesher(case: Case, fit: Fitted, regions: tuple[str, ...]) -> Unstructured:
    physics = physics_of(case, fit.cells.nodes, regions, fit.face_names + ("",) * 2 * len(fit.joints))
    parts = fit.cells, regions, fit.face_names, physics, case.solve.degree or suitable_degree(fit.cells)
    return Seamed(*parts, fit.joints) if fit.joints else Unstructured(*parts)


def _reinterpreted(geometry: MeshFile, solid: FileSolid, scale: float) -> Iterator[str]:
    """Warnings where the file overrules the case, or the unit looks wrong."""
    size = extents(solid.nodes).max() * scale
    if not np.isclose(scale / geometry.scale, 1):
        yield say.FILE_HAS_UNIT(size=size)
    elif scale == 1 and size >= WIDE_ASSEMBLY:
        yield say.MESH_TOO_LARGE(size=size)
    if solid.axisymmetric and not geometry.axisymmetric:
        yield say.FILE_IS_AXISYMMETRIC()


def _snap_to_axis(solid: FileSolid, nodes: Floats) -> Bools:
    """Put nodes that are within round-off of the axis on it, and find the sides that lie there."""
    if solid.axes not in ((0, 1), (0, 2)):
        raise InputError(
            "needs a 2D mesh in the plane xy or xz, where x is the radius", "geometry.axisymmetric"
        )
    radius = nodes[..., 0]
    radius[abs(radius) < min(1e-3 * np.ptp(radius, axis=1).min(), FLAT * np.ptp(radius))] = 0
    if radius.min() < 0:
        raise InputError(
            f"x is the radius r, which cannot be negative, but the mesh reaches "
            f"x = {solid.nodes[..., 0].min():g}; mesh only the half with x ≥ 0",
            "geometry.axisymmetric",
        )
    return np.asarray((radius[:, solid.shape.facet_nodes] == 0).all(axis=2))


def _frame(case: Case, axes: tuple[int, ...], axisymmetric: bool) -> dict[str, Any]:
    """Expressions keep the file's names for its axes, whichever plane a 2D mesh lies in."""
    parts = cartesian(case, len(axes), axisymmetric)
    if not axisymmetric:
        parts["coordinates"] = {"xyz"[axis]: index for index, axis in enumerate(axes)}
    return parts
