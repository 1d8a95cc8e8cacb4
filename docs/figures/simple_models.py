"""The 1D fin, the corrected length, linearised radiation and the lumped body, against exact solutions."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from page import Texts, percent, save, table
from scipy.constants import Stefan_Boltzmann

import finheat
from finheat import exact
from finheat.output.style import new_figure

# The fins have A/P = 1 and k = 1, so h is Bi_t, and lengths are in units of A/P.
LENGTHS = np.geomspace(0.02, 200, 121)


def _line(biot: float, length: Any, tip: str = "convective") -> Any:
    """The 1D heat rate through a unit of root area."""
    return exact.uniform_fin(length=length, area=1, perimeter=1, conductivity=1, h=biot, tip=tip).heat_rate


def _plate(biot: float, length: Any) -> Any:
    return exact.straight_fin_2d(length=length, thickness=2, conductivity=1, h=biot).heat_rate / 2


def _pin(biot: float, length: Any) -> Any:
    return exact.pin_fin_2d(length=length, diameter=4, conductivity=1, h=biot).heat_rate / (4 * np.pi)


def _worst(estimate: Any, truth: Any) -> str:
    return percent(max(estimate / truth - 1, key=abs))


def _study_figure(name: str, *options: str) -> None:
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "finheat", "biot", *options, "--out", folder]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        save(Path(folder) / "biot.png", name)


def biot() -> Texts:
    _study_figure("biot")
    rules = {"Bi_t < 0.1": 0.1, "hδ/k ≤ 0.25, δ = t": 0.125, "hδ/k ≤ 0.25, δ = t/2": 0.25, "none": 1.0}
    rows = []
    for rule, number in rules.items():
        line, plate, pin = _line(number, LENGTHS), _plate(number, LENGTHS), _pin(number, LENGTHS)
        gains = (f"{heat[-1] / number:.2f}" for heat in (line, plate))
        rows.append([rule, f"{number:g}", _worst(line, plate), _worst(line, pin), *gains])
    errors = ["Worst 1D error, plate", "Pin of that Bi_t"]
    return {"rules": table(["Rule", "Bi_t", *errors, "Long plate's effectiveness, 1D", "True"], rows)}


def corrected_length() -> Texts:
    lengths = 2 * np.array([0.1, 1, 10])  # the plate is 2 thick
    longer = exact.corrected_length(length=lengths, area=1, perimeter=1)
    rows = []
    for number in (0.001, 0.01, 0.1, 1.0):
        corrected = _line(number, longer, "adiabatic")
        errors = (corrected / truth - 1 for truth in (_line(number, lengths), _plate(number, lengths)))
        pairs = (f"{percent(line, 2)} / {percent(plate, 2)}" for line, plate in zip(*errors, strict=True))
        rows.append([f"{number:g}", *pairs])
    return {"errors": table(["Bi_t", *(f"L = {length / 2:g} t" for length in lengths)], rows)}


def _linearised_error(reach: Any, ratio: float) -> Any:
    """`reach` is the linearised fin's mL, and `ratio` the surroundings' temperature over the root's."""
    root, far = 1000.0, 1000.0 * ratio
    h = Stefan_Boltzmann * (root + far) * (root**2 + far**2)
    fin = {"length": reach / np.sqrt(h), "area": 1, "perimeter": 1, "conductivity": 1, "tip": "adiabatic"}
    truth = exact.radiating_fin(**fin, base_temperature=root, emissivity=1, surroundings=far)
    return exact.uniform_fin(**fin, h=h, base_excess=root - far).heat_rate / truth.heat_rate - 1


def radiation() -> Texts:
    figure, axes = new_figure(size=(6.4, 3.6))
    reach = np.geomspace(0.1, 30, 50)
    for ratio in (0.0, 0.5, 0.75, 0.9):
        axes.semilogx(reach, 100 * _linearised_error(reach, ratio), label=f"{ratio:g}")
    axes.set(xlabel="mL, with $h_r$ at the root", ylabel="Error of the linearised heat rate (%)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.legend(title="$T_s$ / $T_{root}$", frameon=False)
    save(figure, "radiation")
    points = {"short": (0.3, 0.0), "usual": (1.0, 0.0), "long": (30.0, 0.0), "warm": (30.0, 0.9)}
    return {name: percent(_linearised_error(*point)) for name, point in points.items()}


def lumped() -> Texts:
    _study_figure("lumped", "--lumped")
    rows = []
    for dimension, shape in enumerate(("slab", "cylinder", "sphere"), start=1):
        (row,) = finheat.lumped_study(shape, 0.1 * dimension).rows
        errors = percent(row.error), f"{row.mean_error:.1%}", f"{row.local_error:.1%}"
        rows.append([shape, f"{row.biot:.1f}", *errors])
    header = ["At h (V/A) / k = 0.1", "hR/k", "Decay rate", "Worst error of the mean", "Of any point"]
    return {"rule": table(header, rows)}
