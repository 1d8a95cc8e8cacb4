"""View factors, and their exchange coupled to conduction."""

import numpy as np
import pytest

from finheat import solve
from finheat.case import from_dict, with_values
from finheat.radiation.view_factors import channel_emissivity, channel_factors

SIGMA = 5.670374419e-8
HEIGHT, THICKNESS, GAP, WALL, ROOM = 0.03, 0.002, 0.008, 700.0, 300.0
ROW = from_dict(
    {
        "geometry": {"shape": "straight", "length": HEIGHT, "thickness": THICKNESS},
        "material": {"conductivity": 30},
        "boundary": {
            "base": {"temperature": f"{WALL} K"},
            "surface": {"h": 5, "ambient": f"{ROOM} K", "emissivity": 0.6},
        },
        "array": {"count": 1000, "base_area": 1000 * (GAP + THICKNESS)},
    }
)


def solved(values, **options):
    return solve(with_values(ROW, values), **options)


def test_a_cubic_channel_has_the_view_factors_of_a_cube():
    areas, factors = channel_factors(1.0, 1.0, 1.0, 6)
    shared = areas[:, None] * factors
    assert shared == pytest.approx(shared.T, abs=1e-14)
    opposite, adjacent = 2 * shared[:36, :36].sum(), 2 * shared[:36, 36:].sum()
    assert opposite == pytest.approx(0.19982, abs=1e-5)
    assert opposite + 4 * adjacent == pytest.approx(1, abs=1e-12)


def test_a_long_black_channel_radiates_as_its_opening():
    assert channel_emissivity(1.0, 5.0, 1e6, 1.0) * 11 == pytest.approx(1, rel=1e-4)


def traced_emissivity(size, emissivity, rays):
    """Follow diffuse rays from the walls (x) and the floor (z = 0) of a box until they leave it."""
    random, (gap, _, height) = np.random.default_rng(2), size
    axis = np.where(random.random(rays) < gap / (gap + 2 * height), 2, 0)
    point, weight, escaped = random.random((rays, 3)) * size, 1.0, 0.0
    point[np.arange(rays), axis] = 0
    while len(axis) and weight > 1e-5:
        rows, way = np.arange(len(axis)), random.normal(size=point.shape)
        way /= np.linalg.norm(way, axis=1, keepdims=True)
        way[rows, axis] += np.where(point[rows, axis] < gap / 2, 1, -1)  # a cosine distribution
        reach = (np.where(way > 0, size, 0) - point) / way
        axis = reach.argmin(axis=1)
        stays = (axis == 0) | ((axis == 2) & (way[:, 2] < 0))
        escaped += weight * np.count_nonzero(~stays)
        point, axis = (point + reach.min(axis=1)[:, None] * way)[stays], axis[stays]
        weight *= 1 - emissivity
    return emissivity * escaped / rays


@pytest.mark.parametrize(("height", "length", "emissivity"), [(3, 10, 0.85), (10, 30, 0.1)])
def test_a_grey_channel_matches_ray_tracing(height, length, emissivity):
    traced = traced_emissivity(np.array([1.0, length, height]), emissivity, 200_000)
    assert channel_emissivity(1.0, height, length, emissivity) == pytest.approx(traced, rel=0.015)


@pytest.mark.parametrize("profile", ["rectangular", "triangular", "concave-parabolic"])
def test_an_isothermal_black_array_radiates_as_its_opening(profile):
    surface = {"emissivity": 1.0, "surroundings": ROOM}
    result = solved({"geometry.profile": profile, "material.conductivity": 1e10, "boundary.surface": surface})
    assert result.total_heat_rate == pytest.approx(10 * SIGMA * (WALL**4 - ROOM**4), rel=1e-6)
    assert result.overall_efficiency == pytest.approx(1, rel=1e-6)
    if profile == "rectangular":
        assert result.shortcuts[-1]["error"] == pytest.approx(2 * HEIGHT / (GAP + THICKNESS), rel=1e-6)


def finite_volumes(cells):
    """The heat rates of one fin of ROW and of its cell, and its Biot number, from even volumes."""
    x, y = np.linspace(0, HEIGHT, cells + 1), np.linspace(0, GAP, cells // 4 + 1)
    step, width = x[1], y[1]
    facing = -np.diff(np.diff(np.hypot(x[:, None] - x, GAP), axis=0), axis=1) / 2
    corner = -np.diff(np.diff(np.hypot(x[:, None], y), axis=0), axis=1) / 2
    floor = (corner + corner[:, ::-1]).T / width
    factors = np.block([[facing / step, corner / step], [floor, np.zeros((len(floor),) * 2)]])
    net = 0.6 * (np.eye(len(factors)) - 0.6 * np.linalg.solve(np.eye(len(factors)) - 0.4 * factors, factors))
    link = 30 * THICKNESS / step
    slopes = np.diff(np.eye(cells + 1), axis=0)  # the last unknown is the tip's face
    matrix = link * slopes.T @ (np.append(np.ones(cells - 1), 2)[:, None] * slopes)
    matrix[0, 0] += 2 * link
    kelvin, areas = np.full(cells + 1, WALL), np.append(np.full(cells, 2 * step), THICKNESS)
    for _ in range(12):
        emission = SIGMA * (kelvin**4 - ROOM**4)
        flux = net @ np.append(emission[:-1], np.full(len(floor), SIGMA * (WALL**4 - ROOM**4)))
        loss = areas * (5 * (kelvin - ROOM) + np.append(flux[:cells], 0.6 * emission[-1]))
        radiant = np.diag(np.full(cells + 1, 0.6))
        radiant[:cells, :cells] = net[:cells, :cells]
        jacobian = matrix + areas[:, None] * (5 * np.eye(cells + 1) + radiant * 4 * SIGMA * kelvin**3)
        kelvin = kelvin - np.linalg.solve(jacobian, matrix @ (kelvin - WALL) + loss)
    bare = GAP * (5 * (WALL - ROOM) + flux[cells:].mean())
    return np.array([loss.sum(), loss.sum() + bare, root_biot(x, emission[:-1] - flux[:cells] * 0.4 / 0.6)])


def root_biot(x, radiosity):
    """In their corner, the fin and the wall each fill half of the other's view, and both see the next fin."""
    seen = np.diff([x, np.full_like(x, -GAP)] / np.hypot(x, GAP)) @ radiosity / 2
    falling = np.linalg.solve([[1, -0.2], [-0.2, 1]], seen + 0.3 * SIGMA * (WALL**4 - ROOM**4))[0]
    kelvin = (ROOM**4 + falling / SIGMA) ** 0.25
    return (5 + 0.6 * SIGMA * (WALL + kelvin) * (WALL**2 + kelvin**2)) * THICKNESS / 2 / 30


@pytest.fixture(scope="module")
def reference():
    return (4 * finite_volumes(480) - finite_volumes(240)) / 3


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_the_coupled_fin_is_within_its_estimate_of_finite_volumes(reference, tolerance):
    result = solve(ROW, tolerance=tolerance)
    errors = np.array([result.heat_rate, result.total_heat_rate / 1000]) / reference[:2] - 1
    assert abs(errors).max() <= result.error_estimate <= tolerance
    assert result.warnings == ()
    bare = 5 * (WALL - ROOM) + 0.6 * SIGMA * (WALL**4 - ROOM**4)
    assert result.effectiveness == pytest.approx(reference[0] / (THICKNESS * bare), rel=tolerance)
    assert result.array_resistance == pytest.approx((WALL - ROOM) / (1000 * reference[1]), rel=tolerance)
    assert result.biot_transverse == pytest.approx(reference[2], rel=tolerance)


def test_the_2d_cell_loses_slightly_less_than_the_1d_one(reference, engine):
    result = solve(ROW, model="2d", engine=engine)
    assert 0 < reference[0] / result.heat_rate - 1 < result.biot_transverse
    assert result.tolerance_met


def test_the_2d_cell_is_the_1d_one_if_it_conducts_freely_across(reference):
    result = solved({"material.conductivity": [30, 3e6]}, model="2d", engine="skfem")
    assert result.heat_rate == pytest.approx(reference[0], rel=1e-4)


def test_a_power_gives_back_the_temperature_that_gave_it(reference):
    result = solved({"boundary.base": {"power": reference[0]}}, tolerance=1e-4)
    assert result.wall_temperature == pytest.approx(WALL, abs=1e-4 * (WALL - ROOM))


def test_a_total_power_does_too(reference):
    result = solved({"boundary.base": None, "array.power": 1000 * reference[1]}, tolerance=1e-3)
    assert result.wall_temperature == pytest.approx(WALL, abs=1e-3 * (WALL - ROOM))


def test_an_array_in_equilibrium_exchanges_nothing():
    result = solved({"boundary.base.temperature": ROOM})
    assert result.total_heat_rate == pytest.approx(0, abs=1e-8)
    assert result.tolerance_met


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"boundary.tip": {"infinite": True}}, "array_exchange_left_out"),
        ({"array": {"count": 5, "base_area": 0.05}}, "array_ends_left_out"),
    ],
)
def test_what_the_cell_leaves_out_is_said(values, warning):
    assert warning in solved(values, tolerance=1e-3).warning_codes


def test_the_root_of_a_black_array_is_linearised_about_what_it_sees():
    """Its view is of walls at its own temperature, but for the share that the opening takes."""
    black = {"emissivity": 1.0, "surroundings": "0 K"}
    result = solved({"material.conductivity": 1e10, "boundary.surface": black}, tolerance=1e-3)
    seen = WALL * (1 - (1 - HEIGHT / np.hypot(HEIGHT, GAP)) / 2) ** 0.25
    h = SIGMA * (WALL + seen) * (WALL**2 + seen**2)
    assert result.m == pytest.approx((2 * h / (1e10 * THICKNESS)) ** 0.5, rel=1e-6)


@pytest.mark.parametrize("profile", ["rectangular", "triangular"])
def test_the_tip_of_an_array_is_within_its_stated_error(profile):
    values = {"geometry.profile": profile, "material.conductivity": 4, "boundary.surface.h": 0}
    rough, fine = (solved(values, tolerance=tolerance) for tolerance in (1e-3, 1e-5))
    assert (
        abs(rough.tip_temperature - fine.tip_temperature) + fine.temperature_error <= rough.temperature_error
    )
