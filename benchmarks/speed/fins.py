"""The 1D races, against SciPy and ht."""

import json
import sys
from functools import partial

import numpy as np
from harness import Race, process
from scipy.integrate import solve_bvp

import finheat
from finheat import exact
from finheat.physics.surface import STEFAN_BOLTZMANN
from finheat.shipped import shipped

THICKNESS, CONDUCTIVITY, H, EMISSIVITY, BASE, AMBIENT = 0.002, 40.0, 20.0, 0.85, 900.0, 300.0


def radiating_case(length):
    return finheat.Case(
        geometry=finheat.StraightFin(length=length, thickness=THICKNESS),
        material=finheat.Material(conductivity=CONDUCTIVITY),
        boundary={
            "base": finheat.Boundary(temperature=BASE),
            "surface": finheat.Boundary(h=H, ambient=AMBIENT, emissivity=EMISSIVITY),
            "tip": finheat.Boundary(adiabatic=True),
        },
    )


def first_integral(length):
    sizes = {"length": length, "area": THICKNESS, "perimeter": 2, "conductivity": CONDUCTIVITY}
    laws = {"emissivity": EMISSIVITY, "h": H, "ambient": AMBIENT, "tip": "adiabatic"}
    return exact.radiating_fin(**sizes, **laws, base_temperature=BASE).heat_rate


def by_collocation(length, tolerance):
    """solve_bvp at its best: scaled to order one, with exact Jacobians."""
    scale, far = 2 * length**2 / (CONDUCTIVITY * THICKNESS), AMBIENT / BASE
    convect, radiate = scale * H, scale * EMISSIVITY * STEFAN_BOLTZMANN * BASE**3

    def slopes(x, y):
        return np.vstack([y[1], convect * (y[0] - far) + radiate * (y[0] ** 4 - far**4)])

    def jacobian(x, y):
        entries = np.zeros((2, 2, len(x)))
        entries[0, 1], entries[1, 0] = 1, convect + 4 * radiate * y[0] ** 3
        return entries

    x, ends = np.linspace(0, 1, 11), (np.array([[1.0, 0], [0, 0]]), np.array([[0, 0], [0, 1.0]]))
    answer = solve_bvp(
        slopes, lambda a, b: np.array([a[0] - 1, b[1]]), x, np.vstack([np.ones(11), np.zeros(11)]),
        fun_jac=jacobian, bc_jac=lambda a, b: ends, tol=tolerance,
    )  # fmt: skip
    return -CONDUCTIVITY * THICKNESS * BASE / length * answer.y[1, 0] if answer.success else np.nan


def error(values, reference):
    return float(np.max(np.nan_to_num(abs(np.asarray(values) / reference - 1), nan=np.inf)))


def loosest(lengths):
    """The loosest tolerance at which solve_bvp gets these fins to 1e-6."""
    reference = first_integral(np.asarray(lengths))
    return next(
        tolerance
        for tolerance in np.geomspace(1e-1, 1e-7, 19)
        if error([by_collocation(length, tolerance) for length in lengths], reference) <= 1e-6
    )


def one_fin():
    case, reference, peer = (
        radiating_case(0.05),
        first_integral(0.05),
        partial(by_collocation, 0.05, loosest([0.05])),
    )
    product = partial(finheat.solve, case)
    return Race(
        "radiating-fin",
        lambda: error(product().heat_rate, reference),
        lambda: error(peer(), reference),
        1e-6,
        1,
        200,
    )


def many_fins():
    lengths = np.linspace(0.01, 0.1, 10_000)
    checked = slice(None, None, 50)
    case, reference, tolerance = (
        radiating_case(0.05),
        first_integral(lengths[checked]),
        loosest(lengths[checked]),
    )

    def product():
        return error(finheat.sweep(case, {"geometry.length": lengths}).heat_rate[checked], reference)

    def peer():
        return error([by_collocation(length, tolerance) for length in lengths][checked], reference)

    product()
    return Race("sweep", product, peer, 1e-6, 0.01, repeats=1, warm=False)


def efficiencies():
    from ht import fin_efficiency_Kern_Kraus

    h = np.geomspace(1, 1000, 1_000_000)
    listed, sizes = (
        h.tolist(),
        {"inner_radius": 0.0125, "outer_radius": 0.03, "thickness": 4e-4, "conductivity": 200},
    )
    reference = exact.annular_fin(**sizes, h=h, tip="adiabatic").efficiency

    def peer():
        return error([fin_efficiency_Kern_Kraus(0.025, 0.06, 4e-4, 200, each) for each in listed], reference)

    return Race(
        "efficiencies",
        lambda: error(exact.annular_efficiency(**sizes, h=h), reference),
        peer,
        1e-10,
        0.1,
        3,
        False,
    )


def start_up():
    path = shipped("examples") / "straight-fin.toml"
    reference = finheat.solve(finheat.load(path), exact=True).heat_rate

    def product():
        return error(
            json.loads(process(sys.executable, "-m", "finheat", "solve", path, "--json").output)["heat_rate"],
            reference,
        )

    def peer():
        process(sys.executable, "-c", "import scipy.sparse.linalg")
        return 0.0

    return Race("start-up", product, peer, 1e-6, 2, 11)
