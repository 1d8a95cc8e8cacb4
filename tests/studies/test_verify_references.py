"""The references that are written as long numbers, worked out again without finheat."""

import mpmath as mp
import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from finheat.studies.verify.benchmarks import load_benchmarks

SIGMA = 5.670374419e-8


def shoot(conductivity, loss, length, base, low, tip_loss=lambda tip: 0.0):
    """(k u')' = loss(u), integrated from the tip: its value, and the flux at the base."""

    def march(tip):
        def slopes(x, state):
            return state[1] / conductivity(x, state[0]), loss(state[0])

        start = [tip, -tip_loss(tip)]
        return solve_ivp(slopes, (length, 0), start, "DOP853", rtol=3e-14, atol=1e-15).y[:, -1]

    tip = brentq(lambda tip: march(tip)[0] - base, *low, xtol=1e-15)
    return tip, -march(tip)[1]


def unit_fin(conductivity, loss, low=(0.3, 0.9)):
    """u = (T - 300 K) / 100 K on a fin with kA / L = 1 W/K."""
    tip, flux = shoot(conductivity, loss, 1, 1, low)
    return {"tip_temperature": 300 + 100 * tip, "heat_rate": 100 * flux}


def fourth_power():
    tip, flux = shoot(lambda x, u: 1, lambda u: u**4, 1, 1, (0.5, 0.9))
    return {"tip_temperature": 1000 * tip, "efficiency": flux}


def ceramic():
    def loss(T):
        return 20 * (T - 300) + 0.85 * SIGMA * (T**4 - 300**4)

    tip, flux = shoot(
        lambda x, T: 8 * (300 / T) ** 0.5, lambda T: 200 * loss(T), 0.05, 1400, (500, 520), tip_loss=loss
    )
    return {"tip_temperature": tip, "heat_rate": 0.01 * flux}


def bead_flux(T):
    return 400 * (473.15 - T) + 0.9 * SIGMA * (673.15**4 - T**4)


def bead():
    def time_to(T):
        return quad(lambda T: 8500 * 400 * 0.706e-3 / 6 / bead_flux(T), 298.15, T, epsrel=1e-13, epsabs=0)[0]

    return {"max_temperature": brentq(lambda T: time_to(T) - 2, 300, 490, xtol=1e-13)}


def t2():
    def imbalance(T):
        return 556 * (1000 - T) - 0.98 * SIGMA * (T**4 - 300**4)

    face = brentq(imbalance, 300, 1000, xtol=1e-13)
    return {"boundaries/outer/mean_temperature": face, "boundaries/inner/heat_rate": 556 * (1000 - face)}


def t3():
    rate = mp.pi / 40

    def transform(s):
        q = mp.sqrt(s * 7200 * 440.5 / 35)
        return 100 * rate / (s**2 + rate**2) * mp.sinh(0.08 * q) / mp.sinh(0.1 * q)

    return {"probes/target": 273.15 + float(mp.invertlaplace(transform, 32, method="talbot"))}


def t4():
    biot = 750 / 52
    roots = [
        brentq(lambda z: z * np.sin(z) - 0.6 * biot * np.cos(z), n * np.pi, (n + 0.5) * np.pi, xtol=1e-14)
        for n in range(40)
    ]
    z = np.array(roots)
    m, weights = z / 0.6, 4 * np.sin(z) / (2 * z + np.sin(2 * z))
    along = (m * np.cosh(0.8 * m) + biot * np.sinh(0.8 * m)) / (m * np.cosh(m) + biot * np.sinh(m))
    return {"probes/target": 273.15 + 100 * weights @ (np.cos(z) * along)}


WORKED = {
    "nonlinear/fourth-power": fourth_power,
    "nonlinear/natural-convection": lambda: unit_fin(lambda x, u: 1, lambda u: u**1.25),
    "nonlinear/linear-conductivity": lambda: unit_fin(lambda x, u: 1 + u / 2, lambda u: u),
    "fin/graded-falling": lambda: unit_fin(lambda x, u: 1.5 - x, lambda u: 2.25 * u),
    "fin/graded-rising": lambda: unit_fin(lambda x, u: 0.5 + x, lambda u: 2.25 * u),
    "nonlinear/ceramic-1d": ceramic,
    "nonlinear/bead-settled": lambda: {"max_temperature": brentq(bead_flux, 300, 700, xtol=1e-13)},
    "transient/bead": bead,
    "nafems/t2": t2,
    "nafems/t3": t3,
    "nafems/t4": t4,
}


@pytest.mark.parametrize("name", WORKED)
def test_the_data_holds_the_worked_values_to_its_stated_uncertainty(name):
    benchmark = next(entry for entry in load_benchmarks() if entry.name == name)
    worked = WORKED[name]()
    assert set(worked) == set(benchmark.expect)
    for figure, value in worked.items():
        if figure.endswith(("heat_rate", "efficiency")):
            allowed = benchmark.uncertainty["relative"] * abs(value)
        else:
            allowed = benchmark.uncertainty["kelvin"]
        assert abs(benchmark.expect[figure] - value) <= allowed
