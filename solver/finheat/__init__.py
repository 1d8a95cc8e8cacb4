"""Heat conduction in fins, heat sinks and FinFETs, with the error of each simple model."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from finheat._version import __version__

if TYPE_CHECKING:
    from finheat.api import solve
    from finheat.case import load

_HOMES = {"solve": "api", "load": "case"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'finheat' has no attribute {name!r}")
    return getattr(import_module(f"finheat.{_HOMES[name]}"), name)
