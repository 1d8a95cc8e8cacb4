"""A summary of a mesh file: what a case for it needs to know."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from finheat.arrays import Floats
from finheat.errors import InputError
from finheat.mesh.cells import element
from finheat.mesh.mesh import pair_facets
from finheat.mesh.readers.solid import FileSolid, solid_of
from finheat.mesh.readers.source import FileContents
from finheat.messages.message import as_json
from finheat.output.tables import format_table


def mesh_info(path: Path, source: FileContents) -> dict[str, Any]:
    """Cell types, extent and groups, in the file's unit. `fault` says why it cannot be solved, if so."""
    kinds: Counter[str] = Counter()
    members: dict[tuple[int, str], list[np.ndarray]] = {}
    for block in source.blocks:
        kinds[block.kind] += len(block.cells)
        for name, rows in block.groups.items():
            members.setdefault((block.dimension, name), []).append(block.cells[rows])
    for name, nodes in source.node_groups.items():
        if len(nodes):
            members.setdefault((-1, name), []).append(nodes)
    try:
        solid = solid_of(source)
        roles, fault, warnings = _roles(solid), None, solid.warnings
    except InputError as error:
        roles, fault, warnings = {}, error.message, source.warnings
    groups = [
        {
            "name": name,
            "dimension": max(dimension, 0),
            "role": "nodes" if dimension < 0 else roles.get((dimension, name), "unused"),
            "count": sum(map(len, parts)),
            "extent": _extent(source, parts),
        }
        for (dimension, name), parts in sorted(members.items(), key=lambda item: -item[0][0])
    ]
    return {
        "file": str(path),
        "dimension": source.dimension,
        "unit": "mm" if source.scale else None,
        "nodes": len(source.points),
        "cells": dict(kinds),
        "extent": _extent(source, [block.cells for block in source.blocks]),
        "groups": groups,
        "fault": fault,
        **as_json(warnings),
    }


def format_mesh_info(info: dict[str, Any]) -> str:
    axes = "xyz"[: len(info["extent"])]
    extent = ", ".join(f"{axis} {_span(span)}" for axis, span in zip(axes, info["extent"], strict=True))
    rows = [
        [
            group["name"],
            group["role"],
            f"{group['dimension']}",
            f"{group['count']:,}",
            *map(_span, group["extent"]),
        ]
        for group in info["groups"]
    ]
    lines = [
        f"{info['file']}: {info['dimension']}D, {info['nodes']:,} nodes",
        "Cells: " + ", ".join(f"{count:,} {kind}" for kind, count in info["cells"].items()),
        f"Extent, in {info['unit'] or 'the unit of the file'}: {extent}",
        "",
        format_table(["Group", "Role", "Dimension", "Count", *axes], rows, left=2)
        if rows
        else "No groups: the region is 'body', and its boundary 'surface'.",
    ]
    return "\n".join(lines)


def _roles(solid: FileSolid) -> dict[tuple[int, str], str]:
    corners, dimension = element(solid.shape.cell, 1), solid.shape.dimension
    exposed = np.zeros((len(solid.vertices), len(corners.facet_nodes)), dtype=bool)
    exposed[pair_facets(solid.vertices, corners)[2]] = True
    roles = {(dimension, name): "region" for name in solid.cell_groups}
    for name, sides in solid.facet_groups.items():
        inside, outside = not exposed.flat[sides].all(), exposed.flat[sides].any()
        if inside or outside:
            roles[dimension - 1, name] = (
                "boundary" if not inside else "partly inner" if outside else "inner faces"
            )
    return roles


def _extent(source: FileContents, parts: list[np.ndarray]) -> list[list[float]]:
    points: Floats = source.points[np.concatenate([part.ravel() for part in parts])]
    ends = np.column_stack([points.min(axis=0), points.max(axis=0)])
    return np.where(abs(ends) < 1e-12 * abs(ends).max(), 0.0, ends).tolist()  # without round-off about zero


def _span(span: list[float]) -> str:
    low, high = (f"{end:.5g}" for end in span)
    return low if low == high else f"{low} to {high}"
