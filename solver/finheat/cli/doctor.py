"""finheat doctor"""

import json
from argparse import ArgumentParser, Namespace

from finheat.output.terminal import say


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: Namespace) -> int:
    """The status is 1 only if something that finheat cannot do without is missing."""
    from finheat.output.health import examine

    engine, checks = examine()
    if arguments.json:
        print(json.dumps({"engine": engine, "checks": [check._asdict() for check in checks]}, indent=2))
    else:
        width = max(len(check.name) for check in checks)
        for check in checks:
            state = "ok" if check.ok else "MISSING" if check.required else "absent"
            say(f"{check.name:{width}}  {state:7}  {check.detail}")
        named = {"dolfinx": "DOLFINx", "skfem": "scikit-fem, on one process"}
        say(
            f"\n2D and 3D cases will be solved on {named[engine]}."
            if engine
            else "\nNo 2D or 3D engine works."
        )
    return int(not engine or any(check.required and not check.ok for check in checks))
