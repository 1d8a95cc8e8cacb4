"""Mesh a Gmsh script or a STEP file.

Gmsh runs in a process of its own: it has global state, writes to the terminal, and a script can end it.
"""

import subprocess
import sys
import tempfile
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from finheat.errors import InputError, SolveError
from finheat.geometry.imported.formats import read_msh
from finheat.geometry.imported.source import Source
from finheat.parallel import rank_and_size

STEP = (".step", ".stp")
_NO_GMSH = 3  # the worker's exit status when it cannot import Gmsh


def read(path: Path) -> Source:
    """Under MPI the first process meshes for all, since two runs of a script need not give the same mesh."""
    rank, size = rank_and_size()
    if size == 1 or find_spec("mpi4py") is None:
        return _mesh(path)
    from mpi4py import MPI

    outcome: Source | Exception | None = None
    if rank == 0:
        try:
            outcome = _mesh(path)
        except Exception as error:
            outcome = error
    shared = MPI.COMM_WORLD.bcast(outcome)
    if isinstance(shared, Exception):
        raise shared
    return shared


def _mesh(path: Path) -> Source:
    worker = Path(__file__).with_name("gmsh_worker.py")
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder) / "mesh.msh"
        command = [sys.executable, "-P", str(worker), str(path.resolve()), str(target)]
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
        cause = (done.stderr.strip().splitlines() or [f"it ended early, with status {done.returncode}"])[-1]
        if done.returncode == _NO_GMSH:
            raise SolveError(
                f"{path.name} needs Gmsh, which does not load here ({cause}). Install it with "
                "`pip install gmsh`; on Debian it also needs libglu1-mesa, libxcursor1, libxft2 and "
                "libxinerama1. Or mesh the file elsewhere and give the .msh"
            )
        if done.returncode or not target.exists():
            raise InputError(f"Gmsh could not mesh {path}: {cause}")
        source = read_msh(target)
    return replace(source, scale=1e-3) if path.suffix.lower() in STEP else source
