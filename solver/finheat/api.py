"""`solve`: the one road from a case to its result."""

import attrs

from finheat.case import Case
from finheat.conduction import solve_conduction
from finheat.errors import InputError
from finheat.result import Result


def solve(
    case: Case,
    *,
    model: str | None = None,
    engine: str | None = None,
    tolerance: float | None = None,
) -> Result:
    """Solve a case, refining until its error estimate is within the tolerance.

    `model` ("lumped", "1d", "2d" or "3d"), `engine` ("dolfinx" or "skfem") and `tolerance` override the case's
    own. Raises InputError for a case that is wrong, and SolveError for one that could not be solved.
    """
    try:
        case = with_options(case, model=model, engine=engine, tolerance=tolerance)
        return solve_conduction(case)
    except InputError as error:
        raise error.in_file(str(case.source) if case.source else None) from None


def with_options(case: Case, **options: object) -> Case:
    """The case with those of its `solve` options replaced that are not None."""
    given = {name: value for name, value in options.items() if value is not None}
    return attrs.evolve(case, solve=attrs.evolve(case.solve, **given)) if given else case  # type: ignore[arg-type]
