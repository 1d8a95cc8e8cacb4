"""finheat solve"""

from argparse import ArgumentParser, Namespace

from finheat.cli import common
from finheat.output.terminal import say


def add_arguments(parser: ArgumentParser) -> None:
    common.add_case(parser)
    common.add_solver(parser)
    parser.add_argument("--exact", action="store_true", help="use the model's closed form or series")
    parser.add_argument(
        "--units",
        type=str.upper,
        choices=("C", "K", "US"),
        default="C",
        help="of text and pictures (default: C)",
    )
    common.add_output(parser)


def run(arguments: Namespace) -> int:
    from finheat.api import solve
    from finheat.output.summary import summary_text

    case = common.read_case(arguments)
    folder = common.output_folder(arguments)
    options = {name: getattr(arguments, name) for name in ("model", "engine", "tolerance", "exact")}
    result = solve(case, **options)
    if arguments.json:
        common.print_json(result.to_dict())
    else:
        say(summary_text(result, arguments.units))
    common.print_warnings(result.warnings)
    if folder:
        result.save(folder)
    return 0
