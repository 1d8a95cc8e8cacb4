"""finheat compare"""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from finheat.cli import common
from finheat.output.terminal import say

if TYPE_CHECKING:
    from finheat.mass import MassCase


def add_arguments(parser: ArgumentParser) -> None:
    common.add_case(parser)
    common.add_solver(parser, model=False)
    parser.add_argument(
        "--units",
        type=str.upper,
        choices=("C", "K", "US"),
        default="C",
        help="of text and pictures (default: C)",
    )
    common.add_output(parser)


def run(arguments: Namespace) -> int:
    from finheat.case import Case
    from finheat.output.compare import comparison_text, write_comparison
    from finheat.studies.compare import compare

    case = common.read_any_case(arguments)
    folder = common.output_folder(arguments)
    if not isinstance(case, Case):
        return _compare_mass(folder, case, arguments)
    comparison = compare(case, arguments.engine, arguments.tolerance, show_progress=sys.stderr.isatty())
    if arguments.json:
        common.print_json(comparison.to_dict())
    else:
        say(comparison_text(comparison, arguments.units))
    common.print_warnings(comparison.warnings)
    if folder:
        write_comparison(comparison, folder, arguments.units)
    return int(any(entry.failed for entry in comparison.omitted))


def _compare_mass(folder: Path | None, case: "MassCase", arguments: Namespace) -> int:
    from finheat.mass import compare, output

    comparison = compare(case, arguments.engine, arguments.tolerance, show_progress=sys.stderr.isatty())
    if arguments.json:
        common.print_json(comparison.to_dict())
    else:
        say(output.comparison_text(comparison))
    common.print_warnings(comparison.warnings)
    if folder:
        output.write_comparison(comparison, folder)
    return int(any(entry["failed"] for entry in comparison.omitted))
