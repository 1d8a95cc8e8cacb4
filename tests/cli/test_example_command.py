"""finheat example"""

import json

import pytest

from finheat import case, mass
from finheat.cli import main
from finheat.shipped import shipped

NAMES = sorted(path.stem for path in shipped("examples").glob("*.toml"))


def test_the_list_names_every_example(capsys):
    assert main(["example", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == NAMES
    assert main(["example"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_a_printed_example_stands_alone_and_solves(name, tmp_path, capsys):
    assert main(["example", name]) == 0
    text = capsys.readouterr().out
    assert text.startswith("# ")
    reader = mass if 'physics = "mass"' in text else case
    assert reader.loads(text, tmp_path) == reader.load(shipped("examples") / f"{name}.toml")
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    assert main(["solve", str(tmp_path / "case.toml"), "--tolerance", "0.05"]) == 0
    assert "(tolerance 0.05: met)" in capsys.readouterr().out


def test_a_misspelt_name_gets_the_nearest(capsys):
    assert main(["example", "strait-fin"]) == 2
    assert "did you mean 'straight-fin'" in capsys.readouterr().err
