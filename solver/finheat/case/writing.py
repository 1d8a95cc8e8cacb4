"""Cases to TOML."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from finheat.case.case import Case
from finheat.case.keys import given_keys, key_fields
from finheat.case.law import Function, Law
from finheat.case.quantity import written
from finheat.case.reading import VERSION
from finheat.case.schema import Shape
from finheat.case.walk import leaves
from finheat.errors import InputError


def _plain(value: Any, unit: str = "") -> Any:
    if isinstance(value, Law):
        return value.to_data(unit)
    if attrs.has(type(value)):
        fields = key_fields(type(value))
        data = {k: _plain(v, fields[k].metadata.get("unit", "")) for k, v in given_keys(value).items()}
        return {"shape": value.shape, **data} if isinstance(value, Shape) else data
    if isinstance(value, Mapping):
        return {name: _plain(item, unit) for name, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item, unit) for item in value]
    return value.as_posix() if isinstance(value, Path) else written(value, unit)


def to_dict(case: Case, strict: bool = True) -> dict[str, Any]:
    """Plain data from which `from_dict` makes an equal case. Tables are inlined, and defaults left out.

    A Python callable is refused; if not `strict`, only its name is written, which does not read back.
    """
    for key, value, _ in leaves(case):
        if strict and isinstance(value, Function):
            raise InputError(
                "a Python callable cannot be written to a file; use an expression or a table", key
            )
    return {"version": VERSION, **_plain(case)}


def dumps(case: Case, strict: bool = True) -> str:
    """The TOML text of `to_dict`."""
    import tomli_w

    return tomli_w.dumps(to_dict(case, strict))
