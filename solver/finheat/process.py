"""Settings of the whole process, which only the command line may make: a script's process is its own."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_LAUNCHER_PREFIXES = ("PMI", "OMPI_", "MV2_", "PALS_", "SLURM_", "HYDRA_", "I_MPI_", "FLUX_", "ALPS_")
_owned = False


def take_over() -> None:
    """Call this before NumPy is imported."""
    global _owned
    _owned = True
    gc.set_threshold(200_000)  # more objects than the imports make: collecting takes a tenth of a short run
    atexit.register(gc.freeze)  # and those at the exit another tenth
    if "OMP_NUM_THREADS" not in os.environ:  # the solves wait on memory, so BLAS threads only burn time
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _spare_the_network()


def _spare_the_network() -> None:
    """Keep UCX, the transport under MPICH, from preparing for other machines when this is the only one."""
    launched = any(name.startswith(_LAUNCHER_PREFIXES) for name in os.environ)
    if not launched:
        os.environ.setdefault("UCX_TLS", "self")
    if not launched or os.environ.get("MPI_LOCALNRANKS", "") == os.environ.get("PMI_SIZE"):
        os.environ.setdefault("UCX_MEM_EVENTS", "no")


@contextmanager
def hidden(module: str) -> Iterator[None]:
    """Make a heavy module look absent to a library that loads it for features that finheat does not use."""
    if not _owned or module in sys.modules:
        yield
        return
    sys.modules[module] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules[module]
