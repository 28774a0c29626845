import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from validation.common.words import MISSING, amount, listed, number, plus_minus


@given(st.floats(allow_nan=False, allow_infinity=False, min_value=-1e300, max_value=1e300))
def test_a_number_keeps_three_figures(value):
    assert float(number(value)) == pytest.approx(value, rel=5.1e-3, abs=1e-320)


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (312.4, "m", "+312 m"),
        (-1142.0, "m", "-1.14 km"),
        (0.5, "degree", "+0.500 deg"),
        (2.0, "1", "+2.00"),
        (math.nan, "K", MISSING),
    ],
)
def test_an_amount_has_its_sign_and_unit(value, unit, text):
    assert amount(value, unit, signed=True) == text


@pytest.mark.parametrize(
    ("value", "sigma", "text"),
    [
        (171.3871, 0.0234, "171.387 ± 0.023"),
        (9577.2, 141.0, "9577 ± 141"),
        (-0.001, 0.5, "0.00 ± 0.50"),
        (2.6137e-5, 4.8e-7, "(2.614 ± 0.048)e-5"),
        (305.0, 0.0, "305"),
        (math.nan, 1.0, MISSING),
    ],
)
def test_a_value_is_rounded_to_its_sigma(value, sigma, text):
    assert plus_minus(value, sigma) == text


def test_a_list_reads_as_prose():
    assert [listed(list(letters)) for letters in ("a", "ab", "abc")] == ["a", "a and b", "a, b and c"]
