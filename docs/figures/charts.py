"""The classic efficiency charts: slender 1D fins with adiabatic tips."""

from typing import Any

import numpy as np
from page import Texts, save, solved

import finheat
from finheat.output.style import new_figure

REACHES = 5 * np.linspace(0, 1, 41) ** 1.5  # mL, crowded where the curves bend
PROFILES = ("rectangular", "trapezoidal", "convex-parabolic", "triangular", "concave-parabolic")
_STYLES = {"convex-parabolic": "--", "hyperbolic": ":"}  # they lie close to the trapezoid
LENGTH, ROOT, CONDUCTIVITY = 0.05, 0.002, 200.0  # the curves depend on none of them


def _shape(profile: str, size: str) -> dict[str, Any]:
    """The keys of a profile whose `size` is "thickness" or "diameter"."""
    tip = {f"tip_{size}": ROOT / 2} if profile == "trapezoidal" else {}
    return {"profile": profile, size: ROOT, "slender": profile != "rectangular", **tip}


def _disc(profile: str, ratio: float) -> finheat.AnnularFin:
    inner = LENGTH / (ratio - 1)
    return finheat.AnnularFin(inner_radius=inner, outer_radius=inner + LENGTH, **_shape(profile, "thickness"))


def _efficiencies(fin: Any) -> list[float | None]:
    depth = ROOT / (4 if isinstance(fin, finheat.PinFin) else 2)  # A/P at the root
    case = finheat.Case(
        geometry=fin,
        material=finheat.Material(conductivity=CONDUCTIVITY),
        boundary={
            "base": finheat.Boundary(temperature=400.0),
            "surface": finheat.Boundary(h=1.0, ambient=300.0),
            "tip": finheat.Boundary(adiabatic=True),
        },
    )
    films = (np.maximum(REACHES, 1e-2) / LENGTH) ** 2 * CONDUCTIVITY * depth
    return [solved(case, {"boundary.surface.h": h}, tolerance=1e-4).efficiency for h in films]


def efficiency() -> Texts:
    panels = {
        "Straight fins": {p: finheat.StraightFin(length=LENGTH, **_shape(p, "thickness")) for p in PROFILES},
        "Pins": {p: finheat.PinFin(length=LENGTH, **_shape(p, "diameter")) for p in PROFILES},
        "Annular fins, $r_2 / r_1$ = 2": {p: _disc(p, 2) for p in (*PROFILES, "hyperbolic")},
        "Annular fins, rectangular": {
            f"$r_2 / r_1$ = {r}": _disc("rectangular", r) for r in (1.2, 2, 3, 5, 10)
        },
    }
    figure, grid = new_figure(2, 2, size=(9.0, 7.2))
    for axes, (title, fins) in zip(grid.flat, panels.items(), strict=True):
        for label, fin in fins.items():
            style = _STYLES.get(label, "-")
            axes.plot(REACHES, _efficiencies(fin), style, label=label, linewidth=1.2)
        axes.set(title=title, xlabel="mL", ylabel="Efficiency", xlim=(0, 5), ylim=(0, 1))
        axes.set_yticks(np.linspace(0, 1, 11))
        axes.legend(frameon=False, fontsize="small")
    save(figure, "efficiency")
    return {}
