import numpy as np
import pytest
import shapely

from noisemap.methods.cnossos.emission.rail import BRIDGE, HIGH_AERODYNAMIC, HIGH_TRACTION, rail_power
from noisemap.methods.cnossos.emission.rail_track import describe_track
from noisemap.methods.cnossos.emission.road import Stretches, gradient_correction, road_power
from noisemap.model.acoustics import decibels, energy
from noisemap.model.notes import InputError

from helpers.cnossos_scenes import A_WEIGHTS, model_of, road


def road_levels(temperature=20.0, crossing=0, distance=np.inf, **columns):
    model = model_of(roads=[road((0, 0), (100, 0), **columns)])
    stretches = Stretches(np.array([0]), np.array([crossing]), np.array([distance]))
    return decibels(road_power(model["roads"], stretches, temperature, model.notes)[0, 0]) - A_WEIGHTS


def plus(*levels):
    return decibels(energy(levels).sum(axis=0))


def test_light_vehicles_at_50():
    assert road_levels() == pytest.approx([80.26, 72.32, 71.95, 74.57, 79.52, 77.26, 68.54, 60.37], abs=0.006)


def test_every_correction_for_heavy_vehicles_at_1000_hz():
    """Category 3 at 80 km/h on single-layer ZOAB, 25 m from traffic lights, up 4% at 10 °C."""
    rolling = 105.3 + 33.7 * np.log10(8 / 7) - 5.2 + 0.2 * np.log10(8 / 7) - 4.0 * 0.75 + 0.04 * 10
    propulsion = 104.6 + 6.2 / 7 - 5.2 + 9.0 * 0.75 + 4 / 0.8 * 0.8
    traffic = {"lv_day": 0.0, "zv_day": 80.0, "speed": 80.0, "surface": "2", "slope": 4.0, "one_way": True}
    assert road_levels(10.0, 0, 25.0, **traffic)[4] == pytest.approx(plus(rolling, propulsion) - 30)


def test_two_way_traffic_climbs_and_descends_in_halves():
    up, down = (road_levels(slope=slope, one_way=True) for slope in (9.0, -9.0))
    assert road_levels(slope=9.0) == pytest.approx(plus(up, down) - decibels(2))


def test_below_20_only_the_density_rises():
    assert road_levels(speed=10.0) == pytest.approx(road_levels(speed=20.0) + decibels(2))


def test_mopeds_have_propulsion_noise_only():
    assert road_levels(lv_day=0.0, moped_day=35.0, speed=35.0)[0] == pytest.approx(93.0 - 4.2 / 2 - 30)


@pytest.mark.parametrize(
    ("category", "slope", "expected"),
    [("1", -20, 6), ("1", -6, 0), ("1", 2, 0), ("1", 5, 1), ("2", -11, 3), ("2", 3, 1.5), ("3", -6, 1.6), ("4b", 9, 0)],
)
def test_gradient_at_50(category, slope, expected):
    assert gradient_correction(category, np.array(float(slope)), np.array(50.0)) == pytest.approx(expected)


def test_a_surface_without_cnossos_values_is_refused():
    with pytest.raises(InputError, match=r"'own mix' is no surface of CNOSSOS table 2\.2\.d"):
        road_levels(surface="own mix")


def rail_levels(train=(), rail=(), bridge=-1, **layers):
    """Unweighted, by day, as [part, band], for 90 vehicles an hour at 90 km/h: 30 dB below one vehicle."""
    rails = [{"geometry": shapely.LineString([(0, 0), (100, 0)]), "track": 1, "joints": 1} | dict(rail)]
    trains = [{"rail_id": "1", "period": "day", "category": 2, "units": 90.0, "speed": 90.0} | dict(train)]
    model = model_of(rails=rails, trains=trains, **layers)
    track = describe_track(model, np.array([0]), np.array([bridge]))
    return decibels(rail_power(model, track)[0, :, 0]) - A_WEIGHTS


# At 90 km/h, 1000 Hz reads the tables at 25 mm. Category 2 has four axles and no traction noise.
ROUGHNESS = plus(-3.0, 10.5) - 8.7
ROLLING = ROUGHNESS + plus(104.4, 94.9) + decibels(4) - 30


def test_rolling_noise():
    assert rail_levels()[1, 4] == pytest.approx(ROLLING)


def test_roughness_between_two_wavelengths():
    """At 81 km/h 1000 Hz lies halfway between 20 and 25 mm."""
    rail, wheel, contact = (plus(*pair) - decibels(2) for pair in ((-5, -3), (12.3, 10.5), (-12.2, -8.7)))
    expected = plus(rail, wheel) + contact - ROUGHNESS + ROLLING
    assert rail_levels({"speed": 81.0, "units": 81.0})[1, 4] == pytest.approx(expected)


def test_joints_add_impact_noise_from_50_upwards():
    expected = plus(ROUGHNESS, -3.0 + decibels(3.3)) - ROUGHNESS + ROLLING
    assert rail_levels(rail={"joints": 2})[1, 4] == pytest.approx(expected)
    assert rail_levels({"speed": 45.0}, {"joints": 2})[:3] == pytest.approx(rail_levels({"speed": 45.0})[:3])


@pytest.mark.parametrize(("radius", "surcharge"), [(300.0, 8), (400.0, 5), (501.0, 0)])
def test_squeal(radius, surcharge):
    assert rail_levels(rail={"radius": radius})[1, 4] == pytest.approx(ROLLING + surcharge)


def test_a_steel_bridge_takes_track_and_spectrum_from_its_surcharge():
    deck = [{"geometry": shapely.box(0, -5, 100, 5), "steel": True}]
    surcharges = [{"bridge_id": "1", "category": 8, "surcharge_500": 11.0, "surcharge_1000": 9.4}]
    levels = rail_levels(bridge=0, bridges=deck, bridge_surcharges=surcharges)
    assert levels[1, 4] == pytest.approx(ROLLING + plus(111.8, 94.9) - plus(104.4, 94.9))
    thirds = plus(plus(-0.8, 8.9) - 5.4 + 107.1, ROUGHNESS + 109.8, plus(-5.0, 12.3) - 12.2 + 112.0)
    assert levels[BRIDGE, 4] == pytest.approx(thirds + decibels(4) - 30, abs=0.05)
    with pytest.raises(InputError, match="surcharges for category 8"):
        rail_levels(bridge=0, bridges=deck)


def test_idling_is_traction_noise_for_part_of_the_period():
    levels = rail_levels({"category": 5, "units": 0.0, "speed": 0.0, "idling": 3.0})
    assert levels[HIGH_TRACTION, 0] == pytest.approx(109 + decibels(3) + decibels(3 / 12 / 100))


@pytest.mark.parametrize("category", range(1, 13))
def test_every_category_has_its_wheel_roughness_and_it_can_be_replaced(category):
    slow = {"category": category, "speed": 30.0}
    rough = [{"vehicle": f"cat_{category}", "wavelength": 12.5, "roughness": 30.0}]
    usual, replaced = rail_levels(slow)[:3], rail_levels(slow, wheel_roughness=rough)[:3]
    assert np.isfinite(usual).all()
    assert (replaced - usual).max() > 10


def test_a_fast_train_has_aerodynamic_noise():
    levels = rail_levels({"category": 9, "speed": 300.0, "units": 3.0})
    assert levels[HIGH_AERODYNAMIC, 0] == pytest.approx(129 + decibels(3) - 50)


def test_track_bb3_is_refused_until_another_is_named():
    with pytest.raises(InputError, match="no spectrum for track bb3"):
        rail_levels(rail={"track": 3})
    assert rail_levels(rail={"track": 3, "cnossos_track": "bb1"})[1, 4] == pytest.approx(ROLLING)
