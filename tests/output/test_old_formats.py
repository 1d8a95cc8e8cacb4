"""Files of each released format open whole. They are never regenerated: a new format adds a folder."""

from pathlib import Path

import pytest

import finheat

FORMAT_1 = Path(__file__).with_name("format-1")


def test_a_result_and_a_case_of_format_1():
    result = finheat.load_result(FORMAT_1)
    assert result.heat_rate == 6.99050898519322
    assert result.case.geometry == finheat.load(FORMAT_1 / "case.toml").geometry
    assert result.field.temperature.max() == result.max_temperature
    assert result.profile["temperature"][-1] == result.tip_temperature
    assert finheat.solve(result.case).heat_rate == pytest.approx(result.heat_rate, rel=result.error_estimate)
