"""Cases from TOML."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import evolve

from finheat.case.case import Case
from finheat.case.keys import FACE
from finheat.case.schema import FrozenMap, structure
from finheat.case.spelling import match, shown
from finheat.case.text import read_text
from finheat.case.values import changed
from finheat.errors import InputError
from finheat.limits import enforce

VERSION = 1
_HINTS = {
    r"[“”‘’]": "use straight quotes",
    r'=\s*"[^"]*\\': "write a path with / or in single quotes",
    r"=\s*[-+]?\d+,\d": "write a decimal point, not a comma",
    r"=\s*[-+]?\.\d|=\s*[-+]?\d+\.(\s|$)": "a decimal point needs a digit on each side, as in 0.5",
    r"=\s*(True|False|TRUE|FALSE)": "write true or false in lower case",
    r"=\s*([-+]?[\d.]+\s*(?![eE][-+\d])[^\d\s.,#}\]]|(?!true|false)[^\W\d])": (
        'put a name, or a number with its unit, in quotes: "30 mm"'
    ),
}


def parse_toml(text: str) -> dict[str, Any]:
    """The tables in the text of a case file."""
    enforce("file_size", len(text), "characters")
    return _parse(text.removeprefix("\ufeff"))


def is_mass_transfer(data: Mapping[str, Any]) -> bool:
    return str(data.get("physics")).strip().lower() == "mass"


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("not valid TOML: brackets are nested too deeply") from None
    except ValueError as error:
        if "\xa0" in text:  # no-break spaces come with text pasted from a document
            return _parse(text.replace("\xa0", " "))
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1 if found else -1].strip()[:200]
        hint = next((f"; {hint}" for pattern, hint in _HINTS.items() if re.search(pattern, line)), "")
        raise InputError(f"not valid TOML: {error}{f': {shown(line)}' if line else ''}{hint}") from None


def with_dotted_names(data: Mapping[str, Any]) -> dict[str, Any]:
    """TOML nests [boundary.chip.zmin] within `chip`; what is meant is the boundary "chip.zmin"."""
    if not isinstance(data.get("boundary"), Mapping):
        return dict(data)
    boundaries = {}
    for name, table in data["boundary"].items():
        faces = [key for key in table if FACE.fullmatch(str(key))] if isinstance(table, Mapping) else []
        for face in faces:
            if f"{name}.{face}" in data["boundary"]:
                raise InputError("given twice", f"boundary.{name}.{face}")
            boundaries[f"{name}.{face}"] = table[face]
        if not faces or len(faces) < len(table):
            boundaries[name] = {key: table[key] for key in table if key not in faces} if faces else table
    return {**data, "boundary": boundaries}


def from_dict(
    data: Mapping[str, Any], folder: Path | str = ".", overrides: Mapping[str, object] = FrozenMap()
) -> Case:
    """A case from the data of a file, whose paths are relative to `folder`."""
    if not isinstance(data, Mapping):
        raise InputError(f"expected the tables of a case, got {shown(data)}")
    data = changed(with_dotted_names(data), overrides)
    key = match("version", data)
    version = data[key] if key else VERSION
    if type(version) is int and version > VERSION:
        raise InputError(
            f"is {version}, but this finheat reads version {VERSION}; upgrade finheat", "version"
        )
    if str(version) != str(VERSION):
        raise InputError(f"expected {VERSION}, got {shown(version)}", "version")
    if is_mass_transfer(data):
        raise InputError("this is a case of mass transfer; read it with finheat.mass.load", "physics")
    return structure(Case, {name: table for name, table in data.items() if name != key}, Path(folder))


def loads(text: str, folder: Path | str = ".", overrides: Mapping[str, object] = FrozenMap()) -> Case:
    """A case from TOML text, whose paths are relative to `folder`."""
    return from_dict(parse_toml(text), folder, overrides)


def load(path: Path | str, overrides: Mapping[str, object] = FrozenMap()) -> Case:
    """The case in a TOML file. `overrides`, by dotted key, count as if they were written in the file."""
    path = Path(path)
    try:
        return evolve(loads(read_text(path), path.parent, overrides), source=path)
    except InputError as error:
        raise error.in_file(str(path)) from None
