"""`--find-sections`: whatever the lines, each cross-section of a road counts its traffic once."""

from itertools import pairwise

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import noisemap
from noisemap.model.settings import Settings
from noisemap.products.base_emission import base_emissions
from noisemap.products.sections.step import with_sections

from helpers.command_line import roads as plain_roads
from helpers.imgeluid_scenes import layer, line, write_project
from helpers.rail_scenes import all_day, codes, rail
from helpers.register_scenes import UNKNOWN, model_of, street


def lane(key, *points, vehicles=1500, **columns):
    return street(vehicles, id=key, wkt=shapely.LineString(points).wkt, **columns)


def found(*roads, find=True, **layers):
    chosen = Settings(source="gemeentewegen", find_sections=find)
    model, review = with_sections(model_of(roads=list(roads), **layers), chosen)
    return base_emissions(model, chosen).layers["emission"].set_index("id"), review.get("found_sections"), model


def test_two_carriageways_pass_the_threshold_together():
    twins = lane("a", (0, 0), (200, 0)), lane("b", (203, 12), (-2, 12))
    apart, _, model = found(*twins, find=False)
    (warning,) = (note for note in model.notes if note.code == "bge-twins")
    assert warning.features == ("a", "b") and "2 of these lines pass the threshold" in warning.text
    table, review, model = found(*twins)
    assert table[["vehicles_per_day", "above_threshold"]].to_dict("index") == {
        "a+b": {"vehicles_per_day": 3000, "above_threshold": True}
    }
    assert table["emission"].item() == pytest.approx(apart["emission"].iloc[0] + 3.01, abs=0.1)
    assert review[["id", "lines", "width", "only_together"]].to_numpy().tolist() == [["a+b", 2, 12, True]]
    assert not [note for note in model.notes if note.severity == "warning"]


@pytest.mark.parametrize(
    ("points", "columns"),
    [
        ([(200, 0), (400, 0)], {"name": "Dijk"}),
        ([(100, -80), (100, 80)], {"name": "Dijk"}),
        ([(0, 0), (190, 60)], {}),
        ([(0, 30), (200, 30)], {}),
        ([(0, 60), (200, 60)], {"name": "Dijk"}),
        ([(0, 10), (200, 10)], {"name": "Kade"}),
        ([(0, 10), (200, 10)], {"height": 6}),
        ([(0, 10), (200, 10)], {"tunnel": 1}),
        ([(0, 10), (200, 10)], {"section": "b"}),
        ([(0, 10), (200, 10)], UNKNOWN),
    ],
    ids=["follows", "crosses", "forks", "unnamed", "far", "other-street", "viaduct", "tunnel", "given", "unknown"],
)
def test_what_is_no_twin_stays_by_itself(points, columns):
    table, _, _ = found(lane("a", (0, 0), (200, 0), name="Dijk"), lane("b", *points, **columns))
    assert list(table.index) == ["a", "b"]


breaks = st.sets(st.integers(1, 14).map(lambda step: 40 * step), max_size=4).map(lambda at: [0, *sorted(at), 600])


@settings(max_examples=12)
@given(st.lists(breaks, min_size=2, max_size=3), st.randoms(use_true_random=False))
def test_every_cross_section_counts_each_carriageway_once(carriageways, random):
    lanes = [
        lane(f"{side}-{start}", *random.sample([(start, 9 * side), (end, 9 * side)], 2), vehicles=1000 + side + start)
        for side, places in enumerate(carriageways)
        for start, end in pairwise(places)
    ]
    table, _, model = found(*lanes)
    assert model["roads"].length.sum() == pytest.approx(600 * len(carriageways))
    left, bottom = table.total_bounds[:2]
    for x in range(20, 600, 40):
        here = table[table.intersects(shapely.LineString([(left + x, bottom - 1), (left + x, bottom + 30)]))]
        expected = sum(1000 + side + max(at for at in places if at < x) for side, places in enumerate(carriageways))
        assert here["vehicles_per_day"].tolist() == [pytest.approx(expected)]
    assert set(found(*random.sample(lanes, len(lanes)))[0].index) == set(table.index)


def test_a_line_is_alone_where_its_twin_has_ended():
    table, _, _ = found(lane("a", (0, 0), (500, 0)), lane("b", (100, 8), (300, 8)))
    assert table["vehicles_per_day"].to_dict() == {"a.1": 1500, "a.2+b": 3000, "a.3": 1500}
    assert table.length.tolist() == pytest.approx([100, 400, 200])


def test_a_tram_is_cut_with_its_trains_and_joins_each_stretch():
    rails, trains = [rail("LINESTRING (0 3, 400 3)", track=14)], all_day(category=10, speed=30, units=10)
    table, _, model = found(lane("a", (0, 0), (150, 0)), lane("b", (150, 0), (400, 0)), rails=rails, trains=trains)
    whole, _, _ = found(lane("a", (0, 0), (400, 0), section="s"), rails=[rails[0] | {"section": "s"}], trains=trains)
    assert table[["type", "emission"]].to_numpy().tolist() == [["road+tram", whole["emission"].item()]] * 2
    assert "bge-lone-tram" not in codes(model)


def test_found_sections_are_delivered_and_monitored_under_their_names(tmp_path):
    lines = [line((0, 0), (120, 0)), line((0, 10), (60, 10)), line((60, 10), (120, 10))]
    roads = layer(lines, **plain_roads("a", "b", "c", lv_day=100.0, lv_night=20.0).drop(columns="geometry"))
    project = write_project(tmp_path, "gemeentewegen", {"roads": roads})
    delivered = noisemap.deliver(project, out=tmp_path / "bge.zip", find_sections=True)
    assert delivered["id"].tolist() == ["a.1+b", "a.2+c"]
    assert noisemap.base_emission(tmp_path / "bge.zip")["difference"].tolist() == [0, 0]
    later = roads.assign(**{name: 2 * roads[name] for name in ("lv_day", "lv_evening", "lv_night")})
    monitored = noisemap.base_emission(
        roads=later, base=tmp_path / "bge.zip", source="gemeentewegen", find_sections=True
    )
    assert monitored["id"].tolist() == ["a.1+b", "a.2+c"]
    assert monitored["difference"].tolist() == pytest.approx([3, 3], abs=0.11)
    assert "rules-passed" in set(noisemap.check(tmp_path / "bge.zip")["code"])
    page = (tmp_path / "bge.report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("a.1+<wbr>b", "those of an example", "bge.zip passes", "It covers"))
