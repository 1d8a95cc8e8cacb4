"""The processes of an MPI run, as far as ending together needs them."""

import time
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from finheat.parallel import rank_and_size

if TYPE_CHECKING:
    from mpi4py import MPI


class Ranks:
    def __init__(self) -> None:
        self.rank, self._size = rank_and_size()
        self._comm: MPI.Comm | None = None
        if find_spec("mpi4py"):  # without it, the processes work apart and cannot wait for one another
            from mpi4py.MPI import COMM_WORLD

            self._comm = COMM_WORLD.Dup()  # its own, so that it cannot be taken for a solver's call

    @property
    def joined(self) -> bool:
        """False if MPI is absent, or took each of the launcher's processes for a run of its own."""
        return self._comm is not None and self._comm.size == self._size

    def gather(self, status: int, patience: float | None) -> list[int] | None:
        """Every process's status, or None if they have not all come within `patience` seconds."""
        statuses = np.full(self._size, status)
        if self._comm is None or not self.joined:
            return statuses.tolist()
        own = np.array([status])
        request, started = self._comm.Iallgather(own, statuses), time.monotonic()
        while not request.Test():
            if patience is not None and time.monotonic() - started > patience:
                return None
            time.sleep(0.005)
        return statuses.tolist()

    def abort(self, status: int) -> None:
        if self._comm is not None:
            self._comm.Abort(status)
