"""What the outer faces of a mesh reveal: hollows, and solids that are not joined."""

import numpy as np

from finheat.mesh.facets import flats_of, planes_of
from finheat.mesh.mesh import Facets, Mesh, pair_facets
from finheat.mesh.overlaps import overlaps
from finheat.mesh.splitting import Cells
from finheat.mesh.topology import components
from finheat.messages import imported as say


def unfused(cells: Cells, mesh: Mesh) -> list[str]:
    """Warn of exposed faces that lie against each other, or else of a mesh in several pieces."""
    from scipy.spatial import KDTree

    (near, far, _), exposed = pair_facets(cells.vertices, cells.corners), Facets(*np.nonzero(cells.face >= 0))
    part = components(len(cells.region), near.cell, far.cell)
    centre, normal, radius = planes_of(cells, exposed)
    distance, nearest = KDTree(centre, balanced_tree=False).query(centre, min(8, len(centre)))
    face, rank = np.nonzero(distance < 0.99 * radius[nearest])
    other = nearest[face, rank]
    gap = abs(np.einsum("fi,fi->f", centre[other] - centre[face], normal[other]))
    # Two meshes of one curved face do not coincide, so separate pieces get more room.
    room = np.where(part[exposed.cell[other]] != part[exposed.cell[face]], 2e-2, 1e-5) * radius[other]
    against = (np.einsum("fi,fi->f", normal[other], normal[face]) < -0.9) & (gap < room)
    # Those that merely lie side by side, as the ledges of two offset blocks do, have no overlap.
    suspects = exposed.take(np.union1d(face[against], other[against]))
    flats = flats_of(cells, suspects, room[against].max(initial=0))
    if against.any() and len((found := overlaps(flats, flats)).near):
        touching = np.unique(cells.region[suspects.cell[np.append(found.near, found.far)]])
        point = [f"{x:.4g}" for x in found.points[0].mean(axis=0)]
        return [say.FACES_UNFUSED(regions=[mesh.region_names[i] for i in touching], point=point)]
    joined = components(part.max() + 1, *part[mesh.couplings])
    if count := len(np.unique(joined[part])) - 1:
        return [say.SOLIDS_SEPARATE(count=count + 1)]
    return []
