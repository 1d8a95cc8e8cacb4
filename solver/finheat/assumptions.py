"""What the assumption behind a simple model costs, as a warning with a figure."""

from finheat.result import Result


def with_assumptions(result: Result) -> Result:
    return result
