"""Solve the cases that need more than one conduction problem, or less."""

from collections.abc import Callable

from finheat.case import Case
from finheat.result import Result


def solve_design(case: Case, conduct: Callable[[Case], Result]) -> Result:
    return conduct(case)
