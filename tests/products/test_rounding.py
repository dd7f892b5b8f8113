from decimal import ROUND_HALF_EVEN, Decimal

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from noisemap.products.rounding import one_decimal, whole_decibels


def test_a_half_goes_to_the_even_number():
    assert whole_decibels([52.5, 53.5, 53.49, 52.501]).tolist() == [52, 54, 53, 53]
    assert one_decimal([60.05, 60.15, 60.25, 60.051]).tolist() == [60.0, 60.2, 60.2, 60.1]


def test_no_level_stays_no_level_and_zero_has_no_sign():
    assert np.array_equal(one_decimal([np.nan, -np.inf]), [np.nan, -np.inf], equal_nan=True)
    assert str(one_decimal(-0.01)) == "0.0"


@given(st.integers(-20_000, 20_000))
def test_it_equals_decimal_arithmetic(hundredths):
    exact = Decimal(hundredths) / 100
    assert one_decimal(float(exact)) == float(exact.quantize(Decimal("0.1"), ROUND_HALF_EVEN))
    assert whole_decibels(float(exact)) == float(exact.quantize(Decimal(1), ROUND_HALF_EVEN))
