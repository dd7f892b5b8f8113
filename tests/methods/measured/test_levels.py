"""Levels at a receiver. The printed examples are those of module D of the Handleiding industrielawaai (1999, 2004)."""

import numpy as np
import pandas as pd
import pytest

import noisemap
from noisemap import InputError

from helpers.measurements import BANDS, POWER, X, Y, bands, heard, industry, statuses

RATED = ["lar_lt_day", "lar_lt_evening", "lar_lt_night"]


def hours(day, evening, night):
    return {"hours_day": day, "hours_evening": evening, "hours_night": night}


def assessed(kind, *rows, **common):
    found = noisemap.measured(kind, pd.DataFrame([common | row for row in rows]))
    return found["assessment"].iloc[0], found["shares"].set_index("id")


def test_example_1_the_flour_mill():
    mill, ship = {"id": "mill", "height": 15, "distance": 150}, {"id": "ship", "height": 1.5, "distance": 80}
    rows = [mill | {"lp": 45, "lamax": 47.2}, mill | {"lp": 43, "lamax": 45}]
    rows += [ship | hours(0, 0, 0.25) | {"lp": 57, "lamax": 60.1}, ship | {"lp": 55, "lamax": 59.4}]
    total, shares = assessed("level", *rows, microphone_height=5)
    assert shares["li"].tolist() == pytest.approx([44.1, 56.1], abs=0.05)
    assert total[RATED].tolist() == pytest.approx([44.1, 44.1, 45.6], abs=0.05)
    assert total[["lar_lt_night_rounded", "letmaal", "lamax_day_rounded", "lamax_night_rounded"]].tolist() == [
        46,
        56,
        47,
        59,
    ]


def test_example_3_the_print_shop():
    """Its LAmax is printed as 65, without the Cg that the example itself asks for."""
    measured = {"air": {"lp": 42.8}, "fan": {"lp": 38.3}, "shredder": {"lp": 55.6, "lamax": 65.1}}
    states = {"A": (["air"], 90, 0, "no"), "B": (["air", "fan"], 560, 180, "no"), "C": (measured, 10, 0, "impulse")}
    rows = [
        {"id": f"{name} {state}", "penalty": penalty, **measured[name], **hours(day / 60, evening / 60, 0)}
        for state, (names, day, evening, penalty) in states.items()
        for name in names
    ]
    total, shares = assessed("level", *rows, background=35.1, facade="yes", distance=50, height=1, microphone_height=5)
    assert shares["li"].iloc[-3:].tolist() == pytest.approx([42.0, 35.5, 55.6], abs=0.05)
    assert total[RATED].tolist() == pytest.approx([42.3, 38.6, np.nan], abs=0.05, nan_ok=True)
    assert total["lamax_day_rounded"] == 62


def test_example_4_the_greenhouse():
    stack, grilles = (
        {"distance": 70, "receiver_distance": 140, "height": 10},
        {"distance": 60, "receiver_distance": 130, "height": 5},
    )
    tonal = hours(12, 2.8, 3.2) | {"penalty": "tonal"}
    rows = [stack | tonal | {"id": "stack", "lp": level} for level in (52.5, 53.5)]
    rows += [
        grilles | tonal | {"id": "grilles", "lp": both, "background": one} for both, one in ((56, 52.5), (57, 53.5))
    ]
    total, shares = assessed("level", *rows, microphone_height=5)
    assert shares["li"].tolist() == pytest.approx([46.7, 46.9], abs=0.1)
    assert total[RATED].tolist() == pytest.approx([54.2, 52.7, 50.2], abs=0.15)


def test_a_substitute_point_by_method_ii_gives_what_the_model_has_at_the_receiver():
    near, far = heard([(0, 0, 5)], [(60, 0, 5), (300, 0, 1.5)], 1)
    row = {"distance": 60, "receiver_distance": 300, "height": 5, "microphone_height": 5, "receiver_height": 1.5}
    _, shares = assessed("level", row | bands("lp", near), ground=1)
    assert shares["li"].iloc[0] == pytest.approx(10 * np.log10(np.sum(10 ** (far / 10))), abs=0.02)


@pytest.mark.parametrize(("room", "expected"), [("dwelling", 30 - 3.01), ("classroom", 30 - 0.97)])
def test_a_reverberant_room_is_corrected_downwards(room, expected):
    rows = [{"lp": 30, "reverberation": time} for time in (0.8, 1.0, 1.2)]
    total, _ = assessed("level", *rows, id="bar", room=room, adjoining="yes", facade="yes")
    assert total["lar_lt_day"] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("time", "wind", "others", "status"),
    [
        ("1-7-2025 12:00", 1.5, {}, "failed"),
        ("7-1-2025 12:00", 1.5, {}, "met"),
        ("2025-07-01 12:00", 1.5, {"wind_height": 2}, "met"),
        # The sun rises at 5:24.
        ("2025-07-01 06:15", 1.5, {}, "met"),
        ("2025-07-01 06:35", 1.5, {}, "failed"),
        ("2025-07-01T04:35Z", 1.5, {}, "failed"),
        ("2025-07-01 02:00", 0.5, {"cloud": 0}, "met"),
        ("2025-07-01 02:00", 5, {"wind_angle": -70}, "failed"),
        (None, 1.5, {}, "not_given"),
    ],
)
def test_the_meteo_window(time, wind, others, status):
    row = {"lp": 50, "distance": 100, "height": 2, "microphone_height": 5, "time": time, "wind": wind, "wind_angle": 30}
    assert statuses("level", pd.DataFrame([row | others]))["Within the meteo window"] == status


SCREEN = {
    "screen": "screen",
    "screen_distance": 5,
    "screen_height": 4,
    "screen_rise": 1,
    "screen_overlap": 8,
    "free_field": 1,
}


@pytest.mark.parametrize(
    ("change", "loss"),
    [
        ({}, 41.34),  # Example 5.
        ({"receiver_height": 1.5, "ground": 1}, 42.54),
        ({"wall_behind": "yes"}, 39.34),
        (SCREEN, 46.34),
        (SCREEN | {"screen_overlap": 7}, 41.34),
        (SCREEN | {"screen": "roof", "screen_overlap": 2}, 46.34),
        (SCREEN | {"screen": "bank"}, 41.34),
        (SCREEN | {"free_field": None}, 41.34),
    ],
)
def test_method_i(change, loss):
    total, _ = assessed(
        "transfer", {"lwa": 100, "lw_max": 106, "distance": 40, "height": 3, "receiver_height": 5} | change
    )
    assert total[["lar_lt_day", "lamax_day"]].tolist() == pytest.approx([100 - loss, 106 - loss], abs=0.01)


def test_a_loudspeakers_transfer_gives_the_level():
    row = {
        "distance": 40,
        "height": 3,
        "receiver_height": 5,
        **bands("lw", 90),
        **bands("speaker", 100),
        **bands("heard", 55),
    }
    assert assessed("transfer", row)[0]["lar_lt_day"] == pytest.approx(45 + 9.54, abs=0.01)


def test_measured_against_computed_takes_the_running_sources_without_their_operating_time():
    model = industry([(0, 0, 2), (0, 9, 2)]).assign(cb_day=10)
    point = {"x": X + 100, "y": Y, "microphone_height": 2, "sources": "0", **bands("lp", 50)}
    rows = noisemap.measured("comparison", pd.DataFrame([point]), industry=model, default_ground=0)["comparison"]
    air = np.array([0.02, 0.07, 0.25, 0.76, 1.6, 2.9, 6.2, 19, 67]) / 10
    expected = POWER - 50.99 - air + np.where(np.array(BANDS) < 125, 6, 2)
    assert rows["difference"][:9].tolist() == pytest.approx(50 - expected, abs=0.02)
    with pytest.raises(InputError, match="'7' is no source"):
        noisemap.measured("comparison", pd.DataFrame([point | {"sources": "0; 7"}]), industry=model)


def test_shooting_takes_the_loudest_position_and_adds_lanes_and_other_noise():
    """The day of a year has the printed 15,768,000 seconds."""
    rows = [{"lane": lane, "position": place, "lae": level} for lane in "AB" for place, level in (("1", 50), ("2", 60))]
    total, _ = assessed("shooting", *rows, weapon="GKP", shots_day=15_768, lamax=70, facade="yes", other_day=32)
    assert total["lar_lt_day"] == pytest.approx(60 - 3 - 30 + 5 + 4.77, abs=0.01)
    assert total["lamax_day"] == 67
    assert np.isnan(total["lar_lt_night"])
