"""finheat solve"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from finheat.cli import common
from finheat.errors import InputError
from finheat.messages.files import NOT_REVOLVED, STEPS_KEPT
from finheat.output.terminal import printable
from finheat.parallel import is_first

if TYPE_CHECKING:
    from finheat.case import Case
    from finheat.mass import MassCase
    from finheat.results.recording import Recorder
    from finheat.results.result import Result


def add_arguments(parser: ArgumentParser) -> None:
    add_solving(parser)
    add_display(parser)
    parser.add_argument("--all", action="store_true", help="print every quantity, and not only the main ones")
    common.add_output(parser)


def add_solving(parser: ArgumentParser) -> None:
    """The arguments that `solved` reads, and the case."""
    common.add_case(parser)
    common.add_solver(parser)
    parser.add_argument("--exact", action="store_true", help="use the model's closed form or series")
    parser.add_argument(
        "--bounds", action="store_true", help="prove a bracket on the answer, within twice the tolerance"
    )


def add_display(parser: ArgumentParser) -> None:
    common.add_units(parser)
    parser.add_argument("--revolve", action="store_true", help="turn an axisymmetric section into its solid")


def run(arguments: Namespace) -> int:
    from finheat.case import Case
    from finheat.results.field import fields_in_pieces

    if arguments.revolve and arguments.out is None:
        raise InputError("changes only the files of --out, which is not given", "--revolve")
    case = common.read_any_case(arguments)
    folder = common.output_folder(arguments)
    if not isinstance(case, Case):
        _solve_mass(folder, case, arguments)
        return 0
    common.print_warnings(case.warnings())  # now, for a size in the wrong unit may keep the solve from ending
    with fields_in_pieces():
        if arguments.out is None:
            _print(solved(case, arguments), arguments)
        else:
            _solve_into(Path(arguments.out), case, arguments)
    return 0


def solved(case: "Case", arguments: Namespace, recorder: "Recorder | None" = None) -> "Result":
    from finheat.api import solve

    options = common.solver_options(arguments)
    return solve(case, recorder=recorder, exact=arguments.exact, bounds=arguments.bounds, **options)


def _solve_mass(folder: Path | None, case: "MassCase", arguments: Namespace) -> None:
    from finheat.mass import output, solve

    result = solve(case, exact=arguments.exact, bounds=arguments.bounds, **common.solver_options(arguments))
    with common.printed_after(result, arguments, lambda: output.result_text(result)):
        if folder:
            output.write_result(result, folder)


def _solve_into(folder: Path, case: "Case", arguments: Namespace) -> None:
    from finheat.output.pieces import stays_in_pieces
    from finheat.output.publish import publish
    from finheat.output.saving import check_folder, save_data
    from finheat.output.series import SeriesWriter
    from finheat.output.whole import can_revolve

    check_folder(folder)
    series = SeriesWriter(folder, arguments.revolve)
    try:
        result = solved(case, arguments, series)
    except BaseException:
        if series.folder.exists():
            common.print_warnings([STEPS_KEPT(folder=str(series.folder))])
        raise
    revolve = arguments.revolve and can_revolve(result.field)
    shown, warnings = _to_show(result), []
    try:  # a closed pipe must not cost the files, nor a full disk the quantities
        if stays_in_pieces(result.field):
            warnings += save_data(result, folder, revolve, series)
        elif is_first():
            warnings += save_data(shown, folder, revolve, series)
        if is_first():
            warnings += publish(shown, folder, arguments.units, revolve)
    finally:
        _print(shown, arguments)
    if arguments.revolve and not revolve:
        warnings.append(NOT_REVOLVED())
    common.print_warnings(warnings)


def _to_show(result: "Result") -> "Result":
    if result.field is None or result.field.piece is None:
        return result
    from finheat.output.pieces import to_show

    return replace(result, field=to_show(result.field))


def _print(result: "Result", arguments: Namespace) -> None:
    if arguments.json:
        common.print_json(result.to_dict())
    else:
        from finheat.output.summary import summary_text

        print(summary_text(result, arguments.units, printable, arguments.all))
        if not arguments.all:
            print("\nAdd --all for every quantity.")
    said = result.case.warnings()
    common.print_warnings(warning for warning in result.warnings if warning not in said)
