"""Each engine's own answer, before Newton's method could mend it; and DOLFINx's surroundings."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from builders import PLATE, blocks, box, cooled, fin, held, law
from finheat.case import dumps, load
from finheat.fem.checks import resistances
from finheat.fem.level import Level
from finheat.spec import domain_of

CONE = {"shape": "pin", "length": 0.04, "diameter": 0.02, "profile": "convex-parabolic"}
SOLID = blocks(
    [box("a", [0, 2], [0, 2], [0, 1]), box("b", [0, 1], [0, 1], [1, 2])],
    region={"a": {"conductivity": [1, 2, 3]}, "b": {"conductivity": 30, "power": 5}},
    interface=[{"between": ["a", "b"], "resistance": 0.1}],
    boundary={"a.zmin": held(300.0), "surface": cooled(0.5)},
    solve={"tolerance": 1e-2},
)
NONLINEAR = fin(
    {**PLATE, "width": 0.01},
    law("3e4 / T"),
    {"heat_generation": law("-1e4 * T")},
    surface=cooled(9.0, emissivity=law("T / 999")),
)
TETRAHEDRA = load(Path(__file__).parents[3] / "meshes" / "bracket.toml")


def system_of(case, model, engine, cells=None):
    domain = domain_of(case, model)
    mesher = domain.mesher.divided(cells) if cells else domain.mesher
    return Level(domain, mesher, 3, engine, resistances(case, mesher.mesh(1))).system(3)


def newton_defect(system):
    """How far the engine's step is from the one that the residual's own differences ask for."""
    excess = system.impose(
        -20 - 10 * np.cos(system.space.points @ np.full(system.space.element.dimension, 50.0)), 0.0
    )
    state = system.evaluate(excess)
    step = system.engine.factor(state.jacobian())(state.residual, 1e-10)
    ahead, behind = (system.evaluate(excess + shift * step).residual for shift in (1e-4, -1e-4))
    free = ~system.fixed
    return abs((ahead - behind)[free] / 2e-4 - state.residual[free]).max() / abs(state.residual[free]).max()


@pytest.mark.parametrize(("case", "model"), [(SOLID, "3d"), (fin(CONE), "3d"), (NONLINEAR, "2d")])
def test_the_matrix_is_the_residuals_derivative(case, model, engine):
    system = system_of(case, model, engine)
    system.extremes.heated = system.extremes.cooled = True
    assert newton_defect(system) < 1e-6


@pytest.mark.parametrize("case", [SOLID, NONLINEAR, TETRAHEDRA])
def test_the_iterative_solver(case, engine, monkeypatch):
    monkeypatch.setenv("FINHEAT_DIRECT_UNKNOWNS", "0")
    system = system_of(case, "3d", engine, cells=1 if case is TETRAHEDRA else 4)
    system.extremes.heated = system.extremes.cooled = True
    assert newton_defect(system) < 1e-6


def run(*command, **environment):
    return subprocess.run(
        command, capture_output=True, text=True, timeout=180, env=os.environ | environment, check=False
    )


def solve(path, *options, launcher=(), **environment):
    return run(
        *launcher, sys.executable, "-m", "finheat", "solve", str(path), "--json", *options, **environment
    )


@pytest.fixture
def mpiexec(dolfinx):
    return (
        shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"),
        "-n",
        "2",
    )


def written(case, folder):
    (folder / "case.toml").write_text(dumps(case))
    return folder / "case.toml"


@pytest.mark.parametrize("direct", ["0", "1e9"])
def test_two_ranks_agree_with_one_and_speak_once(mpiexec, tmp_path, direct):
    path = written(SOLID, tmp_path)
    one, two = (
        json.loads(solve(path, launcher=launcher, FINHEAT_DIRECT_UNKNOWNS=direct).stdout)
        for launcher in ((), mpiexec)
    )
    assert two["unknowns"] == one["unknowns"]
    assert two["max_temperature"] - 300 == pytest.approx(one["max_temperature"] - 300, rel=1e-9)


def test_bad_input_ends_every_rank_with_one_message(mpiexec, tmp_path):
    done = solve(written(SOLID, tmp_path), "--set", "region.b.power=5 m", launcher=mpiexec)
    assert (done.returncode, done.stderr.count("region.b.power")) == (2, 1)


def test_a_failure_on_one_rank_ends_them_all(mpiexec, tmp_path):
    script = (
        "import sys, finheat.conduction as c; from finheat.cli import main; from finheat.parallel import is_first\n"
        "if not is_first(): c.refine = lambda *_: 1 / 0\n"
        "sys.exit(main(['solve', sys.argv[1]]))"
    )
    done = run(*mpiexec, sys.executable, "-c", script, str(written(SOLID, tmp_path)))
    assert done.returncode != 0
    assert "rank 1" in done.stderr and "division by zero" in done.stderr


def test_a_script_that_fails_on_one_rank_ends_them_all(mpiexec, tmp_path):
    script = (
        "import sys, finheat; from finheat.parallel import world\n"
        "finheat.solve(finheat.load(sys.argv[1]))\n"
        "world().sum(1 / world().rank)"
    )
    done = run(*mpiexec, sys.executable, "-c", script, str(written(SOLID, tmp_path)))
    assert done.returncode != 0
    assert "division by zero" in done.stderr


def test_petsc_leaves_a_closed_pipe_to_python_even_if_it_never_solves(dolfinx):
    script = (
        "import os; from finheat.fem.engines.availability import dolfinx_fault; dolfinx_fault()\n"
        "reading, writing = os.pipe(); os.close(reading); os.write(writing, b'x')"
    )
    assert "BrokenPipeError" in run(sys.executable, "-c", script).stderr


def test_a_killed_compile_and_an_unwritable_cache_do_no_harm(dolfinx, tmp_path):
    path = written(fin(), tmp_path)
    first = json.loads(solve(path, "--model", "2d", XDG_CACHE_HOME=str(tmp_path)).stdout)
    markers = list(tmp_path.rglob("*.c.cached"))
    assert markers
    for marker in markers:
        marker.unlink()
    for cache in (tmp_path, path / "not a folder"):
        assert json.loads(solve(path, "--model", "2d", XDG_CACHE_HOME=str(cache)).stdout) == first


def test_a_missing_compiler_is_named(dolfinx, tmp_path):
    path = written(fin(), tmp_path)
    fallen_back = json.loads(solve(path, "--model", "2d", CC="no-such-cc").stdout)
    assert fallen_back["engine"] == "skfem"
    assert "engine_fallback" in fallen_back["warning_codes"]
    assert "no-such-cc" in str(fallen_back["warning_parameters"])
    refused = solve(path, "--model", "2d", "--engine", "dolfinx", CC="no-such-cc")
    assert refused.returncode == 1
    assert "C compiler 'no-such-cc'" in refused.stderr
