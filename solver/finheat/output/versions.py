"""The versions of what made a result."""

import platform
import sys
from importlib import metadata

from finheat._version import __version__

# Each library's name on import, and its distribution.
_LIBRARIES = {
    "numpy": "numpy",
    "scipy": "scipy",
    "skfem": "scikit-fem",
    "petsc4py": "petsc4py",
    "dolfinx": "",
}


def versions() -> dict[str, str]:
    """Those of finheat, Python and the numerical libraries that this process has used."""
    found = {"finheat": __version__, "python": platform.python_version()}
    for name, distribution in _LIBRARIES.items():
        if name in sys.modules:
            version = getattr(sys.modules[name], "__version__", None) or installed_version(distribution)
            found[distribution or name] = str(version)
    return found


def installed_version(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except (metadata.PackageNotFoundError, ValueError):
        return None
