import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from finheat.case import Boundary, Expression, Function, Material, Pulse, Steps, Table
from finheat.case.operations import FUNCTIONS
from finheat.errors import InputError

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)


def _compound(parts):
    """Pairs of a formula and the same function in mpmath, kept smooth and moderate."""
    forms = st.sampled_from(
        [
            ("({} + {})", lambda a, b: a + b),
            ("({} - {})", lambda a, b: a - b),
            ("({} * {})", lambda a, b: a * b),
            ("({} / (1 + {}^2))", lambda a, b: a / (1 + b**2)),
            ("((2 + sin({})) ** cos({}))", lambda a, b: (2 + mpmath.sin(a)) ** mpmath.cos(b)),
            ("(-tanh({}) * log(1 + {}**2))", lambda a, b: -mpmath.tanh(a) * mpmath.log(1 + b**2)),
        ]
    )
    return st.builds(
        lambda form, a, b: (form[0].format(a[0], b[0]), lambda T: form[1](a[1](T), b[1](T))),
        forms,
        parts,
        parts,
    )


formulas = st.recursive(
    st.sampled_from([("T", lambda T: T), ("x", lambda T: 0.5), ("1.25", lambda T: 1.25)]),
    _compound,
    max_leaves=6,
)


@seeded
@given(formulas, st.floats(0.1, 2))
def test_values_and_slopes_agree_with_mpmath(formula, T):
    law, point = Expression(formula[0]), {"T": T, "x": 0.5}
    assert law(point) == pytest.approx(float(formula[1](mpmath.mpf(T))), rel=1e-10, abs=1e-12)
    assert law.slope(point) == pytest.approx(float(mpmath.diff(formula[1], T)), rel=1e-9, abs=1e-11)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_slope_of_each_function(name):
    arguments = ["0.7 * T", "0.1 + T**2", "2 * T"][: FUNCTIONS[name].arguments[0]]
    law, T = Expression(f"{name}({', '.join(arguments)})"), np.array([0.3, 0.9])
    difference = (law({"T": T + 1e-6}) - law({"T": T - 1e-6})) / 2e-6
    assert law.slope({"T": T}) == pytest.approx(difference, rel=1e-7, abs=1e-9)


def test_a_branch_not_taken_and_a_cusp_leave_the_slope_finite():
    T = {"T": np.array([200.0, 300.0, 316.0])}
    for text in ("(T - 300)**0.25 if T > 300 else 0", "max(T - 300, 0)^0.25"):
        assert Expression(text)(T) == pytest.approx([0, 0, 2])
        assert Expression(text).slope(T) == pytest.approx([0, 0, 1 / 32])


def test_bad_values_are_nan_without_a_warning():
    for law in (Expression("sqrt(T)"), Expression("step(log(T))"), Function(lambda T: math.sqrt(T))):
        assert np.isnan(law({"T": np.array([-1.0, 4.0])})).tolist() == [True, False]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("T.real", "not allowed"),
        ("[T][0]", "not allowed"),
        ("'T'", "not allowed"),
        ("1,5 * T", "not allowed"),
        ("(lambda: 1)()", "not allowed"),
        ("print(T)", "unknown function"),
        ("sqr(T)", "did you mean 'sqrt'"),
        ("Temp", "unknown name"),
        ("T << 2", "operators"),
        ("sin(T, 2)", "takes 1"),
        ("T * 9**9**9", "overflows"),
        ("2 T", "needs its"),
        ("T" + "+T" * 300, "FINHEAT_MAX_EXPRESSION_NESTING"),
        ("-" * 5000 + "T", "nested"),
        ("T" + " " * 20_000, "FINHEAT_MAX_EXPRESSION_SIZE"),
    ],
    ids=lambda text: text[:20],
)
def test_refused_expressions(text, cause):
    with pytest.raises(InputError, match=cause):
        Expression(text)


WORDS = "T t 9 0.5 + - * / ** % ( ) , < if else and min( step( . [ '"


@seeded
@given(st.lists(st.sampled_from(WORDS.split()), max_size=8))
def test_any_text_is_a_law_or_an_input_error(words):
    try:
        law = Expression(" ".join(words))
    except InputError:
        return
    point = {"T": 2.0, "t": 3.0}
    assert law(point).shape == law.slope(point).shape == ()


@pytest.mark.parametrize(
    ("text", "end", "edges"),
    [
        ("step(t - 2) * T", 5, [2]),
        ("step(t) + step(t - 5) + sin(t)", 5, []),
        ("pulse(t, 1, 1e-9)", 10, [1, 1 + 1e-9]),
        ("pulse(t, 0, 1e-9, 1)", 2.5, [1e-9, 1, 1 + 1e-9, 2, 2 + 1e-9]),
        ("5 if t % 1 < 1e-7 else 0", 2.5, [1e-7, 1, 1 + 1e-7, 2, 2 + 1e-7]),
        ("1 < t <= 1.000001", 10, [1, 1.000001]),
        ("min(2 * t, 3) + abs(t - 4)", 5, [1.5, 4]),
        ("max(0, 1e-6 - abs(t - 0.3))", 1, [0.3 - 1e-6, 0.3, 0.3 + 1e-6]),
        ("sign(sin(t))", 7, [math.pi, 2 * math.pi]),
    ],
)
def test_edges_of_expressions(text, end, edges):
    assert Expression(text).edges(end) == pytest.approx(edges, rel=1e-13, abs=0)


def test_a_pulse_train_switches_exactly_at_its_edges():
    train = Pulse(high=2, low=1, start="0.3 s", width="10 ms", period=0.1, count=500)
    edges = train.edges(100)
    assert edges[[0, 1, -1]] == pytest.approx([0.3, 0.31, 50.21])
    assert train({"t": edges}).tolist() == [2, 1] * 500
    assert train({"t": np.nextafter(edges, 0)}).tolist() == [1, 2] * 500
    assert train({"t": 50.305}) == 1


@pytest.mark.parametrize("law", [Pulse(high=1, width=1e-10, period=1e-9), Expression("t % 1e-9")])
def test_too_many_edges_are_refused(law, monkeypatch):
    monkeypatch.setenv("FINHEAT_MAX_TIME_EDGES", "1e4")
    with pytest.raises(InputError, match="FINHEAT_MAX_TIME_EDGES"):
        law.edges(1.0)


def test_a_table_interpolates_clamps_and_knows_its_range():
    table, T = Table("T", ["0 degC", 373.15, 473.15], [10, 20, 0]), np.array([200, 323.15, 423.15, 600])
    assert table({"T": T}) == pytest.approx([10, 15, 10, 0])
    assert table.slope({"T": T}) == pytest.approx([0, 0.1, -0.2, 0])
    assert "T = 600 K, outside its range of 273.15 to 473.15 K" in table.range_fault({"T": T})
    assert table.range_fault({"T": 473.15 + 1e-10}) is None
    assert (table.knots("T").size, table.knots("x").size) == (3, 0)


def test_jumps_in_time():
    t = {"t": np.array([np.nextafter(1, 0), 1, 2])}
    for law in (Table("t", [0, 1, 1, 3], [5, 5, 7, 7]), Steps([0, "1000 ms"], [5, 7])):
        assert law(t).tolist() == [5, 7, 7]
        assert law.edges(3).tolist() == [1]


def test_the_levels_of_a_law_take_the_unit_and_range_of_its_key():
    assert Boundary(power=Pulse(high="10 uW", width="1 ns")).power == Pulse(high=1e-5, low=0, width=1e-9)
    with pytest.raises(InputError, match="conductivity: must be above 0"):
        Material(conductivity=Table("T", [1, 2], [1, -1]))
    with pytest.raises(InputError, match=r"temperature\.pulse\.low: a temperature needs its unit"):
        Boundary(temperature=Pulse(high=400, width=1))


def test_callables():
    point = {"T": np.array([100.0, 400.0]), "x": 2.0}
    for function in (lambda T, x: x * np.sqrt(T), lambda x, T, n=0.5: x * math.pow(T, n) if T > 0 else 0):
        law = Material(conductivity=function).conductivity
        assert law.names == {"T", "x"}
        assert law(point) == pytest.approx([20, 40])
        assert law.slope(point) == pytest.approx([0.1, 0.05], rel=1e-8)
    assert Function(lambda T: 3)(point).tolist() == [3, 3]
    with pytest.raises(InputError, match="conductivity: the callable takes 'temp'"):
        Material(conductivity=lambda temp: temp)
