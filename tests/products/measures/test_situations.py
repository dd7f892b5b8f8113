import pytest
from shapely import LineString

from helpers.measure_scenes import CLUSTER, home, lden, motorway, railway, studied, wall
from helpers.road_scenes import block, frames, road


def points_of(result):
    return dict(result["variants"][["variant", "measure_points"]].to_numpy())


def test_existing_measures_are_absent_without_measures_and_cost_points_with_the_new():
    old = [
        wall(-60, 60, 2, id="old", age_years=6),
        wall(-60, 60, 3, y=-8, id="across"),
        wall(-9, 9, 2, 30, exempt=True),
    ]
    new = [wall(-30, 30, 4, 8.5, variant="raised"), wall(-60, 60, measure="t_top", variant="top")]
    result = studied(roads=[motorway(surface=4)], screens=old, measures=new)
    # The stretch runs twice the 32.5 m from the screen's line to either side.
    surface = 2 * 2 * 32 * 10 * 22 / 10
    expected = {"0": 120 * 93, "raised": 60 * 93 + 60 * 173, "top": 120 * (93 + 44)}
    assert points_of(result) == pytest.approx({name: own + surface for name, own in expected.items()}, abs=1)
    assert result["facade_points"]["lden_without"].to_numpy() == pytest.approx(lden(screens=old[2:]), abs=1e-3)
    variants = result["variants"].set_index("variant")
    assert variants.loc["0", "highest_level"] == lden(roads=[motorway(surface=4)], screens=old).round()
    assert variants.loc["raised", ["replaced_length", "replaced_age"]].tolist() == [60, 6]
    assert result["changes"][["id", "without_measures"]].to_numpy().tolist() == [
        ["A1", "1L ZOAB"],
        ["old", "Removed"],
        ["across", "Removed"],
    ]


def test_existing_screens_need_no_5_db_and_those_without_points_stay():
    mini, low = wall(-60, 60, 0.8, y=2, absorption=1), wall(-40, 40, 1, y=12, absorption=1)
    result = studied(
        rails=[railway()],
        screens=[mini, low],
        receivers=[home(height=9, dwellings=9)],
        search=True,
        screen_heights=(1,),
    )
    existing = result["variants"].iloc[0]
    assert (existing["measure_points"], existing["largest_decrease"] < 5, existing["outcome"] != "under_5_db") == (
        80 * 83,
        True,
        True,
    )
    assert result["facade_points"]["lden_without"].to_numpy() == pytest.approx(
        lden(rails=[railway()], screens=[mini], receivers=[home(height=9)]), abs=1e-3
    )
    assert not result["variants"]["measures_taken"].duplicated().any()


def test_heights_count_from_the_road_and_a_screen_between_carriageways_costs_more():
    roads = [
        motorway(height=3, structure="embankment") | {"geometry": LineString([(-400, y), (400, y)]), "id": y}
        for y in (0, -14)
    ]
    new = [
        wall(-50, 50, 5, id="side"),
        wall(-50, 50, 5, -7, id="median"),
        wall(-50, 50, 6, 20, id="bank", measure="bank"),
    ]
    assert points_of(studied(roads=roads, measures=new)) == {"0": 0, "side": 9300, "median": 11_200, "bank": 13_300}


def test_a_surface_and_dampers_change_the_source_where_they_lie():
    result = studied(measures=[block(-50, -9, 50, 9, measure="dunne deklaag", id="thin")])
    parts = [
        motorway(surface=own) | {"geometry": LineString([(a, 0), (b, 0)])}
        for a, b, own in ((-400, -50, 2), (-50, 50, 16), (50, 400, 2))
    ]
    assert points_of(result)["thin"] == 100 * 10 * 9 / 10
    assert result["variants"]["highest_level"].iloc[1] == lden(roads=parts).round()

    result = studied(
        rails=[railway(track=3, joints=2)], measures=[wall(-400, 400, y=0, measure="rail_damper", id="all")]
    )
    assert points_of(result)["all"] == 800 * 29
    levels = result["facade_points"][["lden_without", "lden"]].to_numpy()[0]
    assert levels[0] == pytest.approx(lden(rails=[railway()])[0], abs=1e-3)
    assert result["variants"]["highest_level"].iloc[1] == lden(rails=[railway(track=10)]).round()


def test_a_surface_is_as_wide_as_its_measure_its_road_or_the_setting_says():
    rows = [
        block(-50, -9, 50, 9, measure="2l zoab", id=name, width=width) for name, width in (("own", 12), ("set", None))
    ]
    result = studied(roads=[motorway(width=None)], measures=rows, paved_width=8)
    assert points_of(result) == {"0": 0, "own": 120 * 22, "set": 80 * 22}


def test_only_one_kind_is_heard_and_the_ceilings_set_the_target(tmp_path):
    street = road((-400, 30), (400, 30), source_kind="gemeentewegen")
    frames(roads=[motorway(correction=-3)])["roads"].to_file(tmp_path / "register.gpkg", layer="roads")
    result = studied(
        roads=[motorway(), street],
        ceilings=tmp_path / "register.gpkg",
        receivers=[home(dwellings=9)],
        measures=[wall(-90, 90, 4)],
    )
    (dwelling,) = result["dwellings"].to_dict("records")
    assert [dwelling["lden_without"], dwelling["lden_ceiling"]] == [lden().round()[0], (lden() - 3).round()[0]]
    assert (dwelling["reduction"], dwelling["status"]) == (9 * 3, "meets_ceiling")


def test_what_counts_as_a_dwelling():
    buildings = [
        block(-100, 40, -70, 52, id="school", height=6, use="onderwijsfunctie"),
        block(-30, 40, 10, 52, id="flats", height=12, dwellings=20),
        block(40, 40, 50, 50, id="drawn", height=6, dwellings=7),
        block(70, 40, 80, 50, id="office", height=6, use="kantoorfunctie"),
    ]
    points = [home(45, y, 2, 2, dwelling_id="a", id="a") for y in (39.9, 50.1)] + [home(0, 30, dwellings=0)]
    result = studied(buildings=buildings, receivers=points)
    dwellings = result["dwellings"]
    assert dwellings.groupby("id")["dwellings"].sum().to_dict() == pytest.approx(
        {"school": 2 * 84 / 15, "flats": 20, "a": 2}, abs=0.02
    )
    assert dwellings.query("id == 'flats'")["storey"].value_counts().to_dict() == dict.fromkeys(range(4), 5)
    assert (
        dwellings.query("id == 'a'")["lden_without"].item() == lden(buildings=buildings, receivers=points[:1]).round()
    )


def test_proposed_clusters_are_marked_and_keep_sides_and_distant_groups_apart():
    places = {"a": (0, 40), "b": (60, 45), "across": (0, -40), "distant": (300, 40), "quiet": (0, 480)}
    result = studied(clusters=[], receivers=[home(*place, id=name) for name, place in places.items()])
    assert result["dwellings"].groupby("cluster")["id"].agg(list).tolist() == [["a", "b"], ["across"], ["distant"]]
    assert result["clusters"]["is_proposal"].all()
    again = studied(clusters=result["clusters"], receivers=[home(*place, id=name) for name, place in places.items()])
    assert again["clusters"]["reduction_points"].equals(result["clusters"]["reduction_points"])


def test_a_quiet_cluster_has_no_budget_and_no_screen(tmp_path):
    result = studied(roads=[motorway(correction=-30)], search=True, clusters=[CLUSTER], out=tmp_path)
    assert result["clusters"]["reduction_points"].tolist() == [0]
    assert result["screens"].empty and {"height", "measure_points"} <= set(result["screens"])
