from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely import LineString
from shapely.affinity import translate

from noisemap.products.measures import search
from noisemap.products.measures.paths import crossings

from helpers.measure_scenes import home, lden, motorway, railway, studied, wall
from helpers.road_scenes import NORTH, block

NODES = (-75, -25, 25, 75)
HOMES = [home(-20, 40, 2), home(0, 42, 5, dwellings=2), home(20, 45, 2)]
# Bkl bijlage Va from 1 dB over the standard value, and bijlage IVj.
BUDGETS = (0, 1000, 1300, 1600, 1900, 2100, 2400, 2700, 3000, 3300, 3600, 3900, 4100, 4400, 4700, 5000, 7800)
CASES = {
    "roads": (motorway, {"surface": 4}, 22, {2: 93, 4: 173}, 50, {"correction": -4.0}),
    "rails": (railway, {"track": 10}, 29, {2: 92, 4: 148}, 55, {"correction": -1.5}),
}


def is_one_screen(heights):
    """Without a gap, of at most two heights, and with the higher part in one piece."""
    runs = [height for height, _ in groupby(np.trim_zeros(list(heights)))]
    return 0 not in runs and len(set(runs)) <= 2 and runs.count(max(runs, default=0)) <= 1


def far_apart(scenes):
    """As one model, in which none hears another."""
    return {
        name: [
            row | {"geometry": translate(row["geometry"], 0, 2000 * n)}
            for n, own in enumerate(scenes)
            for row in own[name]
        ]
        for name in scenes[0]
    }


@pytest.mark.parametrize("layer", CASES)
def test_the_search_picks_what_trying_every_variant_picks(layer):
    line, quiet, quiet_points, prices, standard, columns = CASES[layer]
    reflector = [block(-40, 60, 40, 70, height=9, dwellings=0)]
    given = {"receivers": HOMES, "buildings": reflector}
    result = studied(
        **{layer: [line(100, **columns)]},
        **given,
        search=True,
        screen_lines=[wall(NODES[0], NODES[-1], absorption=1.0)],
        screen_heights=tuple(prices),
        screen_step=50,
    )
    (stretch,) = result["front"]["treated_length"][lambda lengths: lengths > 0].unique()
    ends = (-100, -stretch / 2, stretch / 2, 100)
    treated = [
        line(**columns, **own) | {"geometry": LineString([(a, 0), (b, 0)])}
        for a, b, own in zip(ends, ends[1:], ({}, quiet, {}), strict=False)
    ]
    count, every = np.array([row["dwellings"] for row in HOMES]), filter(is_one_screen, product((0, *prices), repeat=3))
    choices = list(product(([line(100, **columns)], treated), every))
    scenes = [
        {
            layer: sources,
            **given,
            "screens": [wall(*NODES[k : k + 2], top, absorption=1.0) for k, top in enumerate(heights) if top],
        }
        for sources, heights in choices
    ]
    tried = [
        (
            sum(50 * prices.get(top, 0) for top in heights) + (sources is treated) * stretch * quiet_points,
            levels,
            any(heights),
        )
        for (sources, heights), levels in zip(
            choices, lden(**far_apart(scenes)).round().reshape(len(scenes), -1), strict=True
        )
    ]

    without = tried[0][1]
    budget = sum(BUDGETS[int(level - standard)] * own for level, own in zip(without, count, strict=True))
    scored = [(count @ (without - np.maximum(levels, standard)), -points) for points, levels, _ in tried]
    passing = [
        score
        for score, (points, levels, has_screen) in zip(scored, tried, strict=True)
        if points < budget and (not has_screen or (without - levels).max() >= 5)
    ]
    assert max(passing) < max(scored), "the budget must bind"
    variants = result["variants"]
    best = variants[variants["is_best"]].iloc[0]
    assert (best["reduction_points"], best["reduction"], -best["measure_points"]) == pytest.approx(
        (budget, *max(passing)), abs=3, rel=0
    )
    assert best["reduction"] == max(passing)[0]
    cheapest = min(points for points, levels, _ in tried if levels.max() <= standard)
    assert variants["measure_points"][variants["highest_level"] <= standard].min() == pytest.approx(cheapest, abs=3)
    for row in result["front"].itertuples():
        is_treated = row.treated_length > 0
        family = scored[len(scored) // 2 :] if is_treated else scored[: len(scored) // 2]
        most = max(reduction for reduction, saving in family if -saving <= row.measure_points + 3)
        # Cutting a line where its treatment ends moves its source points, which can tip one dwelling's whole level.
        assert row.reduction == pytest.approx(most, abs=2 * is_treated)


def test_the_plain_call_proposes_a_line_and_its_screen_gives_the_stated_levels(tmp_path):
    """With more points than are scored at first, beside a road on an embankment."""
    houses = [block(x, 40, x + 12, 50, height=9, dwellings=2) for x in (-15, 3)]
    roads = [motorway(height=2, structure="embankment", width=None, exempt=True)]
    result = studied(
        roads=roads, buildings=houses, search=True, screen_heights=(3,), screen_step=25, language="nl", out=tmp_path
    )
    (screen,) = result["screens"].to_dict("records")
    assert (screen["height"], screen["height_above_source"]) == (5, 3)
    assert screen["measure_points"] == pytest.approx(133 * screen["geometry"].length, abs=0.1)
    assert screen["geometry"].bounds[1::2] == pytest.approx((NORTH + 6, NORTH + 6), abs=0.01)
    points = result["facade_points"]
    receivers = points[["height", "facing", "geometry"]]
    assert lden(roads=roads, buildings=houses, screens=result["screens"], receivers=receivers) == pytest.approx(
        points["lden"].to_numpy(), abs=0.01, nan_ok=True
    )
    assert "Financiële doelmatigheid" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert {"measures.qgz", "screen.png", "front.png", "facades.png", "tables.xlsx"} <= {
        file.name for file in tmp_path.iterdir()
    }


@pytest.mark.parametrize(("pieces", "heights"), [(1, 2), (4, 3)])
def test_the_shapes_are_every_screen_once(pieces, heights):
    found = [tuple(search.profile(shape, np.arange(heights + 1), pieces)) for shape in search.shapes(pieces, heights)]
    assert sorted(found) == list(filter(is_one_screen, product(range(heights + 1), repeat=pieces)))


@given(st.floats(-40, 40), st.floats(10, 100), st.floats(-60, 60))
def test_a_path_is_placed_where_it_and_its_flanks_cross_the_line(x, y, degrees):
    def crossing(turn):
        return x + y * np.tan(np.radians(degrees + turn)) + 500

    corners = np.array([[x + 1j * y, x + 1j * y + 400 * np.exp(1j * np.radians(degrees - 90))]])
    for vertices, expected in (
        ([-500, 3, 500], map(crossing, (-1, 0, 1))),
        ([500, -500], (1000 - crossing(turn) for turn in (1, 0, -1))),
    ):
        found = crossings(corners, np.array([0]), np.array(vertices, dtype=complex))
        assert found[:, 0] == pytest.approx(list(expected))


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=20))
def test_the_front_has_the_variants_that_no_other_beats(variants):
    points, reduction = np.array(variants).T
    unbeaten = {own for own in variants if not any(p <= own[0] and r >= own[1] and (p, r) != own for p, r in variants)}
    assert [variants[index] for index in search.front(points, reduction)] == sorted(unbeaten)
