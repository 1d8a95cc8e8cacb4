"""The Biot studies, against values found independently."""

import json
import math

import pytest

from finheat.cli.main import main
from finheat.errors import InputError
from finheat.studies.biot import biot_study, lumped_study

# Per cent, at Bi_t = 0.01, 0.1, 1 and 10.
TABLE = {
    "straight": (0.178, 1.441, 10.76, 54.58),
    "pin": (0.234, 2.009, 13.54, 61.23),
    "square": (0.305, 2.511, 15.30, 63.71),
    "annular": (0.137, 1.264, 10.23, 53.31),
}


def assert_elements_agree(row):
    assert abs((1 + row.fe_error) / (1 + row.error) - 1) <= row.fe_error_estimate
    assert row.fe_tip_error == pytest.approx(row.tip_error, abs=max(row.fe_error_estimate, 1e-4))


@pytest.mark.parametrize("shape", TABLE)
def test_the_table(shape):
    study = biot_study(shape, [0.01, 0.1, 1, 10], engine="skfem", tolerance=1e-2)
    for row, expected in zip(study.rows, TABLE[shape], strict=True):
        assert round(100 * row.error, 3 if expected < 10 else 2) == expected
        assert_elements_agree(row)
        assert abs(row.improved_error) < row.error


def test_the_limits(engine):
    straight, pin = biot_study(["straight", "pin"], 1, engine=engine).limits
    assert (round(straight.stops_helping, 3), round(pin.stops_helping, 3)) == (0.837, 0.805)
    assert (straight.stops_helping_1d, pin.stops_helping_1d) == pytest.approx((1, 1))
    again = biot_study("pin", [pin.one_percent, pin.five_percent, pin.ten_percent], engine=engine)
    assert [row.fe_error for row in again.rows] == pytest.approx([0.01, 0.05, 0.1], abs=1.1e-4)
    assert again.engine == engine


@pytest.mark.parametrize("tip", ["convective", "adiabatic", "temperature", "infinite"])
def test_stubby_fins_with_each_tip(tip):
    study = biot_study(["pin", "annular"], 0.3, slenderness=1, tip=tip, inner_radius=0.7, engine="skfem")
    for row in study.rows:
        assert_elements_agree(row)


def test_an_endless_radiating_fin():
    """Its 1D heat goes as √(2/5 Bi), and to first order the section costs (5/2) Bi / 3 · 1/2 of it."""
    options = {"tip": "infinite", "radiating": True, "engine": "skfem"}
    (row,) = biot_study("straight", 1e-4, **options, tolerance=1e-6).rows
    study = biot_study("straight", [1e-3, 1e-2, 0.1], **options)
    assert row.effectiveness_1d == pytest.approx(math.sqrt(0.4 / row.biot))
    assert row.error == pytest.approx(5 / 12 * row.biot, rel=0.05)
    assert row.linearised_error == pytest.approx(math.sqrt(2.5) - 1, abs=1e-3)
    (check,) = biot_study("straight", study.limits[0].one_percent, **options).rows
    assert check.error == pytest.approx(0.01, rel=0.02)


def test_the_lumped_sphere():
    study = lumped_study("sphere", [1e-4, 1])
    small, row = study.rows
    assert row.decay_rate_ratio == pytest.approx(12 / math.pi**2) and round(row.decay_rate_ratio, 3) == 1.216
    assert row.biot_lumped == pytest.approx(1 / 3)
    # At a small Biot number the profile is a parabola, whose centre lies 3 Bi / 10 above its mean.
    assert (small.error, small.local_error) == pytest.approx((1e-4 / 5, 3e-5), rel=0.01)
    errors, biot = study.maps["sphere"], abs(study.biot - 1).argmin()
    better = study.fourier[errors["lumped"][biot] < errors["one_term"][biot]]
    assert better.max() == pytest.approx(row.lumped_better_until, rel=0.3)


@pytest.mark.parametrize(
    ("options", "key"),
    [
        ({"shapes": "pn"}, "shape"),
        ({"biot": [0]}, "bi"),
        ({"biot": math.nan}, "bi"),
        ({"slenderness": -1}, "slenderness"),
        ({"shapes": "pin", "inner_radius": 3}, "inner-radius"),
    ],
)
def test_bad_arguments(options, key):
    with pytest.raises(InputError) as refusal:
        biot_study(**options)
    assert refusal.value.key == key


def test_the_json(capsys):
    assert main(["biot", "--shape", "pin", "--bi", "0.1,1", "--json", "--engine", "skfem"]) == 0
    rows = json.loads(capsys.readouterr().out)["rows"]
    found = [(row["shape"], row["biot"], round(row["error"], 4)) for row in rows]
    assert found == [("pin", 0.1, 0.0201), ("pin", 1, 0.1354)]
    assert main(["biot", "--lumped", "--tip", "adiabatic"]) == 2


@pytest.mark.parametrize(
    ("words", "said"),
    [(["--shape", "pin"], "scikit-fem"), (["--shape", "sphere", "--lumped"], "1.2159")],
)
def test_the_command_writes_its_files(words, said, tmp_path, capsys):
    assert main(["biot", *words, "--bi", "1", "--engine", "skfem", "--out", str(tmp_path)]) == 0
    assert said in capsys.readouterr().out and said in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "biot.csv").read_text(encoding="utf-8").startswith("shape,biot,")
    assert (tmp_path / "biot.pdf").read_bytes().startswith(b"%PDF")
