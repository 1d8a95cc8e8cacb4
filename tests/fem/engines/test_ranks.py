"""Several MPI ranks give the answers and the files of one. Run as a script, this is what each rank does."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

import finheat
from builders import ADIABATIC, PLATE, blocks, box, cooled, fin, held, law
from finheat.case import dumps, with_values
from making import case_on

ROOT = Path(__file__).parents[3]
FIXED = {"cells": 4, "degree": 2}
CAPACITY = {"density": 1.0, "specific_heat": 5.0}


def stack(**tables):
    """The last rank's cells touch no boundary that has a condition."""
    return blocks(
        [box("a", [0, 2], [0, 2], [0, 1]), box("b", [0, 1], [0, 1], [1, 9])],
        region={
            "a": {"conductivity": [1, 2, 3], **CAPACITY},
            "b": {"conductivity": 30, "power": 5, **CAPACITY},
        },
        interface=[{"between": ["a", "b"], "resistance": 0.1}],
        boundary={"a.zmin": held(300.0), "surface": ADIABATIC},
        probe={"top": [0.2, 0.3, 8.5]},
        **{"solve": FIXED} | tables,
    )


CASES = {
    "contact": stack(),
    "refined": fin(tables={"solve": {"model": "2d", "tolerance": 1e-4}}),
    "endless": fin(tip={"infinite": True}, tables={"solve": {"model": "2d", **FIXED}}),
    "nonlinear": fin(
        {**PLATE, "width": 0.01},
        law("3e4 / T"),
        tables={"solve": {"model": "3d", **FIXED}},
        surface=cooled(9.0, emissivity=0.8),
    ),
    "transient": stack(
        time={"end": 3.0, "initial": "300 K", "frames": 2}, solve={**FIXED, "tolerance": 1e-2}
    ),
    "stepped": fin(
        material={"density": 1000, "specific_heat": law("200 + T")},
        base={"power": {"pulse": {"high": 300, "width": 4.0}}},
        surface=cooled(50.0, emissivity=0.8),
        tables={
            "time": {"end": 6.0, "initial": "300 K", "frames": 1},
            "probe": {"middle": [0.01, 0.001]},
            "solve": {"model": "2d", "cells": [6, 1], "degree": 3, "tolerance": 3e-2},
        },
    ),
    "imported": with_values(
        finheat.load(ROOT / "meshes" / "finned-tube.toml"), {"solve.cells": 1, "solve.degree": 2}
    ),
    "seam and narrow source": case_on(
        Path(__file__).with_name("unmatched.inp"),
        material={
            "conductivity": 1,
            "heat_generation": law("1e4 * exp(-((x - 1.4)^2 + (y - 0.2)^2) / 1e-3)"),
        },
        interface=[{"between": ["a", "b"], "resistance": 0}],
        boundary={"cold": {"select": {"x": 0, "y": [0.1, 0.8]}, **cooled(5.0)}},
        solve={"cells": 2, "degree": 2},
    ),
    "narrow fixed temperature": blocks(
        [box("a", [0, 4], [0, 1])],
        material={"conductivity": 1},
        boundary={
            "a.ymin": {
                "temperature": law("300 + x + where(abs(x - 0.7) < 0.1 or abs(x - 3.4) < 0.05, 50, 0)")
            },
            "a.ymax": cooled(1.0),
        },
        solve={"cells": [8, 2], "degree": 2},
    ),
    "narrow jet": blocks(
        [box("a", [0, 4], [0, 1])],
        material={"conductivity": 1},
        boundary={
            "a.ymin": held(400.0),
            "a.ymax": {
                "h": law("1 + x + where(abs(x - 0.7) < 0.1, 20, 0)"),
                "ambient": law("300 - where(abs(x - 0.7) < 0.1, 20, 0)"),
            },
        },
        solve={"cells": [8, 2], "degree": 2},
    ),
    "finfet": with_values(
        finheat.load(ROOT / "examples" / "finfet-soi.toml"), {"solve.cells": 1, "solve.degree": 2}
    ),
    "exchange": blocks(
        [box("a", [0, 3], [0, 1]), box("a", [0, 1], [1, 2]), box("b", [2, 3], [2, 4])],
        material={"conductivity": 50},
        boundary={"a.ymin": held(600.0), "surface": {"emissivity": 0.7, "surroundings": "3 K"}},
        sunlight={"direction": [1, 2], "flux": 1000},
        solve={**FIXED, "tolerance": 0.03},
    ),
    "too few cells to share": blocks(
        [box("a", [0, 1], [0, 1])],
        material={"conductivity": 1},
        boundary={"a.xmin": held(400.0), "a.xmax": cooled(1.0)},
        solve={"cells": 1},
    ),
}
ITERATED = ["contact", "nonlinear", "imported", "seam and narrow source", "finfet"]
NOISE = {"energy_balance", "linear_iterations", "linear_solver", "warnings", "warning_parameters"}


def numbers(data, path=""):
    if isinstance(data, dict | list):
        entries = data.items() if isinstance(data, dict) else enumerate(data)
        return {
            k: v
            for key, part in entries
            if key not in NOISE
            for k, v in numbers(part, f"{path}/{key}").items()
        }
    return {path: float(data)} if isinstance(data, int | float) else {f"{path}={data}": 0.0}


def answer(result):
    field = result.field
    nodal = field.temperature[field.cells]
    moments = [
        (nodal * np.cos(np.arange(len(nodal)))[:, None]).sum(),
        abs(field.heat_flux).sum(),
        len(field.points),
        0.0 if field.radiative_flux is None else abs(field.radiative_flux).sum(),
    ]
    profile = result.profile and result.profile["temperature"].tolist()
    return numbers(result.to_dict() | {"field": moments, "profile": profile})


def swept(folder):
    """Run a sweep with one bad point, and return the points that this process solved."""
    from finheat.cli import main
    from finheat.studies.sweep import running

    solved, solve_row = [], running.solve_row
    vary = ("--vary", "boundary.surface.h=10,20,-1,40,50", "--set", "solve.cells=3", "--model", "2d")
    with mock.patch.object(running, "solve_row", lambda *given: solved.append(given[1]) or solve_row(*given)):
        assert (
            main(["sweep", str(ROOT / "examples/straight-fin.toml"), *vary, "--no-plot", "--out", folder])
            == 1
        )
    return solved


def work(folder):
    from finheat.cli import main
    from finheat.output import pieces
    from finheat.parallel import world

    answers = {name: answer(finheat.solve(case)) for name, case in CASES.items()}
    os.environ["FINHEAT_DIRECT_UNKNOWNS"] = "0"
    iterated = {name: finheat.solve(CASES[name]) for name in ITERATED}
    answers |= {f"{name}, iterated": answer(result) for name, result in iterated.items()}
    answers["iterations"] = {name: result.linear_iterations for name, result in iterated.items()}
    del os.environ["FINHEAT_DIRECT_UNKNOWNS"]
    pieces.LARGE = 0 if world().size == 3 else pieces.LARGE
    sys.modules["finheat.output.view"] = None  # pictures take long, and only the first rank draws them
    assert main(["solve", str(folder / "case.toml"), "--out", str(folder / "out")]) == 0
    answers["loaded"] = answer(finheat.load_result(folder / "out"))
    answers["shares"] = world().gather(swept(str(folder / "sweep")))
    if world().rank == world().size - 1:
        (folder / "answers.json").write_text(json.dumps(answers))


@pytest.fixture(scope="module", params=[2, 3])
def shared_run(request, dolfinx, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ranks")
    (folder / "case.toml").write_text(dumps(CASES["transient"]))
    mpiexec = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    # Ranks that outnumber the cores must yield them while they wait.
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests"), "MPIR_CVAR_ENABLE_HEAVY_YIELD": "1"}
    command = [mpiexec, "-n", str(request.param), sys.executable, __file__, folder]
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, env=environment, check=False)
    assert done.returncode == 0, done.stderr
    return request.param, folder


def test_ranks_agree_with_one_and_write_what_any_number_can_read(shared_run):
    import pyvista

    ranks, folder = shared_run
    results = {name: finheat.solve(case) for name, case in CASES.items()}
    results |= {f"{name}, iterated": results[name] for name in ITERATED} | {"loaded": results["transient"]}
    shared = json.loads((folder / "answers.json").read_text())
    for name, result in results.items():
        expected = answer(result)
        if "narrow" in name:  # each rank chooses its own subcells, so the integral's stated error is its own
            for key in [key for key in expected if "error" in key or "convergence" in key]:
                assert shared[name].pop(key) == pytest.approx(expected.pop(key), rel=1e-3), key
        assert shared[name] == pytest.approx(expected, rel=1e-6, abs=1e-7), name
    alone, out = results["transient"], folder / "out"
    assert answer(finheat.load_result(out)) == pytest.approx(answer(alone), rel=1e-6, abs=1e-7)
    assert len(list(out.glob("field-*.npz"))) == (3 if ranks == 3 else 1)
    series = pyvista.get_reader(out / "series.pvd")
    series.set_active_time_value(3.0)
    for grid in (pyvista.read(out / ("field.pvtu" if ranks == 3 else "field.vtu")), series.read()[0]):
        assert grid.n_cells == alone.to_pyvista().n_cells
        assert grid["temperature"].max() == pytest.approx(alone.to_pyvista()["temperature"].max())


def test_more_ranks_take_hardly_more_iterations(shared_run, monkeypatch):
    """The other iterated meshes are so small that a cut crosses their thin cells, which costs more."""
    monkeypatch.setenv("FINHEAT_DIRECT_UNKNOWNS", "0")
    counts = json.loads((shared_run[1] / "answers.json").read_text())["iterations"]
    for name in ("contact", "imported", "finfet"):
        assert counts[name] <= 1.5 * finheat.solve(CASES[name]).linear_iterations, name


def test_a_sweep_shares_its_points_among_the_ranks(shared_run, tmp_path):
    ranks, folder = shared_run
    shares = json.loads((folder / "answers.json").read_text())["shares"]
    assert list(map(sorted, shares)) == {2: [[0, 1, 2], [3, 4]], 3: [[0, 1], [2, 3], [4]]}[ranks]
    swept(str(tmp_path))
    shared, alone = (
        list(csv.DictReader((out / "sweep.csv").read_text(encoding="utf-8").splitlines()))
        for out in (folder / "sweep", tmp_path)
    )
    assert [bool(row["failure"]) for row in shared] == [False, False, True, False, False]
    for row, expected in zip(shared, alone, strict=True):
        assert float(row["heat_rate"] or 0) == pytest.approx(float(expected["heat_rate"] or 0), rel=1e-6)


def test_the_result_names_its_linear_solver(engine, monkeypatch):
    direct = finheat.solve(stack(), engine=engine)
    monkeypatch.setenv("FINHEAT_DIRECT_UNKNOWNS", "0")
    iterated = finheat.solve(stack(), engine=engine).to_dict()
    assert (direct.linear_solver, direct.linear_iterations) == (
        {"dolfinx": "MUMPS", "skfem": "SuperLU"}[engine],
        0,
    )
    assert iterated["linear_solver"] == "CG with two-level multigrid"
    assert 0 < iterated["linear_iterations"] < 100


def test_the_rank_comes_from_slurm_where_mpi_does_not_know_it(monkeypatch):
    from finheat.parallel import rank_and_size

    monkeypatch.setenv("SLURM_PROCID", "2")
    assert rank_and_size() == (0, 1)  # a batch script, not a step of srun
    monkeypatch.setenv("SLURM_STEP_NUM_TASKS", "4")
    assert rank_and_size() == (2, 4)


@pytest.mark.parametrize("rank", [0, 1])
def test_the_first_of_processes_that_mpi_has_not_joined_says_so(monkeypatch, capsys, rank):
    from finheat.cli import main

    monkeypatch.setenv("SLURM_PROCID", str(rank))
    monkeypatch.setenv("SLURM_STEP_NUM_TASKS", "2")
    assert main(["solve", str(ROOT / "examples/straight-fin.toml")]) == 0
    out, err = capsys.readouterr()
    assert (bool(out), "each repeats all the work" in err) == (rank == 0, rank == 0)


def test_a_complex_petsc_falls_back_and_says_why(dolfinx, monkeypatch):
    from finheat.fem.engines.availability import dolfinx_fault

    monkeypatch.setattr("dolfinx.default_scalar_type", np.complex128)
    dolfinx_fault.cache_clear()
    try:
        result = finheat.solve(stack())
    finally:
        dolfinx_fault.cache_clear()
    assert result.engine == "skfem"
    assert "complex128" in result.warnings[result.warning_codes.index("engine_fallback")]


if __name__ == "__main__":
    work(Path(sys.argv[1]))
