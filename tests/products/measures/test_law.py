"""Bkl art. 3.49 to 3.51 and bijlage IVj, on a worked example: ten dwellings with 60 dB from a road."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisemap.model.kinds import KINDS
from noisemap.model.model import RD_NEW, Model
from noisemap.products.measures.law import Budget, Prices, reduction_points

from helpers.measure_scenes import home, lden, motorway, studied, wall

ROAD, RAIL = KINDS["rijkswegen"], KINDS["hoofdspoorwegen"]
TEN = Budget(ROAD, np.ones(10), np.full(10, 60.0), np.full(10, 55.0))


def per_metre(height, kind=ROAD, measure="screen_or_berm"):
    return float(Prices(Model({}, RD_NEW), kind).per_metre(measure, np.array(height)))


@pytest.mark.parametrize(
    ("length", "height", "level", "points", "reduction", "within_budget", "enough"),
    [
        (200, 2, 56, 18_600, 40, True, False),
        (200, 3, 54, 26_600, 50, True, True),
        (210, 4, 52, 36_330, 50, False, True),
    ],
)
def test_the_worked_example(length, height, level, points, reduction, within_budget, enough):
    outcome = TEN.outcome(length * per_metre(height), np.full(10, float(level)), has_screen=True)
    assert (TEN.points, outcome.points, outcome.reduction) == (36_000, points, reduction)
    assert (outcome.within_budget, outcome.decreases_enough) == (within_budget, enough)
    assert outcome.passes == (within_budget and enough)


def test_the_worked_example_through_the_command():
    """The traffic and the dwellings' height are such that the screens give the example's levels or lower ones."""
    screens = [wall(-100, 100, 2, id="2 m"), wall(-100, 100, 3, id="3 m"), wall(-105, 105, 4, id="4 m")]
    place = home(height=9)
    roads = [motorway(correction=float(56 - lden(receivers=[place], screens=[screens[0] | {"absorption": 0.8}])[0]))]
    homes = [place | {"dwellings": 10, "lden_without": 60, "lden_ceiling": 55}]
    result = studied(roads=roads, receivers=homes, measures=screens)
    variants = result["variants"].set_index("variant").loc[["2 m", "3 m", "4 m"]]
    assert variants["reduction_points"].tolist() == [36_000] * 3
    assert variants["measure_points"].tolist() == [18_600, 26_600, 36_330]
    assert variants["reduction"].tolist() == [40, 50, 50]
    assert variants["outcome"].tolist() == ["under_5_db", "passes", "over_budget"]
    assert variants["extra_points_per_db"].iloc[1] == (26_600 - 18_600) / 10
    assert result["screens"][["variant", "height", "measure_points"]].to_numpy().tolist() == [["3 m", 3, 26_600]]


def test_equal_points_are_too_many_and_a_source_measure_needs_no_5_db():
    assert not TEN.outcome(36_000, np.full(10, 50.0), has_screen=True).passes
    assert TEN.outcome(35_999, np.full(10, 58.0), has_screen=False).passes


def test_reduction_points_by_annex_va():
    levels, points = np.array([40, 50, 51, 65, 66, 79, 85]), [0, 0, 1000, 5000, 7800, 11_500, 11_500]
    assert reduction_points(levels, ROAD).tolist() == points == reduction_points(levels + 5, RAIL).tolist()
    assert reduction_points(np.array([53, 54]), KINDS["gemeentewegen"]).tolist() == [0, 1900]


def test_heights_between_below_and_above_the_rows():
    assert [per_metre(height) for height in (0.5, 2.5, 8, 10)] == [53, 113, 327, 327 + 2 * 44]
    assert [per_metre(height, RAIL) for height in (1.5, 9)] == [87, 248 + 25]
    assert per_metre(8, measure="median_screen") == 392
    assert np.isnan([per_metre(8.5, measure="median_screen"), per_metre(6, RAIL, "screen_between_tracks")]).all()


def test_a_table_of_the_user_replaces_the_measures_that_it_names():
    table = pd.DataFrame({"bron": "weg", "maatregel": "scherm_of_wal", "hoogte": [2, 4], "punten": [100, 200]})
    variants = studied(points_table=table, measures=[wall(-50, 50, 3, profile="t-top")])["variants"]
    assert variants["measure_points"].tolist() == [0, 100 * (150 + 44)]


@given(st.integers(40, 80), st.integers(30, 80), st.sampled_from([np.nan, 48, 55, 62]))
def test_a_reduction_stops_at_the_target_and_is_never_negative(without, level, ceiling):
    budget = Budget(ROAD, np.array([2.0]), np.array([without]), np.array([ceiling]))
    floor = max(level, 50, 0 if np.isnan(ceiling) else ceiling)
    assert budget.outcome(0, np.array([float(level)]), False).reduction == 2 * max(without - floor, 0)
