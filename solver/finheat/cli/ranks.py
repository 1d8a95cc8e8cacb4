"""Run one command on every MPI process, so that it speaks once and no process is left waiting."""

import io
import os
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr, redirect_stdout

from finheat.parallel import is_first

_PATIENCE = 3.0  # seconds for which a failed process waits for the others to fail too
_APART = (
    "warning: MPI has not joined the launcher's processes, so each repeats all the work. Use the mpiexec that "
    "`finheat doctor` names, or under Slurm, srun --mpi=pmi2 for MPICH and srun --mpi=pmix for Open MPI."
)


def run_together(command: Callable[[], tuple[int, str]]) -> int:
    """`command` gives an exit status and a message. The worst status is every process's."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the processes already share the cores
    from finheat.fem.engines.ranks import Ranks

    ranks = Ranks()
    if ranks.rank == 0 and not ranks.joined:
        print(_APART, file=sys.stderr)
    status, message = _quietly(command)
    statuses = ranks.gather(status, _PATIENCE if message else None)
    if statuses is None:  # the others wait in a collective call that this process will never make
        print(f"rank {ranks.rank}: {message}", file=sys.stderr, end="", flush=True)
        time.sleep(0.2)  # for the launcher to pass the message on
        ranks.abort(status)
        return status
    if status and not any(statuses[: ranks.rank]):
        print(message, file=sys.stderr, end="")
    return max(statuses)


def _quietly(command: Callable[[], tuple[int, str]]) -> tuple[int, str]:
    with ExitStack() as stack:
        if not is_first():
            nowhere = io.TextIOWrapper(stack.enter_context(open(os.devnull, "wb")), encoding="utf-8")  # noqa: PTH123
            stack.enter_context(redirect_stdout(nowhere))
            stack.enter_context(redirect_stderr(nowhere))
        try:
            return command()
        except SystemExit as stop:  # argparse has spoken already
            return int(stop.code or 0), ""
        except Exception:
            return 1, traceback.format_exc()
