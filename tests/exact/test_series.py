"""The 2D and 3D series against known figures, plain sums, and the equations that they solve."""

import numpy as np
import pytest
from scipy import special

from finheat import exact
from finheat.errors import InputError

# Each shape at thickness 1: its series, its keys for a given length, and A/P.
SHAPES = {
    "straight": (exact.straight_fin_2d, lambda n: {"length": n, "thickness": 1.0}, 1 / 2),
    "pin": (exact.pin_fin_2d, lambda n: {"length": n, "diameter": 1.0}, 1 / 4),
    "square": (exact.straight_fin_3d, lambda n: {"length": n, "thickness": 1.0, "width": 1.0}, 1 / 4),
    "annular": (
        exact.annular_fin_2d,
        lambda n: {"inner_radius": 5.0, "outer_radius": 5.0 + n, "thickness": 1.0},
        1 / 2,
    ),
}
TIPS = [
    {"tip": "adiabatic"},
    {"tip": "convective", "tip_h": 3.0, "tip_excess": -0.5},
    {"tip": "temperature", "tip_excess": 0.3},
    {"tip": "infinite"},
]


def series(shape, length, biot, size=1.0, **more):
    solve, keys, depth = SHAPES[shape]
    sizes = {key: value * size for key, value in keys(length).items()}
    return solve(**sizes, conductivity=size, h=biot / depth, **more)


@pytest.mark.parametrize(
    ("shape", "area", "percent"),
    [
        ("straight", 1, [0.178, 1.441, 10.76, 54.58]),
        ("pin", np.pi / 4, [0.234, 2.009, 13.54, 61.23]),
        ("square", 1, [0.305, 2.511, 15.30, 63.71]),
        ("annular", None, [0.137, 1.264, 10.23, 53.31]),
    ],
)
def test_the_error_of_the_1d_model(shape, area, percent):
    biot, (_, keys, depth) = np.array([0.01, 0.1, 1, 10]), SHAPES[shape]
    if area:
        line = exact.uniform_fin(length=10, area=area, perimeter=area / depth, conductivity=1, h=biot / depth)
    else:
        line = exact.annular_fin(**keys(10), conductivity=1, h=biot / depth)
    error = 100 * (line.heat_rate / series(shape, 10, biot).heat_rate - 1)
    assert np.all(np.abs(error - percent) <= [5e-4, 5e-4, 5e-3, 5e-3])


def plain_modes(pin, biot, count):
    """Eigenvalues by bisection, and each mode's share of the section mean."""
    f0, f1 = (special.j0, special.j1) if pin else (np.cos, np.sin)
    low = np.pi * np.arange(count)
    high, sign = low + np.pi, (-1.0) ** np.arange(count)
    for _ in range(64):
        lam = (low + high) / 2
        below = sign * (lam * f1(lam) - biot * f0(lam)) < 0
        low, high = np.where(below, lam, low), np.where(below, high, lam)
    return lam, biot**2 / lam**2 * (4 / (lam**2 + biot**2) if pin else 2 / (lam**2 + biot**2 + biot))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("biot", "length"), [(1e-4, 0.5), (1e-2, 200), (1, 0.5), (100, 3)])
def test_heat_rate_against_plain_sums_with_richardson(shape, biot, length):
    bar = shape == "square"
    biot = min(biot, 3) if bar else biot
    h, count = biot / SHAPES[shape][2], 1024 if bar else 32768
    lam, share = plain_modes(shape == "pin", h / 2, count)
    m, share = (2 * np.hypot(lam, lam[:, None]), np.outer(share, share)) if bar else (2 * lam, share)
    if shape == "annular":
        terms = (
            share
            * exact.annular_fin(**SHAPES[shape][1](length), conductivity=1, h=m**2 / 2, tip_h=h).heat_rate
        )
    else:
        tanh = np.tanh(m * length)
        terms = share * m * (m * tanh + h) / (m + h * tanh) * (np.pi / 4 if shape == "pin" else 1)
    sums = np.array([terms[(slice(count // n),) * terms.ndim].sum() for n in (8, 4, 2, 1)])
    for power in (2, 3, 4):
        sums = (2**power * sums[1:] - sums[:-1]) / (2**power - 1)
    assert series(shape, length, biot).heat_rate == pytest.approx(sums[0], rel=1e-10 if bar else 1e-12, abs=0)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_error_is_honest_and_small_at_any_size(shape):
    rng = np.random.default_rng(1)
    for tip in TIPS * 10:
        biot, length, size = 10 ** rng.uniform([-4, -0.3, -9], [2, 2.3, 0])
        truth = series(shape, length, biot, terms=200, **tip).heat_rate * size ** (1 + (shape != "straight"))
        for terms, bound in ((48, 1e-10), (6, 1e-3)):
            fin = series(shape, length, biot, size, terms=terms, **tip)
            assert abs(fin.heat_rate / truth - 1) <= fin.error < bound


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("tip", TIPS)
def test_points_average_to_the_section_mean(shape, tip):
    fin, start = series(shape, 1, 2.0, **tip), 5.0 * (shape == "annular")
    node, weight = np.polynomial.legendre.leggauss(40)
    gap = ((node + 1) / 2) ** 3  # Crowded toward the surface, where the corners are singular.
    y, weight = (1 - gap) / 2, weight * 1.5 * gap ** (2 / 3)
    for x in start + np.array([0, 1e-3, 0.1, 0.4, 1]):
        if shape == "square":
            mean = weight @ fin.excess(x, y[:, None], y) @ weight
        else:
            mean = fin.excess(x, y) @ (weight * 4 * y if shape == "pin" else weight)
        assert mean == pytest.approx(fin.excess(x), abs=1e-10)


def test_points_near_the_corner_against_a_plain_sum():
    lam, _ = plain_modes(False, 5.0, 20000)
    y = np.array([0, 0.3, 0.499, 0.5])
    terms = 4 * np.sin(lam) / (2 * lam + np.sin(2 * lam)) * np.cos(2 * lam * y[:, None]) * np.exp(-1e-3 * lam)
    assert series("straight", 1, 5.0, tip="infinite").excess(5e-4, y) == pytest.approx(
        terms.sum(1), abs=1e-11
    )


def test_each_added_dimension_lowers_the_heat_rate():
    given = {"length": 3, "conductivity": 1, "h": np.logspace(-7, 2, 10)}
    line = exact.uniform_fin(area=4, perimeter=10, **given).heat_rate
    plane = exact.straight_fin_2d(thickness=1, width=4, **given).heat_rate
    solid = exact.straight_fin_3d(thickness=1, width=4, **given).heat_rate
    assert np.all((line > plane) & (plane > solid))
    assert solid[0] == pytest.approx(line[0], rel=1e-6, abs=0)


def test_arrays_of_fins_and_points_broadcast():
    grid = series("pin", 2, np.array([0.1, 1])).excess([[0.01], [1], [2]], 0.25)
    assert grid[1, 0] == pytest.approx(series("pin", 2, 0.1).excess(1, 0.25), rel=1e-14)
    with pytest.raises(InputError, match="z"):
        series("square", 2, 1).excess(1, 0)
