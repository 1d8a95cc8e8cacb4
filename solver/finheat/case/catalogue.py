"""Common materials near 300 K."""

from typing import NamedTuple

from finheat.case.spelling import choose


class Entry(NamedTuple):
    conductivity: float  # W/(m K)
    density: float  # kg/m³
    specific_heat: float  # J/(kg K)


MATERIALS = {
    "aluminium": Entry(237, 2702, 903),
    "copper": Entry(401, 8933, 385),
    "silicon": Entry(148, 2330, 712),
}


def catalogue_name(name: str | None) -> str:
    """The name under which the table lists `name`."""
    spelled = name.lower().replace("aluminum", "aluminium") if isinstance(name, str) else name
    return choose(spelled, MATERIALS, "material")
