"""What the propagation from a wind turbine adds to that from industry."""

import math

import pytest
from pytest import approx

from helpers.industry_scenes import SPECTRUM, alone, calculation, direct, levels, per_band, point, scene


@pytest.mark.parametrize(("bearing", "factor"), [(45, 0.5), (135, 1), (225, 1.5), (0, 1 - 0.5 * math.sqrt(0.5))])
def test_turbines_have_their_own_meteo_term(bearing, factor):
    model = scene(wind_turbines=[point(0, 0, height=95.0, **per_band("le", SPECTRUM))])
    x, y = 2000 * math.sin(math.radians(bearing)), 2000 * math.cos(math.radians(bearing))
    as_industry = direct(alone(height=95.0), x, y, 5)
    expected = as_industry["lday"] + as_industry["meteo"] - 5 * (1 - 10 * 100 / 2000) * factor
    assert levels(model, (x, y, 5), layer="wind_turbines")[0] == approx([expected] * 3, abs=1e-3)
    assert direct(model, x / 2.1, y / 2.1, 5, layer="wind_turbines")["meteo"] == 0
    assert [note.code for note in model.notes if note.severity == "provisional"] == ["wind-turbines-draft"]


def test_a_receiver_too_near_a_turbine_is_named():
    turbine = point(0, 0, height=95.0, rotor_diameter=110.0, **per_band("le", SPECTRUM))
    model = scene(wind_turbines=[turbine], receivers=[point(149, 0, id="near"), point(151, 0, id="far")])
    calculation(model, "wind_turbines")
    assert [note.features for note in model.notes if note.code == "near-turbine"] == [("near",)]
