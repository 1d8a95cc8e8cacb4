"""Mass transfer, against formulas worked out here."""

import csv
import json
import math
import re

import numpy as np
import pytest

import finheat
from finheat import mass
from finheat.cli import main
from finheat.errors import InputError
from finheat.shipped import shipped

BEAD = shipped("examples") / "drug-release.toml"
HEAT = re.compile(
    r"heat(?<!finheat)|therm|temperat|conductiv|adiabat|energy|kelvin|emissiv|power|°|\b(K|W|J|k|h|hot\w*|cold\w*|cool\w*)\b",
    re.I,
)
MEMBRANE = """
physics = "mass"
geometry = { shape = "slab", layer = [{ region = "a", thickness = "1 mm" }, { region = "b", thickness = "2 mm" }] }
region = { a.diffusivity = 1e-9, b.diffusivity = "4e-6 cm^2/s" }
boundary.inner.concentration = "5 mmol/L"
boundary.outer = { film_coefficient = 1e-6, ambient = 0 }
"""
PORE = """
physics = "mass"
geometry = { shape = "pin", length = "10 mm", diameter = "2 mm" }
material.diffusivity = 1e-9
boundary.base.concentration = "2 kg/m³"
boundary.surface = { film_coefficient = 2e-7, ambient = 0 }
boundary.tip.impermeable = true
"""
TILE = """
physics = "mass"
geometry = { shape = "blocks", unit = "um", block = [{ region = "oxide", x = [0, 2], y = [0, 1] }] }
material.diffusivity = 1e-20
boundary.oxide.xmin.flux = "3e-25 mol/(m² s)"
boundary.oxide.xmax = { film_coefficient = 1e-14, ambient = 0 }
probe.middle = [1, 0.5]
"""


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("level", [1e-30, 30.0, 1e25])
def test_a_membrane_has_its_resistances_in_series(level, exact):
    case = mass.loads(MEMBRANE, overrides={"boundary.inner.concentration": f"{level} mol/m³"})
    result, flux = mass.solve(case, exact=exact), level / (1e6 + 5e6 + 1e6)
    assert result.boundaries["inner"]["mass_rate"] / flux == pytest.approx(1, rel=1e-10)
    assert result.min_concentration / level == pytest.approx(1 / 7, rel=1e-10)
    assert result.biot_mass == pytest.approx(6) and (result.measure, result.warnings) == ("mol", ())


@pytest.mark.parametrize("exact", [False, True])
def test_a_sphere_empties_into_a_perfect_sink(exact):
    changes = {"boundary.outer": {"concentration": 0}, "time.end": 750, "solve.tolerance": 1e-5}
    result, n = mass.solve(mass.load(BEAD, changes), exact=exact), np.arange(1, 30)
    left = 6 / math.pi**2 * np.sum(np.exp(-((n * math.pi) ** 2) * 0.1) / n**2)
    assert result.regions["bead"]["mean_concentration"] == pytest.approx(12 * left, abs=12e-5)
    assert result.stored_mass / (4 / 3 * math.pi * 1.5e-3**3) == pytest.approx(12 * (left - 1), rel=1e-4)
    assert result.history["min_concentration"].min() == 0 and result.biot_mass is None


def test_a_lump_decays_and_warns_in_its_own_words():
    result = mass.solve(mass.load(BEAD), model="lumped")
    assert (result.biot_mass, result.time_constant) == pytest.approx((10 / 3, 250))
    assert result.time_to_reach["max_concentration"] == pytest.approx(250 * math.log(10), rel=1e-5)
    assert "h_m (V/A) / D is 3.33" in result.warnings[0]


def test_a_fin_and_its_shortcuts():
    result = mass.solve(mass.loads(PORE))
    m = math.sqrt(4 * 2e-7 / (1e-9 * 2e-3))
    assert result.mass_rate / (1e-9 * math.pi * 1e-6 * m * 2) == pytest.approx(math.tanh(m * 0.01))
    assert result.biot_mass_transverse == pytest.approx(0.1)
    found = mass.compare(mass.loads(PORE), "skfem", 1e-2)
    line = next(row for row in found.rows if row["name"] == "1d exact")
    assert line["value"] / result.mass_rate == pytest.approx(1) and line["error"] == pytest.approx(
        0.02, abs=1e-3
    )
    assert not HEAT.findall(json.dumps([found.to_dict(), result.to_dict()], ensure_ascii=False))


def test_a_tiny_flux_alone_keeps_its_digits(engine):
    result = mass.solve(mass.loads(TILE), engine=engine)
    assert result.probes["middle"] / 3e-25 == pytest.approx(1e14 + 1e14, rel=1e-8)
    assert result.boundaries["oxide.xmax"]["mass_rate"] / 3e-31 == pytest.approx(-1, rel=1e-8)
    assert result.biot_mass == pytest.approx(2)


@pytest.mark.parametrize(
    ("changes", "options", "key", "words"),
    [
        ({"boundary.outer.ambient": "1 kg/m³"}, {}, "boundary.outer.ambient", "one of them throughout"),
        ({"boundary.outer.ambient": "3 m"}, {}, "boundary.outer.ambient", "mol/m"),
        ({"boundary.outer.ambient": -1}, {}, "boundary.outer.ambient", "at least 0"),
        ({"boundary.outer.ambient": None}, {}, "boundary.outer.ambient", "missing"),
        ({"region.a": None}, {}, "material.diffusivity", "'a' needs a diffusivity$"),
        ({"region.a.diffusivity": [1e-9, 1e-9]}, {}, "region.a.diffusivity", "lists 2"),
        ({"boundary.outer": {"flux": -1}}, {}, "boundary", "negative"),
        ({"boundary.outer": {"flux": -1}}, {"exact": True}, "boundary", "negative"),
        ({"boundary": {"outer": {"flux": 1}}}, {}, "boundary", "no steady concentration"),
        ({}, {"model": "lumped"}, "boundary.inner.concentration", "film_coefficient"),
        ({"time": {"initial": 0, "end": 1}}, {"exact": True}, "geometry.layer", "several regions"),
        ({"physics": "sound"}, {}, "physics", '"mass"'),
    ],
)
def test_refusals_are_in_the_words_of_mass(changes, options, key, words):
    with pytest.raises(InputError, match=words) as caught:
        mass.solve(mass.loads(MEMBRANE, overrides=changes), **options)
    assert caught.value.key == key and not HEAT.findall(str(caught.value))


def test_a_users_own_names_stay():
    with pytest.raises(InputError, match="no region 'heat'") as caught:
        mass.solve(mass.loads(MEMBRANE, overrides={"region.heat.diffusivity": 1}))
    assert caught.value.key == "region.heat"
    result = mass.solve(mass.load(BEAD, {"probe": {"heat_rate": [0]}}), exact=True)
    assert result.history["probes/heat_rate"][0] == result.history["max_concentration"][0] == 12


@pytest.mark.parametrize("command", [["solve"], ["solve", "--exact", "--model", "lumped"], ["compare"]])
def test_the_commands_and_their_files(command, tmp_path, capsys):
    words = [*command, str(BEAD), "--tolerance", "1e-3", "--set", "time.initial=6 g/L"]
    assert main([*words, "--out", str(tmp_path)]) == 0
    text = "".join(capsys.readouterr())
    assert "kg/m³" in text and "Bi_m" in text
    assert main([*words, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == json.loads(next(tmp_path.glob("*.json")).read_text("utf-8"))
    assert next(tmp_path.glob("*.png")).read_bytes().startswith(b"\x89PNG")
    files = [path.read_text("utf-8") for path in tmp_path.iterdir() if path.suffix != ".png"]
    assert not HEAT.findall(" ".join([text, *files]))
    if command[0] == "solve":
        with (tmp_path / "mass-history.csv").open(encoding="utf-8") as file:
            assert float(next(csv.DictReader(file))["probes/midway"]) == pytest.approx(6)


@pytest.mark.parametrize(
    "words",
    [["optimize"], ["view", "--out", "a.png"], ["solve", "--units", "US"], ["compare", "--units", "K"]],
)
def test_what_does_not_apply_is_refused(words, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main([*words, str(BEAD)]) == 2
    assert "mass transfer" in capsys.readouterr().err


def test_the_conduction_reader_names_the_right_one():
    with pytest.raises(InputError, match=r"finheat\.mass\.load") as caught:
        finheat.loads('physics = "mass"')
    assert caught.value.key == "physics"
