"""The 1D closed forms against the boundary-value problem solved in 45-digit arithmetic."""

import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest

from finheat import exact
from finheat.errors import InputError

TIPS = [
    {"tip": "adiabatic"},
    {"tip": "convective", "tip_h": 3.0, "tip_excess": -0.5},
    {"tip": "temperature", "tip_excess": 0.3},
    {"tip": "temperature", "tip_excess": 1.0},
    {"tip": "infinite"},
]
PLATE = {"length": 1.0, "area": 1.0, "perimeter": 2.0, "conductivity": 1.0}
DISC = {"inner_radius": 0.5, "outer_radius": 1.5, "thickness": 1.0, "conductivity": 1.0}


def reference(annular, m, tip, x):
    """The base slope and θ(x), from a growing and a decaying solution. k = L = θ_base = 1."""
    m, start = mp.mpf(m), mp.mpf(0.5 * annular)

    def basis(r):
        if annular:
            i0, k0, i1, k1 = (f(n, m * r) for n in (0, 1) for f in (mp.besseli, mp.besselk))
            return i0, k0, m * i1, -m * k1
        return mp.exp(m * r), mp.exp(-m * r), m * mp.exp(m * r), -m * mp.exp(-m * r)

    f, g, df, dg = basis(start)
    ft, gt, dft, dgt = basis(start + 1)
    p, q = (0, 1) if tip["tip"] == "temperature" else (1, tip.get("tip_h", 0))
    c, d, e = (1, 0, 0) if tip["tip"] == "infinite" else (p * dft + q * ft, p * dgt + q * gt, q)
    e *= tip.get("tip_excess", 0)
    alpha, beta = (d - g * e) / (f * d - g * c), (f * e - c) / (f * d - g * c)
    fx, gx, _, _ = basis(mp.mpf(x))
    return float(-alpha * df - beta * dg), float(alpha * fx + beta * gx)


@pytest.mark.parametrize("tip", TIPS)
@pytest.mark.parametrize("annular", [False, True])
@pytest.mark.parametrize("ml", [1e-9, 1e-3, 0.29, 0.31, 3, 1e3, 1e4])
def test_every_tip_from_short_to_long(ml, annular, tip):
    fin = (exact.annular_fin if annular else exact.uniform_fin)(
        **DISC if annular else PLATE, h=ml**2 / 2, **tip
    )
    x = 0.5 * annular + min(0.75, 2 / ml)
    with mp.workdps(45):
        slope, theta = reference(annular, ml, tip, x)
    assert fin.heat_rate == pytest.approx(slope * (np.pi if annular else 1), rel=1e-12, abs=0)
    assert fin.excess(x) == pytest.approx(theta, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("solve", "shape", "conductance"),
    [
        (exact.uniform_fin, PLATE, 1.0),
        (exact.annular_fin, DISC, 2 * np.pi / np.log(3)),
        (exact.annular_fin_2d, DISC, 2 * np.pi / np.log(3)),
        (exact.pin_fin_2d, {"length": 1, "diameter": 2, "conductivity": 1}, np.pi),
        (exact.straight_fin_3d, {"length": 1, "thickness": 1, "width": 2, "conductivity": 1}, 2.0),
    ],
)
def test_no_convection(solve, shape, conductance):
    for tip in ("adiabatic", "convective", "infinite"):
        fin = solve(**shape, h=0, tip=tip)
        assert (fin.heat_rate, fin.tip_excess) == (0, 1)
        assert fin.efficiency == (None if tip == "infinite" else pytest.approx(1, rel=1e-13))
    rod = solve(**shape, h=0, tip="temperature", tip_excess=0)
    assert rod.heat_rate == pytest.approx(conductance, rel=1e-13)


def test_efficiency_counts_the_tip_and_needs_no_excess():
    fin = exact.annular_fin(**DISC, h=2, tip_h=5, base_excess=[-3, 0])
    ideal = -3 * (2 * 2 * np.pi * (1.5**2 - 0.5**2) + 5 * 2 * np.pi * 1.5)
    assert fin.efficiency == pytest.approx(fin.heat_rate[0] / ideal, rel=1e-13)


def test_lean_annular_efficiency_matches_the_full_solution():
    h = np.append(0, np.logspace(-12, 8, 41))
    full = exact.annular_fin(**DISC, h=h, tip="adiabatic")
    assert exact.annular_efficiency(**DISC, h=h) == pytest.approx(full.efficiency, rel=1e-13, abs=0)


def test_arrays_broadcast():
    fins = exact.uniform_fin(**PLATE, h=[[1], [2]], base_excess=[1, 2, 3])
    assert fins.efficiency.shape == fins.heat_rate.shape == (2, 3)
    assert fins.excess(0.3)[1, 2] == exact.uniform_fin(**PLATE, h=2, base_excess=3).excess(0.3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"length": None}, "length"),
        ({"area": -1}, "area"),
        ({"h": np.nan}, "h: must be a finite"),
        ({"h": "3 W"}, "h: must be a plain"),
        ({"tip": "open"}, "adiabatic, convective"),
        ({"tip": "temperature"}, "tip_excess"),
        ({"tip": "adiabatic", "tip_h": 1}, "no effect"),
        ({"h": [1, 2], "area": [1, 2, 3]}, "broadcast"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        exact.uniform_fin(**{**PLATE, "h": 1, **change})


def test_a_point_outside_is_refused():
    with pytest.raises(InputError, match="between"):
        exact.annular_fin(**DISC, h=1).excess(0.1)


def test_straight_fins_load_no_scipy():
    code = (
        "import sys; from finheat.exact import straight_fin_3d as f;"
        "f(length=1, thickness=1, width=1, conductivity=1, h=1).error; print('scipy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
