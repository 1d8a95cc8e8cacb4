"""Progress bars, on stderr."""

import sys
from collections.abc import Iterable
from typing import TypeVar

from finheat.parallel import is_first

_Item = TypeVar("_Item")


def progress(items: Iterable[_Item], label: str, shown: bool = True) -> Iterable[_Item]:
    if not (shown and is_first()):
        return items
    from tqdm import tqdm

    # In a log, each redraw is one more line to read.
    return tqdm(items, desc=label, file=sys.stderr, mininterval=0.1 if sys.stderr.isatty() else 10)
