"""Small solved cases."""

import pytest

import finheat
from finheat.case import loads
from finheat.shipped import shipped

# 2 µW flow down through two blocks of 10 nm, with a jump between them: the field is known by hand.
STACK = """
[geometry]
shape = "blocks"
unit = "nm"
block = [
  { region = "基板", x = [-10, 10], y = [-5, 5], z = [0, 10] },
  { region = "<b>$cap_$", x = [-10, 10], y = [-5, 5], z = [10, 20] },
]
[material]
conductivity = 10
[[interface]]
between = ["基板", "<b>$cap_$"]
resistance = 2e-9
[boundary."基板.zmin"]
temperature = "300 K"
[boundary."<b>$cap_$.zmax"]
power = 2e-6
[solve]
engine = "skfem"
"""


@pytest.fixture(scope="session")
def example():
    def solve(name, overrides=None, **options):
        case = finheat.load(shipped("examples") / f"{name}.toml", overrides or {})
        return finheat.solve(case, engine="skfem", **options)

    return solve


@pytest.fixture(scope="session")
def fin(example):
    return example("straight-fin")


@pytest.fixture(scope="session")
def pin(example):
    return example("pin-fin", tolerance=1e-2)


@pytest.fixture(scope="session")
def stack():
    return finheat.solve(loads(STACK))
