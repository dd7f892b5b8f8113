"""Source power by hand, and by the round trip through method II.8."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import noisemap
from noisemap import InputError

from helpers.measurements import BANDS, POWER, bands, heard, statuses


def powers(*rows):
    table = pd.DataFrame([{"id": "a", **row} for row in rows])
    return noisemap.source_power(table).iloc[0][[f"lw_{band}" for band in BANDS]].to_numpy(dtype=float)


def close(expected, margin=0.01):
    return pytest.approx(np.broadcast_to(expected, 9), abs=margin, nan_ok=True)


@pytest.mark.parametrize(
    ("method", "sphere", "distance", "expected"),
    [
        ("II.2", "whole", 10, 100.99),
        ("II.2", "half", 10, 98.99),
        ("I.2", "half", 50, 112.97),
        # 4π 100² is 50.99 dB, and the air is that of table 3.1.
        ("II.2", "whole", 100, 120.99 + np.array([0.002, 0.007, 0.025, 0.076, 0.16, 0.29, 0.62, 1.9, 6.7])),
        ("II.2", "half", 20, 107.01 + np.array([-6, -6, -1.995, -1.985, -1.968, -1.942, -1.876, -1.62, -0.66])),
    ],
)
def test_a_concentrated_source(method, sphere, distance, expected):
    assert powers({"method": method, "sphere": sphere, "distance": distance, **bands("lp", 70)}) == close(expected)


@pytest.mark.parametrize(("ground", "distance"), [(0, 30), (1, 30), (0.5, 120), (1, 400)])
def test_a_source_computed_at_a_distant_microphone_gives_its_power_back(ground, distance):
    hm = min(2 + 0.1 * distance, 10)
    level = heard([(0, 0, 2)], [((distance**2 - (hm - 2) ** 2) ** 0.5, 0, hm)], ground)[0]
    survey = {"method": "II.2", "sphere": "half", "distance": distance, "height": 2, "microphone_height": hm}
    assert powers(survey | {"ground": ground} | bands("lp", level)) == close(POWER, 0.03)


def test_a_high_source_gives_its_power_back_on_a_whole_sphere():
    level = heard([(0, 0, 20)], [(4, 0, 20)], 1)[0]
    assert powers({"method": "II.2", "sphere": "whole", "distance": 4, **bands("lp", level)}) == close(POWER, 0.3)


def test_a_machine_gives_its_power_back_on_a_box_around_it():
    """A point source is seen aslant from a box, and II.8 adds 2 dB for the ground where the box counts on 3."""
    side = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]
    walls = [(*xy, z) for a in (-1, 0, 1) for xy in ((a, 1.5), (a, -1.5), (1.5, a), (-1.5, a)) for z in (0.4, 1.1)]
    levels = heard([(0, 0, 0.3)], [*((*xy, 1.5) for xy in side), *walls], 0)
    facts = {"method": "II.3", "shape": "machine", "area": 27, "reference_area": 3}
    areas = [1] * 9 + [0.75] * 24
    found = powers(
        *(facts | {"part_area": area} | bands("lp", level) for area, level in zip(areas, levels, strict=True))
    )
    assert found[2:] == pytest.approx(POWER[2:], abs=1)


def test_a_plant_gives_its_power_back_on_a_contour():
    """ISO 8297 states −3.5 to +3 dB for the nearest contour. The two lowest bands have 4 dB more ground in II.8."""
    grid = np.arange(-16, 17, 8)
    sources = [(x, y, 3) for x in grid for y in grid]
    ring = [(*xy, 5) for a in (-30, -15, 0, 15) for xy in ((a, -30), (30, a), (-a, 30), (-30, -a))]
    facts = {
        "method": "II.4",
        "area": 3600,
        "reference_area": 1600,
        "length": 240,
        "microphone_height": 5,
        "distance": 11,
    }
    found = powers(*(facts | bands("lp", level) for level in heard(sources, ring, 0)))
    assert found[2:] == pytest.approx(POWER[2:] + 10 * np.log10(25), abs=2)


def test_the_contour_by_hand_with_a_capped_point():
    facts = {
        "method": "II.4",
        "area": 1600,
        "reference_area": 400,
        "length": 160,
        "microphone_height": 5,
        "distance": 8,
    }
    found = powers(facts | {"angle": 60} | bands("lp", 70), *[bands("lp", 60)] * 9)
    # The mean is 62.79, so 70 becomes 67.79 and the mean 61.76. Then 10 lg 4000, lg 0.1, 1 dB and 20 m of air.
    assert found[5] == pytest.approx(61.76 + 36.02 - 1 + 1 + 0.058, abs=0.01)


@pytest.mark.parametrize(
    ("facts", "expected"),
    [
        ({"method": "I.3", "shape": "opening", "area": 10}, 80 + 10 - 1 + 3),
        ({"method": "I.3", "shape": "plate", "area": 10, "angle": 100}, 80 + 10 - 1 - 2),
        ({"method": "I.3", "shape": "machine", "area": 10}, 80 + 10 - 1),
        ({"method": "II.3", "shape": "opening", "area": 10}, 80 + 10 - 3),
        ({"method": "II.3", "shape": "machine", "area": 100, "reference_area": 60, "walls": 2}, 80 + 20 - 1 + 6.02),
        ({"method": "II.3", "shape": "pipe", "area": 100, "reference_area": 30}, 80 + 20),
    ],
)
def test_measuring_surfaces(facts, expected):
    assert powers(facts | bands("lp", 80)) == close(expected)


def test_intensity_inwards_is_subtracted():
    assert powers({"method": "II.5", "area": 3, **bands("li", 70)}, {"area": 10, **bands("li", -60)}) == close(73.01)


def test_vibration_is_averaged_over_a_part_and_summed_over_the_parts():
    side = {"method": "II.6", "part": "side", "area": 10, "radiation": 0.1}
    rows = side | bands("lv", 100), side | bands("lv", 110), {"part": "lid", "area": 1, **bands("lv", 100)}
    assert powers(*rows) == close(10 * np.log10(5.5e10 + 1e10) - 34)


def test_a_wall_of_parts_with_tabled_given_and_measured_insulation(caplog):
    wall = {"method": "II.7", "area": 100, "diffusion": 5, **bands("lp", 90)}
    glass = np.array([np.nan, np.nan, 19, 23, 26, 30, 32, 28, np.nan])
    assert powers(wall | {"construction": "g1"}) == close(105 - glass)
    assert "r_31, r_63, r_8000" in caplog.text
    assert powers(wall | bands("outside", 57), {"area": 10, **bands("r", 20)}) == close(78.01)
    assert powers(wall | bands("outside", 60) | {"absorbing": "ja"}) == close(75)


def test_substitution():
    first = {"method": "II.9", **bands("speaker", 100), **bands("heard", 60), **bands("lp", 45)}
    assert powers(first, bands("heard", 50)) == close(45 + 100 - 57.40)


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.floats(30, 110), st.floats(3.1, 30))
def test_the_background_that_was_added_is_taken_off(level, margin):
    total = 10 * np.log10(10 ** (level / 10) * (1 + 10 ** (-margin / 10)))
    facts = {"method": "II.2", "sphere": "whole", "distance": (4 * np.pi) ** -0.5}
    assert powers(facts | bands("lp", total) | bands("background", level - margin)) == close(level)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (bands("background", 68), "over 3 dB"),
        ({"background_63": 69.5}, "over 7 dB in a band"),
        ({"background_63": 75}, "over 7 dB in a band"),
        ({"sphere": None}, "feature a, column 'sphere': Is empty"),
        ({"distance": 0}, "Is 0"),
        ({"method": "II.8"}, "not understood"),
        ({"method": "II.7", "area": 1, "construction": "G99"}, "no known construction"),
        ({"sphere": "half", "distance": 30, "ground": 1}, "column 'height'"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        powers({"method": "II.2", "sphere": "whole", "distance": 5, **bands("lp", 70)} | change)


def test_each_condition_is_met_failed_or_not_given(tmp_path):
    row = {"id": "a", "method": "II.2", "sphere": "whole", "distance": 5, "size": 4, "height": 12, **bands("lp", 70)}
    found = statuses("survey", pd.DataFrame([row]))
    assert [found[name] for name in ("R ≤ 0.5 hb", "R ≥ 1.5 d", "No screens or reflectors")] == [
        "met",
        "failed",
        "not_given",
    ]


def turbine(**facts):
    """50 + 2 V − 0.01 V³ in each band on the board, over a background that rises with the wind."""
    hub = np.linspace(2.6, 10.4, 40)
    wind, own = 0.7 * hub, 50 + 2 * hub - 0.01 * hub**3
    total = 10 * np.log10(10 ** (own / 10) + 10 ** ((40 + wind + 0.1 * wind**2) / 10))
    running = pd.DataFrame({"hub_wind": hub, "wind": wind, **bands("lp", [total] * 9)})
    quiet = pd.DataFrame({"stopped": "yes", "wind": [1, 4, 8], **bands("lp", [[41.1, 45.6, 54.4]] * 9)})
    usual = {"method": "turbine", "distance": 100, "cut_in": 3, "rated": 10, "cut_out": 20}
    return pd.concat([running, quiet], ignore_index=True).join(pd.DataFrame([usual | facts]))


def test_a_turbines_curve_is_recovered_and_held_above_rated():
    curve = noisemap.source_power(turbine()).set_index("wind_speed")
    speed = np.minimum(np.arange(3, 21), 10)
    # The annex's own short form of 1.6: + 5 + 20 lg R.
    assert curve["lw_500"].tolist() == pytest.approx(50 + 2 * speed - 0.01 * speed**3 + 5 + 40, abs=0.01)
    assert curve.index.tolist() == list(range(3, 21))


def test_thin_air_means_more_wind_for_the_same_power():
    curve = noisemap.source_power(turbine(temperature=14.85, pressure=101.3 / 1.05**3)).set_index("wind_speed")
    assert curve.loc[6, "lw_500"] == pytest.approx(50 + 2 * 6 / 1.05 - 0.01 * (6 / 1.05) ** 3 + 45, abs=0.01)


def test_a_turbines_directivity():
    ring = pd.DataFrame(
        {"position": range(1, 7), "lp": [60, 57, 57, 54, 57, 57], "distance": [100] * 3 + [200, 100, 100]}
    )
    curve = noisemap.source_power(pd.concat([turbine(), ring], ignore_index=True))
    assert curve["directivity"].iloc[0] == pytest.approx((-12 - 6 + 6.02) / 6, abs=0.01)


def test_enforcement_takes_totals_in_one_wind_class():
    rows = pd.DataFrame({"method": "turbine", "distance": 100, "hub_wind": [7.6, 7.7, 7.8, 7.9, 8.1, 8.3]})
    curve = noisemap.source_power(rows.assign(lp=50 + rows["hub_wind"]))
    assert curve[["wind_speed", "lwa"]].iloc[0].tolist() == pytest.approx([8, 58 + 45], abs=0.01)
