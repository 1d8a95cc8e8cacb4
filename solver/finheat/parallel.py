"""Running under mpiexec. Every process takes the same steps, and only the first prints or writes."""

import os
from collections.abc import Callable
from importlib.util import find_spec
from typing import TypeVar

T = TypeVar("T")

_LAUNCHERS = (("PMI_RANK", "PMI_SIZE"), ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"))


def rank_and_size() -> tuple[int, int]:
    """Read from the launcher's variables, since loading MPI takes longer than a 1D solve."""
    for rank, size in _LAUNCHERS:
        if rank in os.environ and size in os.environ:
            return int(os.environ[rank]), int(os.environ[size])
    return 0, 1


def is_first() -> bool:
    return rank_and_size()[0] == 0


def from_first(compute: Callable[[], T]) -> T:
    """Compute on the first process alone. Every process must call this, and gets the value or the exception."""
    rank, size = rank_and_size()
    if size == 1 or find_spec("mpi4py") is None:
        return compute()
    from mpi4py import MPI

    outcome: T | Exception | None = None
    if rank == 0:
        try:
            outcome = compute()
        except Exception as error:
            outcome = error
    received: T | Exception = MPI.COMM_WORLD.bcast(outcome)
    if isinstance(received, Exception):
        raise received
    return received
