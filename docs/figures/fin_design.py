"""Figures of merit that mislead, and which way to grade a fin's conductivity."""

import numpy as np
from page import Texts, example, percent, save, solved, table

import finheat
from finheat.output.style import new_figure

GRADINGS = {
    "falling from 1.5 to 0.5": "1.5 - x",
    "rising from 0.5 to 1.5": "0.5 + x",
}


def effectiveness() -> Texts:
    fins = {  # material, length and thickness in mm, h
        "Aluminium rib in air": ("aluminium-6061", 0.5, 5, 25),
        "Long aluminium sheet in air": ("aluminium-6061", 200, 0.5, 25),
        "Stainless rib in boiling water": ("stainless-304", 10, 6, 10_000),
    }
    case, rows = example("straight-fin"), []
    for name, (material, length, thickness, h) in fins.items():
        sizes = {
            "geometry.length": length / 1e3,
            "geometry.thickness": thickness / 1e3,
            "geometry.width": None,
        }
        values = {**sizes, "material.name": material, "boundary.surface.h": h}
        fin = solved(case, values, model="2d", exact=True)
        merits = f"{fin.efficiency:.3f}", f"{fin.effectiveness:.2f}"
        rows.append([name, f"{length:g} × {thickness:g}", f"{h:,}", *merits])
    return {"fins": table(["Fin", "L × t, mm", "h, W/(m² K)", "Efficiency", "Effectiveness"], rows)}


def _graded_heat(reach: float, conductivity: str) -> float:
    """Of a fin whose length, A/P and mean conductivity are 1, so that h is (mL)²."""
    case = finheat.Case(
        geometry=finheat.SectionFin(length=1, area=1, perimeter=1),
        material=finheat.Material(conductivity=finheat.Expression(conductivity)),
        boundary={
            "base": finheat.Boundary(temperature=400.0),
            "surface": finheat.Boundary(h=reach**2, ambient=300.0),
            "tip": finheat.Boundary(adiabatic=True),
        },
    )
    return solved(case).boundaries["base"].heat_rate


def _gain(reach: float, conductivity: str) -> float:
    return _graded_heat(reach, conductivity) / _graded_heat(reach, "1") - 1


def grading() -> Texts:
    figure, axes = new_figure(size=(6.4, 3.6))
    reaches, texts = np.linspace(0.05, 5, 45), {}
    axes.axhline(0, color="0.4", linewidth=0.8)
    for name, law in GRADINGS.items():
        (line,) = axes.plot(reaches, [100 * _gain(reach, law) for reach in reaches], label=f"k {name}")
        gain = _gain(1.5, law)
        axes.plot(1.5, 100 * gain, "o", color=line.get_color())
        axes.annotate(
            percent(gain), (1.5, 100 * gain), (6, -12 if gain > 0 else 5), textcoords="offset points"
        )
        texts[name.split()[0]] = percent(gain)
    axes.set(xlabel="mL, with the mean k", ylabel="Heat rate against uniform k (%)", xlim=(0, 5))
    axes.legend(title="Root to tip, over the mean", frameon=False, loc="right", bbox_to_anchor=(1, 0.42))
    save(figure, "grading")
    return texts


def exergy() -> Texts:
    case = example("straight-fin")
    lengths = np.linspace(0.002, 0.25, 63)
    fins = [solved(case, {"geometry.length": length}) for length in lengths]
    optimum = finheat.optimize(case, {"geometry.length": (0.01, 0.25)}, maximize="exergy_effectiveness")
    if not optimum.converged:
        raise finheat.SolveError("the search for the most exergy did not converge")
    best, longest = optimum.result, fins[-1]
    figure, axes = new_figure(size=(6.4, 3.6))
    for key, label in {"effectiveness": "Energy", "exergy_effectiveness": "Exergy"}.items():
        (line,) = axes.plot([fin.mL for fin in fins], [getattr(fin, key) for fin in fins], label=label)
    axes.plot(best.mL, optimum.value, "o", color=line.get_color())
    axes.set(xlabel="mL", ylabel="Effectiveness", xlim=(0, None), ylim=(0, None))
    axes.legend(frameon=False, loc="lower right")
    save(figure, "exergy")
    return {
        "peak": f"{optimum.value:.1f}",
        "reach": f"{best.mL:.2f}",
        "longest": f"{longest.mL:.1f}",
        "heat": percent(longest.effectiveness / best.effectiveness - 1, 0),
        "exergy": percent(longest.exergy_effectiveness / optimum.value - 1, 0),
    }
