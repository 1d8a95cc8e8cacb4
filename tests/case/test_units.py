import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from finheat.case import from_si, to_si
from finheat.case.symbols import COMMON, pint_unit, registry
from finheat.errors import InputError

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)
K, H, R = "W/(m K)", "W/(m^2 K)", "m^2 K/W"


@pytest.mark.parametrize(
    ("si_unit", "expected", "texts"),
    [
        (
            "K",
            298.15,
            ["25 °C", "25 degC", "25C", "77 °F", "25 ℃", "25ºC", "25 deg C", "25 DEGC", "536.67 R"],
        ),
        ("K", 298.15, ["25 degrees Celsius", "298150 mK", "25\u00a0°C", "25 degree_Celsius", "298.15 k"]),
        ("K", 233.15, ["−40 °C", "-40 F"]),
        ("m", 0.002, ["2mm", "2 MM", "0,2 cm", "2e6 nm", "2000 µm", "2000 μm", "2 millimetres", "0.002"]),
        ("m", 0.0015875, ["1/16 in", "62.5 mil"]),
        ("W", 1e-5, ["10 µW", "10 uW", "0.01 mW", "10 microwatt"]),
        (K, 200, ["200 W/mK", "200 W/m-K", "200 W/(m·°C)", "200 W/(m*degC)", "200 W/m/K", "200 W/m.K"]),
        (K, 200, ["200 W m-1 K-1", "200 W·m⁻¹·K⁻¹", "200 Wm-1K-1", "2 W/cmK", "200 w/mk", "200 W/m°C"]),
        (K, 15 * 1.730735, ["15 Btu/(hr ft °F)", "15 BTU/h-ft-F"]),
        (H, 30, ["30 W/m2K", "30 W/m²K", "30 W/m^2-K", "30 W/(m**2 K)", "30 W/m2/K", "30 W m^(-2) K^-1"]),
        (R, 2e-5, ["0.2 K cm²/W", "0.2 cm2K/W", "20 mm²·K/W", "0.2 °C-cm2/W", "2e-5 Km2/W", "0.2 (K/W) cm2"]),
        ("J/(kg K)", 900, ["900 J/kgK", "0.9 kJ/kg-K", "0.9 J/g°C"]),
        ("m^3/s", 4.719474e-3, ["10 CFM", "4.719474 L/s"]),
        ("", 0.85, ["85 %", "0.85"]),
    ],
)
def test_units_as_engineers_type_them(si_unit, expected, texts):
    assert [to_si(text, si_unit) for text in texts] == pytest.approx([expected] * len(texts), rel=3e-7)


@pytest.mark.parametrize(
    ("value", "si_unit", "cause"),
    [
        ("90", "K", "needs its unit"),
        ("5 mm", "m^2", "wrong dimension"),
        ("200 W/mK", "W/K", "wrong dimension"),
        ("30 W/mK", H, "wrong dimension"),
        ("2 mmm", "m", "unknown unit"),
        ("1,500 mm", "m", "1500 or 1.500"),
        ("1 500 mm", "m", "cannot read"),
        ("10² m", "m", "cannot read"),
        ("2 m**9**9**9", "m", "cannot read"),
        ("2 W/(m K", K, "cannot read"),
        ("1e999 m", "m", "finite"),
        (float("nan"), "m", "finite"),
        (10**400, "m", "finite"),
        (True, "m", "expected a number"),
    ],
)
def test_refusals_name_the_cause(value, si_unit, cause):
    with pytest.raises(InputError, match=cause):
        to_si(value, si_unit)


@pytest.mark.parametrize("symbol", COMMON)
def test_the_table_agrees_with_pint(symbol):
    composite = {"cfm": "ft**3/min", "%": "percent", "mmH2O": "mm*kg/L*g_0", "inH2O": "inch*kg/L*g_0"}
    if symbol in composite:
        expected = registry().Quantity(1, composite[symbol]).to_base_units().magnitude
        assert COMMON[symbol].scale == pytest.approx(expected, rel=1e-12)
        return
    in_pint = {"C": "degC", "F": "degF", "R": "degR", "mil": "thou", "mils": "thou", "lbm": "lb"}
    ours, theirs = COMMON[symbol], pint_unit(in_pint.get(symbol, symbol))
    assert ours.powers == theirs.powers
    assert (ours.scale, ours.offset) == pytest.approx((theirs.scale, theirs.offset), rel=1e-12, abs=0)


@seeded
@given(
    st.floats(1e-9, 1e9),
    st.sampled_from(["W", "kW", "uW", "hp"]),
    st.sampled_from(["m", "cm", "ft", "yard"]),
    st.sampled_from([("K", "K"), ("°C", "K"), ("degF", "degR")]),
    st.sampled_from(["{}/({}^2 {})", "{}/{}²·{}", "{}/{}2-{}", "{} {}^-2 {}^-1", "{} / {}**2 / {}"]),
)
def test_any_spelling_agrees_with_pint(number, power, length, degree, form):
    expected = registry().Quantity(number, f"{power}/{length}**2/{degree[1]}").to("W/m**2/K").magnitude
    unit = form.format(power, length, degree[0])
    assert to_si(f"{number!r} {unit}", H) == pytest.approx(expected, rel=1e-12, abs=0)
    assert from_si(expected, unit) == pytest.approx(number, rel=1e-12, abs=0)


@seeded
@given(st.text("0123456789.,eE-+ mKWCF°²/()*^%_dBgµ", max_size=12) | st.text(max_size=8))
def test_any_text_is_a_finite_number_or_an_input_error(text):
    try:
        number = to_si("1" + text, "m")
    except InputError:
        return
    assert np.isfinite(number)


def test_results_in_other_units():
    assert from_si(np.array([273.15, 373.15]), "°F") == pytest.approx([32, 212])
    assert from_si(10.0, "delta_degF") == pytest.approx(18)


def test_common_units_do_not_import_pint():
    code = (
        "import sys; from finheat.case import to_si; to_si('25 °C', 'K'); to_si('30 W/m2K', 'W/(m^2 K)');"
        "sys.exit('pint' in sys.modules or 'scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
