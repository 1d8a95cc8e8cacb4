"""Hold the regions and boundaries that will be solved to the file that they came from."""

import numpy as np

from finheat.arrays import Floats, Ints, distinct
from finheat.case import Case
from finheat.mesh.readers.measuring import cell_volumes
from finheat.mesh.readers.solid import FileSolid
from finheat.messages import imported as say
from finheat.shapes.imported.naming import Labels, authored

_ROUND_OFF = 1e-7
_NOTABLE = 1e-4  # a smaller change of volume is counted in the estimate, but is not worth a warning


def volume_error(solid: FileSolid, regions: Labels) -> tuple[float, list[str]]:
    """The largest share by which a region's volume differs from that of its cells in the file."""
    ours, theirs = (
        np.bincount(regions.number, volumes)
        for volumes in (cell_volumes(solid.shape, solid.nodes), solid.file_volumes)
    )
    changes: Floats = (ours - theirs) / np.maximum(np.maximum(ours, theirs), 1e-300)
    worst = int(abs(changes).argmax())
    error = abs(float(changes[worst]))
    warning = say.VOLUME_DIFFERS(region=regions.names[worst], change=float(changes[worst]))
    return error if error > _ROUND_OFF else 0.0, [warning] if error > _NOTABLE else []


def idle_groups(case: Case, solid: FileSolid, regions: Labels, faces: Labels) -> list[str]:
    """Name each group that became neither a region nor a boundary, unless another warning has."""
    said = [*solid.warnings, *regions.warnings, *faces.warnings]
    used = {*regions.names, *faces.names, *case.boundary}
    # A group that only repeats the whole mesh, a region or one side of a tie says nothing of its own.
    cells = [name for name, rows in solid.cell_groups.items() if not _repeats(rows, regions)]
    vertices, tied = distinct(solid.vertices), [nodes for tie in solid.ties for nodes in tie.nodes]
    nodes = [
        name
        for name, members in solid.node_groups.items()
        if name not in solid.cell_groups
        and not (len(members) >= len(vertices) and np.isin(vertices, members).all())
        and not any(np.array_equal(members, side) for side in tied)
    ]
    idle = [
        name
        for name in dict.fromkeys([*cells, *authored(case, solid.facet_groups), *nodes])
        if name not in used and not any(_names(warning, name) for warning in said)
    ]
    return [say.GROUPS_IDLE(groups=idle)] if idle else []


def _repeats(rows: Ints, regions: Labels) -> bool:
    """Whether these cells are one or more whole regions."""
    return bool(np.isin(regions.number, regions.number[rows]).sum() == len(rows))


def _names(warning: str, group: str) -> bool:
    return f"'{group}'" in warning or group in getattr(warning, "parameters", {}).get("groups", ())
