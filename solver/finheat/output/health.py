"""What works on this machine. Whatever could crash is tried in a process of its own, all at once."""

import os
import platform
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from finheat._version import __version__
from finheat.fem.engines.availability import compiler_fault
from finheat.output.versions import installed_version

_REQUIRED = ("numpy", "scipy", "pint", "matplotlib", "pyvista", "meshio", "h5py", "jinja2")
# Each trial prints a line for each thing that works, or exits with the cause.
_TRIALS = {
    "dolfinx": """
from finheat.fem.engines.availability import dolfinx_fault
if fault := dolfinx_fault():
    raise SystemExit(fault.text)
import dolfinx, petsc4py, mpi4py.MPI
from finheat.fem.engines.dolfinx.forms import cache_folder
print(f"{dolfinx.__version__}, with PETSc {petsc4py.__version__}")
print(" ".join(mpi4py.MPI.Get_library_version().splitlines()[0].split())[:60])
print(cache_folder())
""",
    "basix": "import basix",
    "skfem": "import skfem",
    "gmsh": "import gmsh",
    "rendering": """
import vtkmodules.vtkRenderingOpenGL2
from vtkmodules.vtkRenderingCore import vtkRenderWindow
window = vtkRenderWindow()
window.SetOffScreenRendering(True)
window.Render()
assert "OpenGL version" in window.ReportCapabilities()
print(window.GetClassName())
""",
}


class Check(NamedTuple):
    name: str
    ok: bool
    detail: str  # what was found; or what is missing, and the mend
    required: bool = False


class _Trial(NamedTuple):
    ok: bool
    lines: list[str]


def examine() -> tuple[str | None, list[Check]]:
    """The engine that 2D and 3D cases will take, and the checks."""
    with ThreadPoolExecutor(len(_TRIALS)) as pool:
        trials = dict(zip(_TRIALS, pool.map(_try, _TRIALS.values()), strict=True))
    fault = compiler_fault()
    no_gl = "no OpenGL, so 3D pictures are drawn as slices (on Debian: apt install libegl1 libgl1-mesa-dri)"
    checks = [
        Check("finheat", True, __version__, required=True),
        Check(
            "Python", True, f"{platform.python_version()} on {platform.system()} {platform.machine()}", True
        ),
        *map(_required, _REQUIRED),
        _library("fenics-basix", "basix", trials, "gives both engines their elements", "fenics-basix"),
        _library("scikit-fem", "skfem", trials, "the other 2D and 3D engine", "scikit-fem"),
        Check("C compiler and headers", not fault, fault or "found; DOLFINx compiles its forms with them"),
        *_dolfinx(trials["dolfinx"]),
        _library("gmsh", "gmsh", trials, "meshes CAD and .geo files", "gmsh"),
        Check(
            "Off-screen rendering",
            trials["rendering"].ok,
            trials["rendering"].lines[-1] if trials["rendering"].ok else no_gl,
        ),
    ]
    engines = (name for name in ("dolfinx", "skfem") if trials[name].ok and trials["basix"].ok)
    return next(engines, None), checks


def _try(code: str) -> _Trial:
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", code],
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env=os.environ | {"PYTHONIOENCODING": "utf-8"},
            timeout=120,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return _Trial(False, [f"could not be tried ({type(error).__name__})"])
    if done.returncode:
        return _Trial(False, done.stderr.strip().splitlines() or [f"crashed with status {done.returncode}"])
    return _Trial(True, done.stdout.splitlines())


def _required(name: str) -> Check:
    found = find_spec(name) is not None
    return Check(name, found, (installed_version(name) or "found") if found else f"pip install {name}", True)


def _library(name: str, module: str, trials: dict[str, _Trial], use: str, package: str) -> Check:
    trial = trials[module]
    if trial.ok:
        return Check(name, True, f"{installed_version(name) or 'found'}; {use}")
    if find_spec(module):
        return Check(name, False, f"{use}, but does not load: install what this names: {trial.lines[-1]}")
    return Check(name, False, f"{use}: pip install {package}")


def _dolfinx(trial: _Trial) -> list[Check]:
    if not trial.ok:
        return [Check("DOLFINx", False, trial.lines[-1]), Check("MPI", False, "comes with DOLFINx")]
    version, library, cache = trial.lines[-3:]
    launcher = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
    lasting = Path(cache).exists()  # a temporary one went with its process
    unwritable = "cannot be written, so each run compiles afresh: set XDG_CACHE_HOME to a folder that can"
    return [
        Check("DOLFINx", True, version),
        Check("MPI", bool(launcher), f"{library}; {launcher or 'mpiexec is not on PATH'}"),
        Check("Cache folder", lasting, cache if lasting else unwritable),
    ]
