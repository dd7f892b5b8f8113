import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from noisemap.methods.rail.emission import rail_power
from noisemap.methods.rail.emission.bridges import default_surcharges, power_on_steel
from noisemap.methods.rail.emission.power import train_groups
from noisemap.methods.sources.switches import switch_lengths
from noisemap.methods.tables import table
from noisemap.model.acoustics import decibels, energy
from noisemap.model.notes import InputError
from noisemap.model.rail_layers import ROUGHNESS_COLUMNS

from helpers.rail_scenes import codes, per_band, rail, rail_model, train

REFERENCE_RAIL = np.arange(13, -16, -1)


def levels(rails=None, trains=None, **layers):
    """L_E by day as [height, band]."""
    model = rail_model(rails=[rail(**rails or {})], trains=[train(**trains or {})], **layers)
    return decibels(rail_power(model)[0, :, 0])


def gain(rails, trains=None, **layers):
    """What these columns add at the top of the rail."""
    return levels(rails, trains, **layers)[0] - levels({"track": rails.get("track", 1)}, trains)[0]


def spectrum(name, values, **columns):
    return {"id": name, **dict(zip(ROUGHNESS_COLUMNS, values, strict=True)), **columns}


@pytest.mark.parametrize(
    ("rails", "trains", "low", "axle"),
    [
        ({}, {}, "60.0 71.0 86.0 92.0 92.0 90.0 84.0 72.0", "54.0 65.0 80.0 86.0 86.0 84.0 78.0 66.0"),
        (
            {"track": 3, "joints": 4, "switch_length": 30},
            {"category": 4, "speed": 80, "braking": 1},
            "57.7 81.0 95.8 100.0 97.6 94.0 90.1 77.7",
            "57.7 81.0 95.8 100.7 101.1 99.5 98.7 86.4",
        ),
        (
            {"track": 14},
            {"category": 10, "speed": 20},
            "45.3 69.5 83.2 85.1 87.6 84.0 70.9 57.8",
            "53.0 70.9 72.2 72.8 76.0 75.8 74.8 61.8",
        ),
    ],
)
def test_check_values(rails, trains, low, axle):
    found = levels(rails, trains)
    assert_allclose(found[:2], np.array([low.split(), axle.split()], dtype=float), atol=0.051)
    assert np.isneginf(found[2:]).all()


def test_check_value_of_optimised_roughness():
    found = gain({"roughness": "geoptimaliseerdTot200kmu"}, {"speed": 140})
    assert_allclose(found, [0.00, -0.04, -1.19, -1.49, -2.59, -2.75, -2.24, -1.90], atol=0.006)


def test_high_speed_stock_has_five_heights_and_no_track_correction_at_the_axle():
    # At 1000 Hz and 200 km/h, where W is −3.2 dB; C_bb of Rheda track is 7 dB there.
    rolling, aero, cooling = 62 + 19 * math.log10(200), -26 + 50 * math.log10(200), 84
    upper = decibels(energy(aero) + energy(cooling))
    axle = decibels(energy(rolling) * (1 - 10**-0.32) + energy(aero))
    found = levels({"track": 11}, {"category": 9, "speed": 200})[:, 4]
    assert_allclose(found, [rolling - 3.2 + 7, axle, upper, upper - 3, aero - 3])


def test_high_speed_stock_moves_its_rolling_noise_up_with_speed():
    found = levels(trains={"category": 9, "speed": 250})[0, 4]
    assert found == pytest.approx(62 + 19 * math.log10(250) - 3.2 - 1.5 * math.pi / 4)


@pytest.mark.parametrize(("speed", "rolling", "motor"), [(59, (68, 10), (62, 10)), (60, (51, 20), (9, 40))])
def test_motor_noise_and_speed_ranges_without_track_correction(speed, rolling, motor):
    rolling, motor = (a + b * math.log10(speed) for a, b in (rolling, motor))
    found = levels({"track": 4}, {"category": 3, "speed": speed})[:2, 4]
    assert_allclose(found, [rolling - 1 + 8, decibels(energy(rolling - 7 + 8) + energy(motor))])


def test_braking_units_add_brake_noise_to_their_rolling_noise():
    rolling = 40 + 25 * 2
    found = levels(trains={"category": 1, "braking": 0.25, "units": 4})[:2, 6] - 10 * math.log10(4)
    assert_allclose(found, [rolling - 1, decibels(energy(rolling - 7) + energy(rolling + 8) / 4)])


def test_a_braking_tram_takes_the_axle_row():
    axle = 29 + 25 * 2
    found = levels(trains={"category": 10, "braking": 1})[1, 4]
    assert found == pytest.approx(decibels(energy(axle) + energy(axle + 5)))


@pytest.mark.parametrize("category", range(1, 13))
def test_every_category_emits_from_its_minimum_to_its_maximum_speed(category):
    lowest = 30 if category == 10 else 40
    highest = (140, 160, 160, 100, 140, 120, 100, 160, 300, 100, 100, 160)[category - 1]
    standing, slow, faster, fast = (
        levels(trains={"category": category, "speed": speed}) for speed in (0, lowest, lowest + 1, highest)
    )
    assert_allclose(standing, slow)
    assert energy(slow[0]).sum() < energy(faster[0]).sum() < energy(fast[0]).sum()
    with pytest.raises(InputError, match=rf"trains, feature 0, column 'speed'.*above {highest} km/h"):
        levels(trains={"category": category, "speed": highest + 1})


def test_a_group_without_units_may_have_any_speed():
    assert not rail_power(rail_model(trains=[train(units=0, speed=999)])).any()


@pytest.mark.parametrize("track", range(1, 17))
def test_every_track_type_adds_its_row(track):
    expected = table("rail/track_correction").iloc[track - 1, 2:].to_numpy(float) + (5 if track >= 13 else 0)
    assert_allclose(levels({"track": track})[:2] - levels()[:2], [expected, expected], atol=1e-9)


@pytest.mark.parametrize(("joints", "per_metre"), [(2, 1 / 30), (3, 1 / 20), (4, 3 / 20)])
def test_joints_replace_roughness(joints, per_metre):
    found = gain({"track": 3, "joints": joints, "switch_length": 20, "roughness": "optimised_below_200_kmh"})
    assert_allclose(found, decibels(1 + per_metre * np.array([3, 40, 20, 3, 0, 0, 0, 0])), atol=1e-9)


@pytest.mark.parametrize(
    ("columns", "change"),
    [
        ({"roughness": "trambaanInNormaleConditie"}, 0),
        ({"roughness": "geslepenTrambaan"}, -2),
        ({"tram_condition": 1.5}, -3.5),
        ({"roughness": "optimised_below_200_kmh"}, 0),
    ],
)
def test_condition_of_tram_track(columns, change):
    assert_allclose(gain({"track": 13, **columns}), change, atol=1e-9)


def test_joints_replace_the_condition_of_tram_track():
    assert gain({"track": 13, "joints": 2})[-1] == pytest.approx(-5)


def test_measured_rail_and_wheel_roughness():
    # A wheel as rough as the reference rail, on a rail three times as rough: (3 + 1) / (1 + 1).
    spectra = [spectrum("m", REFERENCE_RAIL + 10 * math.log10(3)), spectrum("w", REFERENCE_RAIL, wheel_category=11)]
    assert_allclose(gain({"roughness": "m"}, {"category": 11}, roughness_spectra=spectra), 10 * math.log10(2))


def test_a_wavelength_of_10_mm_sounds_at_2500_hz_at_90_kmh():
    rough = REFERENCE_RAIL + 20 * (np.array(ROUGHNESS_COLUMNS) == "mm_10")
    found = gain({"roughness": "m"}, {"speed": 90}, roughness_spectra=[spectrum("m", rough)])
    assert_allclose(found, decibels([1, 1, 1, 1, 1, (2 + 101 / 2) / 3, 1, 1]), atol=0.15)


def test_category_11_ignores_roughness_and_says_so():
    model = rail_model(rails=[rail(roughness="optimised_below_200_kmh")], trains=[train(category=11)])
    assert_allclose(decibels(rail_power(model)[0, :2, 0]), levels(trains={"category": 11})[:2])
    assert "no-wheel-roughness" in codes(model)


def test_correction_applies_to_every_height():
    trains = {"category": 9, "speed": 300}
    assert_allclose(levels({"correction": -1.5}, trains) - levels(trains=trains), -1.5)


def test_switch_length_follows_one_route():
    lines = {
        "front": "0 0, 10 0",
        "straight": "35 0, 10 0",
        "branch": "10 0, 34 7",
        "plain": "35 0, 99 0",
        "given": "200 0, 205 0",
    }
    rails = [rail(f"LINESTRING ({xy})", id=name, joints=1 if name == "plain" else 4) for name, xy in lines.items()]
    rails[-1]["switch_length"] = 42
    model = rail_model(rails=rails)
    assert_allclose(switch_lengths(model["rails"], model.notes), [35, 35, 35, np.nan, 42])
    assert "switch-length" in codes(model)


groups = st.builds(
    train,
    rail_id=st.sampled_from("ab"),
    period=st.sampled_from(["day", "avond", "night"]),
    category=st.integers(1, 12),
    units=st.floats(0, 100),
    speed=st.floats(0, 100),
    braking=st.floats(0, 1),
)


@settings(max_examples=5)
@given(st.lists(groups, min_size=2, max_size=4))
def test_groups_add_up_by_energy(trains):
    rails = [rail(), rail(id="b", track=7, roughness="optimised_above_200_kmh")]
    apart = sum(rail_power(rail_model(rails=rails, trains=[one])) for one in trains)
    assert_allclose(rail_power(rail_model(rails=rails, trains=trains)), apart)


def test_the_trains_of_a_rail_without_length_are_left_out_with_it():
    model = rail_model(rails=[rail(), rail("LINESTRING (0 0, 0 0)", id="b")], trains=[train(), train(rail_id="b")])
    assert_allclose(rail_power(model), rail_power(rail_model()))


def test_trains_go_to_their_rail_and_period():
    model = rail_model(rails=[rail(), rail(id="b")], trains=[train(rail_id="b", period="nacht")])
    assert np.argwhere(rail_power(model).sum(axis=(1, 3))).tolist() == [[1, 2]]
    assert "no-trains" in codes(model)


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ({"trains": [train(rail_id="z")]}, "column 'rail_id': 'z' is not the id of a rail"),
        ({"trains": []}, "there are no trains"),
        ({"rails": [rail(roughness="referenze")]}, "feature a, column 'roughness'.*Did you mean 'reference'"),
        ({"roughness_spectra": [{"id": "m", "mm_1": 0}] * 2}, "id occurs twice"),
        (
            {"rails": [rail(roughness="optimised_below_200_kmh")], "roughness_spectra": [{"wheel_category": 8}]},
            "Give all 29",
        ),
    ],
)
def test_bad_input_is_named(layers, message):
    with pytest.raises(InputError, match=message):
        rail_power(rail_model(**layers))


def on_steel(surcharges, trains=None, **bridge):
    """The power of the trains and of the structure by day, and the model."""
    bridges = [{"wkt": "POLYGON ((0 -5, 50 -5, 50 5, 0 5, 0 -5))", "id": "br", "steel": True, **bridge}]
    rows = [{"bridge_id": "br", "category": c, "speed": v, **per_band("surcharge", dB)} for c, v, dB in surcharges]
    model = rail_model(rails=[rail(track=4)], trains=[train(**trains or {})], bridges=bridges, bridge_surcharges=rows)
    power, structure = power_on_steel(model, train_groups(model), np.array([0]), np.array([0]))
    return power[0, :, 0], structure[0, 0, 0], model


def test_a_steel_bridge_divides_its_surcharge_by_the_filter_on_track_1():
    power, structure, model = on_steel([(8, None, 10)], **per_band("filter", 10 * math.log10(0.25)))
    assert_allclose(power, energy(levels()) * 7.5)
    assert_allclose(structure, energy(levels()).sum(axis=0) * 2.5)
    assert not codes(model)


def test_without_a_filter_the_structure_has_all_rolling_noise_but_no_brake_noise():
    power, structure, model = on_steel([(8, None, 10)], {"braking": 1})
    assert_allclose(structure, energy(levels()).sum(axis=0) * 10)
    assert_allclose(power, energy(levels(trains={"braking": 1})) - energy(levels()))
    assert codes(model) == {"bridge-filter"}


@pytest.mark.parametrize(
    ("surcharges", "chosen", "code"),
    [
        ([(4, None, 12), (8, 60, 3), (8, 90, 5)], 5, "bridge-filter"),
        ([(8, 60, 3)], 3, "surcharge-speed"),
        ([(4, None, [20, 0, 0, 0, 0, 0, 0, 0]), (9, None, 6), (1, None, 2)], 6, "borrowed-surcharge"),
    ],
)
def test_choice_of_surcharge(surcharges, chosen, code):
    _, structure, model = on_steel(surcharges)
    assert_allclose(structure, energy(levels() + chosen).sum(axis=0))
    assert codes(model) == {"bridge-filter", code}


def test_default_surcharges():
    assert [values[3] for values in default_surcharges().values()] == [10, 12, 10, 5, 8, 5]
    assert_allclose(on_steel([], deck="embedded")[1], energy(levels() + 8).sum(axis=0))
