"""Whether DOLFINx can run here and, if not, what is missing."""

import os
import shlex
import shutil
import signal
import sys
import sysconfig
import threading
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from finheat.process import hidden


class Fault(NamedTuple):
    text: str
    installed: bool  # DOLFINx is there, but something that it needs is not


def compiler_fault() -> str | None:
    """DOLFINx compiles each weak form to a Python extension in C."""
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")[0]
    if shutil.which(compiler) is None:
        return f"DOLFINx needs the C compiler '{compiler}', which is not on PATH (on Debian: apt install gcc)"
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        return "DOLFINx needs the header Python.h, which is missing (on Debian: apt install python3-dev)"
    return None


def import_mpi_first() -> None:
    """The community wheel must load MPI before any of its compiled modules."""
    if find_spec("dolfinx_solver"):
        import_module("dolfinx_solver")


def _leave_signals_to_python() -> None:
    """PETSc takes them over as it loads, whether or not it is then used, and would abort on a closed pipe."""
    import_module("petsc4py.PETSc").Sys.popSignalHandler()
    if hasattr(signal, "SIGPIPE") and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)


@cache
def dolfinx_fault() -> Fault | None:
    if find_spec("dolfinx") is None:
        mend = "the `dolfinx` extra needs Linux on x86-64 and Python 3.12 or newer; elsewhere use conda-forge"
        return Fault(
            f"DOLFINx is not installed for Python {sys.version.split()[0]} ({mend})", installed=False
        )
    if fault := compiler_fault():
        return Fault(fault, installed=True)
    try:
        import_mpi_first()
        with hidden("numba"):  # FFCx would load it, at a quarter of a second and 60 MB
            dolfinx = import_module("dolfinx")
    except (ImportError, OSError, RuntimeError) as error:
        return Fault(f"DOLFINx does not load ({error})", installed=True)
    if not dolfinx.has_petsc4py:
        return Fault("DOLFINx is built without PETSc", installed=True)
    _leave_signals_to_python()
    if (scalar := dolfinx.default_scalar_type.__name__) != "float64":
        return Fault(
            f"DOLFINx's PETSc is built for {scalar} numbers, where real float64 is needed", installed=True
        )
    if not dolfinx.__version__.startswith("0.11"):
        return Fault(f"DOLFINx {dolfinx.__version__} is installed, where 0.11 is needed", installed=True)
    return None
