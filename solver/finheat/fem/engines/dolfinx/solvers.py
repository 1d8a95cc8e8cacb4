"""Set up and run PETSc's solvers, and turn each of their failures into a SolveError."""

from collections.abc import Mapping
from typing import TypeAlias

from petsc4py import PETSc

from finheat.errors import SolveError

Matrix: TypeAlias = PETSc.Mat
Options = dict[str, str | int | bool]

_PREFIX = "finheat_"
_REASONS = {value: name for name, value in vars(PETSc.KSP.ConvergedReason).items() if isinstance(value, int)}


def factored_by_mumps(symmetric: bool, ranks: int) -> Options:
    """Nested dissection costs more than it saves on one or two ranks, but beyond that it shares the work better."""
    return {
        "ksp_type": "preonly",
        "pc_type": "cholesky" if symmetric else "lu",
        "pc_factor_mat_solver_type": "mumps",
        "mat_mumps_icntl_7": 2 if ranks <= 2 else 7,  # approximate minimum fill, or MUMPS's own choice
    }


def solver_of(
    matrix: Matrix,
    options: Options,
    part: str = "",
    cycle: object = None,
    factored: Matrix | None = None,
) -> PETSc.KSP:
    """A solver that is ready to use, preconditioned by `cycle`, or by what `options` make of `factored`."""
    solver = PETSc.KSP().create(matrix.comm)
    solver.setOptionsPrefix(_PREFIX + part)
    solver.setOperators(matrix, matrix if factored is None else factored)
    if cycle:
        solver.getPC().setType("python")
        solver.getPC().setPythonContext(cycle)
    _set_up(solver, options)
    return solver


def _set_up(solver: PETSc.KSP, options: Mapping[str, object]) -> None:
    database = PETSc.Options(solver.getOptionsPrefix())
    # Options that the user set through PETSC_OPTIONS stand.
    ours = {name: value for name, value in options.items() if name not in database}
    try:
        for name, value in ours.items():
            database[name] = value
        solver.setFromOptions()
        solver.setUp()
    except PETSc.Error as error:
        raise SolveError(f"PETSc could not set up the linear solver: {error}") from error
    finally:
        for name in ours:
            del database[name]


def solve_checked(solver: PETSc.KSP, right: PETSc.Vec, answer: PETSc.Vec) -> None:
    try:
        solver.solve(right, answer)
    except PETSc.Error as error:  # it wraps whatever a shell matrix raises, Ctrl-C included
        raise error.__cause__ or SolveError(f"the linear solver failed: {error}") from None
    if (reason := solver.getConvergedReason()) <= 0:
        raise SolveError(f"the linear solver failed: PETSc reports {_REASONS.get(reason, reason)}")
