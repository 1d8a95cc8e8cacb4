"""Give each cell one region and each exposed facet one boundary, from groups that may overlap."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from finheat.arrays import Bools, Ints, distinct
from finheat.case import Case, suggest
from finheat.errors import InputError
from finheat.mesh.cad.request import BREP, STEP
from finheat.mesh.cells import element
from finheat.mesh.mesh import pair_facets
from finheat.mesh.readers.solid import FileSolid
from finheat.mesh.splitting import NONE
from finheat.mesh.topology import components
from finheat.messages import imported as say
from finheat.messages.refusals import GROUP_INSIDE
from finheat.shapes.imported.keys import MeshFile


class Labels(NamedTuple):
    number: Ints  # an index into `names`, or NONE
    names: tuple[str, ...]
    warnings: list[str]


def regions(case: Case, solid: FileSolid) -> Labels:
    """The groups that the case names come first; any other cell goes to the smallest group that holds it."""
    groups, count = dict(solid.cell_groups), len(solid.vertices)
    grouped = np.concatenate([np.empty(0, dtype=np.intp), *groups.values()])
    loose = np.flatnonzero(np.bincount(grouped, minlength=count) == 0)
    rest = "ungrouped" if groups else "body"
    if len(loose):
        groups[rest] = distinct(np.append(groups.get(rest, loose), loose))
    keys = {
        name: f"interface.{i}.between" for i, entry in enumerate(case.interface) for name in entry.between
    }
    keys |= {name: f"region.{name}" for name in case.region}
    if keys.keys() - groups.keys():
        groups = {name: cells for name, cells in _solids(solid).items() if name in keys} | groups
    index, names = np.full(count, NONE), list(groups)
    for name, key in keys.items():
        _require(name, groups, "cells", solid, key)
        if len(taken := index[groups[name]][index[groups[name]] != NONE]):
            raise InputError(
                f"the groups '{names[taken[0]]}' and '{name}' share {(taken == taken[0]).sum()} cells, which "
                "would have two materials. Name only one of them; [material] covers whatever is left",
                key,
            )
        index[groups[name]] = names.index(name)
    cut = _fill(index, names, {name: cells for name, cells in groups.items() if name not in keys})
    labels = _used(index, names, [])
    for name in labels.names:
        case.material_of(name)  # refuses a region that has none
    if cut:
        labels.warnings.append(say.GROUPS_OVERLAP(groups=cut, members="cells", part="region"))
    if len(loose) and solid.cell_groups:
        labels.warnings.append(say.CELLS_UNGROUPED(count=len(loose), region=rest))
    return labels


def _solids(solid: FileSolid) -> dict[str, Ints]:
    """The separate solids of a mesh that has several, as solid1, solid2, ... in the order of the file."""
    near, far, _ = pair_facets(solid.vertices, element(solid.shape.cell, 1))
    part = components(len(solid.vertices), near.cell, far.cell)
    found = {
        f"solid{number}": np.flatnonzero(part == first) for number, first in enumerate(np.unique(part), 1)
    }
    return found if len(found) > 1 else {}


def boundaries(case: Case, solid: FileSolid, exposed: Bools, axis: Bools) -> Labels:
    """Label the `exposed` sides, (cells, sides). Those on an `axis` of revolution are no faces."""
    groups, warnings = _faces(case, solid, exposed, axis)
    rest = "ungrouped" if "surface" in groups else "surface"
    given = sorted((name for name in case.boundary if name in groups), key=lambda name: -len(groups[name]))
    index, names = np.full(exposed.size, NONE), list(dict.fromkeys([*groups, rest]))
    for name in given:
        under = np.unique(index[groups[name]])
        if (under != NONE).any():
            other = names[under[-1]]
            if len(under) > 1 or len(groups[other]) == len(groups[name]):
                raise InputError(
                    f"the groups '{other}' and '{name}' share faces, which would have two conditions. "
                    "Give only one of them a condition, or separate them in the mesh",
                    f"boundary.{name}",
                )
            warnings.append(say.BOUNDARY_NESTED(inner=name, outer=other))
        index[groups[name]] = names.index(name)
    others = {name: faces for name, faces in groups.items() if name not in given}
    if rest not in case.boundary:
        if cut := _fill(index, names, others):
            warnings.append(say.GROUPS_OVERLAP(groups=cut, members="faces", part="boundary"))
    elif swept := [name for name in authored(case, others) if (index[others[name]] == NONE).any()]:
        warnings.append(say.GROUPS_JOINED(groups=swept, boundary=rest))
    index[(exposed & ~axis).ravel() & (index == NONE)] = names.index(rest)
    return _used(index.reshape(exposed.shape), names, warnings)


def authored(case: Case, names: Collection[str]) -> list[str]:
    """The names that somebody chose. Every face of a STEP or BREP file has a number, which asks for nothing."""
    assert isinstance(case.geometry, MeshFile)
    is_numbered = case.geometry.file.suffix.lower() in (*STEP, *BREP)
    return [name for name in names if not (is_numbered and re.fullmatch(r"face\d+", name))]


def _faces(case: Case, solid: FileSolid, exposed: Bools, axis: Bools) -> tuple[dict[str, Ints], list[str]]:
    """The exposed sides in each group of facets, and in each group of nodes that the case names."""
    exposed, axis = exposed.ravel(), axis.ravel()
    is_face = exposed & ~axis
    groups = {name: sides[is_face[sides]] for name, sides in solid.facet_groups.items()}
    known = dict.fromkeys([*groups, *solid.node_groups, "ungrouped" if "surface" in groups else "surface"])
    warnings: list[str] = []
    for name, boundary in case.boundary.items():
        key = f"boundary.{name}"
        _require(name, known, "faces", solid, key)
        if name in groups:
            members = solid.facet_groups[name]
        elif name in solid.node_groups:
            members = np.flatnonzero(solid.sides_on(solid.node_groups[name]).ravel() & exposed)
            groups[name] = members[is_face[members]]
        else:
            continue
        inner, on_axis = (~exposed[members]).sum() // 2, axis[members].any()
        if len(groups[name]):
            if inner:
                warnings.append(say.FACES_INSIDE(count=inner, boundary=name))
        elif inner:
            raise InputError(GROUP_INSIDE(), key)
        elif not on_axis:
            raise InputError("this group holds no face of the mesh's cells", key)
        elif not boundary.adiabatic:
            raise InputError("this group lies on the axis, which has no area; remove its condition", key)
    return groups, warnings


def _require(name: str, known: Collection[str], what: str, solid: FileSolid, key: str) -> None:
    if name in known:
        return
    other, others = ("faces", solid.facet_groups) if what == "cells" else ("cells", solid.cell_groups)
    hint = f", though it has one of {other}" if name in others else ""
    # The file may hold the group, and the reader have said what became of it.
    fate = "".join(f". {warning.rstrip('.')}" for warning in solid.warnings if f"'{name}'" in warning)
    raise InputError(
        f"the mesh has no group of {what} named '{name}'{hint}; {suggest(name, known)}{fate}", key
    )


def _fill(index: Ints, names: list[str], groups: dict[str, Ints]) -> list[str]:
    """Give what has no label to the smallest group that holds it. Returns those left with only a part."""
    cut = []
    for name in sorted(groups, key=lambda name: len(groups[name])):
        free = groups[name][index[groups[name]] == NONE]
        index[free] = names.index(name)
        if 0 < len(free) < len(groups[name]):
            cut.append(name)
    return cut


def _used(index: Ints, names: list[str], warnings: list[str]) -> Labels:
    used = distinct(index[index != NONE])
    renumbered = np.where(index == NONE, NONE, np.searchsorted(used, index))
    return Labels(renumbered, tuple(names[i] for i in used), warnings)
