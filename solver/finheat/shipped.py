"""The data that ships with the package."""

from pathlib import Path


def shipped(name: str) -> Path:
    """A folder such as "examples": inside an installed wheel, or at the root of a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "data" / name
    return installed if installed.is_dir() else package.parents[1] / name
