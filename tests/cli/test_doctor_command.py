"""finheat doctor"""

import json
import os
import subprocess
import sys
from pathlib import Path

from finheat.cli import main
from finheat.fem import engines
from finheat.output import health


def test_the_engine_is_the_one_that_a_solve_takes(capsys):
    assert main(["doctor", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["engine"] == engines.choose("3d", None)[0]


def test_a_missing_compiler_and_a_crash_are_named(monkeypatch, capsys):
    monkeypatch.setenv("CC", "no-such-cc")
    trials = {"rendering": "import os; os._exit(139)", "gmsh": "", "skfem": ""}
    monkeypatch.setattr(health, "_TRIALS", health._TRIALS | trials)
    assert main(["doctor"]) == 0
    text = capsys.readouterr().out
    for expected in ("'no-such-cc', which is not on PATH", "no OpenGL", "will be solved on scikit-fem"):
        assert expected in text


def test_a_broken_basix_is_named_by_doctor_and_by_a_solve(tmp_path, monkeypatch, capsys):
    (tmp_path / "basix.py").write_text("raise ImportError('undefined symbol')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setattr(health, "_TRIALS", health._TRIALS | {"rendering": "print()", "gmsh": "", "skfem": ""})
    assert main(["doctor"]) == 1
    assert "No 2D or 3D engine works" in capsys.readouterr().out
    case = Path(__file__).parents[2] / "examples/heat-spreader.toml"
    done = subprocess.run(
        [sys.executable, "-m", "finheat", "solve", case], capture_output=True, text=True, check=False
    )
    assert done.stderr.startswith(
        "finheat: error: 2D and 3D models need Basix, which does not load (undefined"
    )
