"""Tapered and radiating fins against closed forms in mpmath and against collocation."""

import mpmath as mp
import numpy as np
import pytest
from scipy.integrate import quad, solve_bvp

from finheat import exact
from finheat.errors import InputError

SIGMA = 5.670374419e-8
X = np.linspace(0, 1, 11)
bessel = mp.besseli


def tapered(pin, size=1.0, tip_size=None, **given):
    if pin:
        return exact.tapered_pin_fin(length=1, diameter=size, tip_diameter=tip_size, conductivity=1, **given)
    return exact.tapered_straight_fin(
        length=1, thickness=size, tip_thickness=tip_size, conductivity=1, **given
    )


@pytest.mark.parametrize(
    ("pin", "profile", "power", "efficiency"),
    [
        (False, "triangular", 1, lambda z: bessel(1, 2 * z) / (z * bessel(0, 2 * z))),
        (False, "concave-parabolic", 2, lambda z: 2 / (1 + mp.sqrt(1 + 4 * z**2))),
        (
            False,
            "convex-parabolic",
            0.5,
            lambda z: bessel(2 / 3, 4 * z / 3) / (z * bessel(-1 / 3, 4 * z / 3)),
        ),
        (True, "triangular", 1, lambda z: 2 * bessel(2, 2 * z) / (z * bessel(1, 2 * z))),
        (True, "concave-parabolic", 2, lambda z: 2 / (1 + mp.sqrt(1 + 4 * z**2 / 9))),
        (True, "convex-parabolic", 0.5, lambda z: 1.5 * bessel(1, 4 * z / 3) / (z * bessel(0, 4 * z / 3))),
    ],
)
def test_sharp_profiles(pin, profile, power, efficiency):
    ml = np.array([0, 1e-6, 0.1, 1, 30, 1e4])
    fins = tapered(pin, profile=profile, h=ml**2 / (4 if pin else 2))
    assert fins.efficiency == pytest.approx([1, *(float(efficiency(z)) for z in ml[1:])], rel=1e-12, abs=0)
    assert np.all((fins.tip_excess >= 0) & (fins.tip_excess <= 1 + 1e-12))
    fin = tapered(pin, profile=profile, h=1)
    lost = quad(lambda x: (np.pi * (1 - x) ** power if pin else 2) * fin.excess(x), 0, 1, epsabs=1e-11)[0]
    assert fin.heat_rate == pytest.approx(lost, rel=1e-9)


def collocate(area, loss, base, tip_residual):
    """y = (T, heat flow) on [0, 1], with k = 1."""
    solution = solve_bvp(
        lambda x, y: np.array([-y[1] / area(x), -loss(x, y[0])]),
        lambda a, b: np.array([a[0] - base, tip_residual(*b)]),
        X,
        np.array([base + 0 * X, 0 * X]),
        tol=1e-9,
        max_nodes=50000,
    )
    assert solution.success
    return solution.sol(X)


@pytest.mark.parametrize("h", [0.0, 1e-14, 0.002, 2.0])
@pytest.mark.parametrize("tip", ["adiabatic", "convective", "temperature"])
@pytest.mark.parametrize(("shape", "end"), [("plate", 0.3), ("plate", 2), ("pin", 0.3), ("disc", None)])
def test_blunt_profiles(shape, end, tip, h):
    given = {"h": h, "tip": tip} | ({} if tip == "adiabatic" else {"tip_excess": 0.4})
    given |= {"tip_h": 0.7} if tip == "convective" else {}
    if shape == "disc":
        fin = exact.hyperbolic_annular_fin(
            inner_radius=1, outer_radius=2, thickness=1, conductivity=1, **given
        )
        area, perimeter = np.poly1d([2 * np.pi]), 4 * np.pi * np.poly1d([1, 1])
    else:
        fin, size = tapered(shape == "pin", 1, end, profile="trapezoidal", **given), np.poly1d([end - 1, 1])
        area, perimeter = (size**2 * np.pi / 4, size * np.pi) if shape == "pin" else (size, np.poly1d([2]))
    tip_loss = 0.7 * area(1) * (tip == "convective")
    theta, flow = collocate(
        area,
        lambda x, t: h * perimeter(x) * t,
        1.0,
        lambda t, q: t - 0.4 if tip == "temperature" else q - tip_loss * (t - 0.4),
    )
    assert fin.heat_rate == pytest.approx(flow[0], rel=1e-9)
    assert fin.excess(X + (shape == "disc")) == pytest.approx(theta, abs=1e-9)
    if h and tip != "temperature":
        assert fin.efficiency == pytest.approx(
            flow[0] / (h * perimeter.integ()(1) + 0.6 * tip_loss), rel=1e-9
        )


def test_tapers_refuse_what_they_cannot_use():
    with pytest.raises(InputError, match="no effect"):
        tapered(False, tip_size=0.5, profile="triangular", h=1)
    with pytest.raises(InputError, match="without area"):
        tapered(True, profile="triangular", h=1, tip_h=2)
    with pytest.raises(InputError, match="uniform_fin"):
        tapered(True, tip_size=1, profile="trapezoidal", h=1)


@pytest.mark.parametrize("tip", ["adiabatic", "convective"])
@pytest.mark.parametrize(("h", "far", "flux"), [(0, 0, 0), (1, 0.3, 0.2), (0, 2, 0), (0.5, 1, 3)])
def test_radiating_fin_against_collocation(h, far, flux, tip):
    """In units of 1000 K, with k = σ 1000³."""

    def loss(t):
        return h * (t - 0.5) + 0.8 * (t**4 - far**4) - flux

    k, convective = SIGMA * 1e9, tip == "convective"
    law = {
        "h": h * k,
        "ambient": 500,
        "emissivity": 0.8,
        "surroundings": 1e3 * far,
        "heat_flux": 1e3 * k * flux,
    }
    fin = exact.radiating_fin(
        length=1, area=1, perimeter=3, conductivity=k, base_temperature=1e3, tip=tip, **law
    )
    t, flow = collocate(np.ones_like, lambda x, t: 3 * loss(t), 1.0, lambda t, q: q - convective * loss(t))
    assert fin.heat_rate == pytest.approx(1e3 * k * flow[0], rel=1e-9)
    assert fin.efficiency == pytest.approx(flow[0] / ((3 + convective) * loss(1)), rel=1e-9)
    assert fin.temperature(X) == pytest.approx(1e3 * t, rel=1e-9)
    assert fin.tip_temperature == pytest.approx(1e3 * t[-1], rel=1e-9)


@pytest.mark.parametrize("tip", ["adiabatic", "convective", "infinite"])
def test_without_radiation_it_is_the_linear_fin_at_any_length(tip):
    given = {
        "length": np.logspace(-8, 4, 7),
        "area": 1e-3,
        "perimeter": 1,
        "conductivity": 1e3,
        "h": 1,
        "tip": tip,
    }
    fin = exact.radiating_fin(**given, emissivity=0, ambient=300, base_temperature=400)
    linear, x = exact.uniform_fin(**given, base_excess=100), given["length"] * X[:, None]
    assert fin.heat_rate == pytest.approx(linear.heat_rate, rel=1e-12, abs=0)
    assert fin.temperature(x) == pytest.approx(300 + linear.excess(x), rel=1e-12)


def test_an_endless_fin_in_empty_space():
    given = {"area": 1, "perimeter": 1, "conductivity": SIGMA, "emissivity": 1, "surroundings": 0}
    fin, x = exact.radiating_fin(**given, base_temperature=1, tip="infinite"), np.array([0, 1, 1e3, 1e9])
    assert fin.heat_rate / SIGMA == pytest.approx(0.4**0.5, rel=1e-13)
    assert fin.temperature(x) == pytest.approx((1 + 1.5 * 0.4**0.5 * x) ** (-2 / 3), rel=1e-12, abs=0)
    assert fin.efficiency is None
