"""Running under mpiexec. Every process takes the same steps, and only the first prints or writes."""

import os

_LAUNCHERS = (("PMI_RANK", "PMI_SIZE"), ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"))


def rank_and_size() -> tuple[int, int]:
    """Read from the launcher's variables, since loading MPI takes longer than a 1D solve."""
    for rank, size in _LAUNCHERS:
        if rank in os.environ and size in os.environ:
            return int(os.environ[rank]), int(os.environ[size])
    return 0, 1


def is_first() -> bool:
    return rank_and_size()[0] == 0
