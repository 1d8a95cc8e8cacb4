"""finheat example"""

import json
import sys
from argparse import ArgumentParser, Namespace

from finheat.output.terminal import say
from finheat.shipped import shipped


def add_arguments(parser: ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "name", nargs="?", metavar="NAME", help="print this case: finheat example NAME > case.toml"
    )
    choice.add_argument("--json", action="store_true", help="print the names as a JSON list")


def run(arguments: Namespace) -> int:
    files = dict(sorted((path.stem, path) for path in shipped("examples").glob("*.toml")))
    if arguments.json:
        print(json.dumps(list(files)))
    elif arguments.name is None:
        width = max(map(len, files))
        for name, path in files.items():
            say(f"{name:{width}}  {path.read_text(encoding='utf-8').splitlines()[0].lstrip('# ')}")
    else:
        from finheat.case.spelling import choose

        _print_file(files[choose(arguments.name.removesuffix(".toml"), files, "example")].read_bytes())
    return 0


def _print_file(data: bytes) -> None:
    """TOML is UTF-8, whatever the encoding of the terminal or the pipe."""
    if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        say(data.decode().rstrip("\n"))
    else:
        sys.stdout.buffer.write(data)
