"""Layered and transient bodies against resistances, Laplace inversion in mpmath and limits."""

import mpmath as mp
import numpy as np
import pytest
from scipy import special

from finheat import exact
from finheat.errors import InputError

SHAPES = {"slab": 1, "cylinder": 2, "sphere": 3}


@pytest.mark.parametrize(
    ("shape", "area", "path"),
    [
        ("slab", lambda r: 1, lambda a, b: b - a),
        ("cylinder", lambda r: 2 * np.pi * r, lambda a, b: np.log(b / a) / (2 * np.pi)),
        ("sphere", lambda r: 4 * np.pi * r**2, lambda a, b: (1 / a - 1 / b) / (4 * np.pi)),
    ],
)
def test_layers_are_resistances_in_series(shape, area, path):
    sides = {"inner_temperature": 400, "inner_h": 7, "outer_temperature": 300, "outer_h": 9}
    body = exact.layered_body(
        shape=shape, inner_radius=1, thickness=[1, 2], conductivity=[3, 5], contact_resistance=[0.1], **sides
    )
    chain = np.cumsum([1 / (7 * area(1)), path(1, 2) / 3, 0.1 / area(2) + path(2, 4) / 5, 1 / (9 * area(4))])
    assert (body.inner_heat_rate, body.outer_heat_rate) == pytest.approx([100 / chain[-1]] * 2, rel=1e-13)
    assert body.temperature([1, 2, 4]) == pytest.approx(400 - 100 * chain[:3] / chain[-1], rel=1e-13)


@pytest.mark.parametrize("shape", SHAPES)
def test_generation_gives_a_parabola(shape):
    def parabola(r):
        return 300 + 12 * (9 - r**2) / (2 * SHAPES[shape] * 2)

    given = {"shape": shape, "conductivity": [2, 2], "heat_generation": [12, 12], "outer_temperature": 300}
    solid = exact.layered_body(thickness=[1, 2], **given)
    shell = exact.layered_body(thickness=[1, 1], inner_radius=1, inner_temperature=parabola(1), **given)
    assert solid.temperature(r := np.linspace(0, 3, 7)) == pytest.approx(parabola(r), rel=1e-13)
    assert shell.temperature(r[2:]) == pytest.approx(parabola(r[2:]), rel=1e-13)
    assert shell.outer_heat_rate == pytest.approx(solid.outer_heat_rate, rel=1e-13)


def test_bad_layers_are_named():
    given = {"shape": "sphere", "thickness": [1], "outer_temperature": 300}
    with pytest.raises(InputError, match="conductivity: has 2"):
        exact.layered_body(conductivity=[1, 2], **given)
    with pytest.raises(InputError, match="solid centre"):
        exact.layered_body(conductivity=[1], inner_temperature=400, **given)


def inverted(shape, biot, fourier, position):
    n = SHAPES[shape]

    def transform(s):
        def mode(r):
            return mp.hyp0f1(n / 2, s * r**2 / 4)

        gradient = s / n * mp.hyp0f1(n / 2 + 1, s / 4)
        value = n * gradient / s if position is None else mode(mp.mpf(position))
        return (1 - value / (mode(1) + gradient / biot)) / s

    return float(mp.invertlaplace(transform, fourier))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("biot", [1e-3, 2, np.inf])
@pytest.mark.parametrize("position", [None, 0, 0.999])
def test_series_at_every_fourier_number(shape, biot, position):
    fourier = [1e-7, 0.0199, 0.02, 1]
    got = exact.transient_series(shape=shape, biot=biot, fourier=fourier, position=position)
    assert got == pytest.approx([inverted(shape, biot, fo, position) for fo in fourier], abs=1e-12)


@pytest.mark.parametrize(("shape", "n"), SHAPES.items())
def test_no_eigenvalue_is_skipped(shape, n):
    lam = exact.eigenvalues(shape=shape, biot=[0, *np.logspace(-9, 9, 181), np.inf], count=30)
    zeros = special.jn_zeros(0, 30) if n == 2 else np.pi * (np.arange(30) + (n + 1) / 4)
    assert lam[-1] == pytest.approx(zeros, rel=1e-14)
    assert lam[0, 0] == 0
    assert np.all(np.diff(lam, axis=0) > 0)
    assert np.all(lam[0, 1:] > lam[-1, :-1])


@pytest.mark.parametrize("shape", SHAPES)
def test_the_simple_forms_hold_in_their_limits(shape):
    late, thin = {"shape": shape, "biot": 3, "fourier": 4}, {"shape": shape, "biot": 1e-8, "fourier": 1e8}
    assert exact.transient_one_term(**late) == pytest.approx(exact.transient_series(**late), rel=1e-12, abs=0)
    assert exact.transient_lumped(**thin) == pytest.approx(exact.transient_series(**thin), rel=1e-7)
    assert exact.transient_series(shape=shape, biot=[0, np.inf], fourier=[1, 0]).tolist() == [1, 1]


def test_a_slab_starts_as_a_semi_infinite_solid():
    depth = np.array([0, 0.01, 0.05])
    solid, slab = {"depth": depth, "time": 2e-4, "diffusivity": 5}, {"fourier": 1e-3, "position": 1 - depth}
    held, cooled, weak = (
        1 - exact.transient_series(shape="slab", biot=bi, **slab) for bi in (np.inf, 30, 1e-4)
    )
    assert exact.semi_infinite_temperature(**solid) == pytest.approx(held, abs=1e-12)
    assert exact.semi_infinite_convection(**solid, conductivity=2, h=60) == pytest.approx(cooled, abs=1e-12)
    assert exact.semi_infinite_flux(**solid, conductivity=2, heat_flux=2e-4) == pytest.approx(weak, rel=1e-5)
    assert exact.semi_infinite_temperature(depth=[0, 1], time=0, diffusivity=1).tolist() == [1, 0]
