"""The points of a plan and the levels on them."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from shapely import Point

from noisemap.methods.calculation import points_at
from noisemap.products.plan.neighbours import sees

from helpers.industry_scenes import source
from helpers.plan_scenes import added, areas, assessed, house, noted, plain_lden
from helpers.road_reference import reference_levels
from helpers.road_scenes import EAST, NORTH, along, block, frames, point, road

MOTORWAY = road((-400, -60), (400, -60), id="A1", source_kind="rijkswegen", speed=100)
STREET = road(id="street", source_kind="gemeentewegen")


def trains(rail, category):
    usual = {"rail_id": rail, "category": category, "units": 20, "speed": 60, "braking": 0}
    return pd.DataFrame([{**usual, "period": period} for period in ("day", "evening", "night")])


def in_the_open(points, **layers):
    """Lden by the plain reference, without the building: that is the incident sound on a facade that faces all."""
    receivers = points[["height", "geometry"]]
    return plain_lden(reference_levels(frames(**{"roads": [road()], **layers}) | {"receivers": receivers}, 0))


def test_each_facade_and_storey_has_the_incident_sound_at_two_thirds_of_its_height():
    result = assessed(house())
    points = result["facade_points"]
    assert points.groupby("facade")["facing"].first().to_dict() == {1: 0, 2: 90, 3: 180, 4: 270}
    assert points.groupby("storey")["height"].first().tolist() == pytest.approx([2, 5])
    front = points[points["facing"] == 180]
    assert front["lden"].to_numpy() == pytest.approx(in_the_open(front), abs=0.01)
    assert result["buildings"]["lden"].tolist() == [front["lden"].max()]
    by_facade = result["facade_levels"].set_index(["facade", "storey"])
    assert len(by_facade) == 8 and by_facade.loc[(3, 1), "lden"] == front["lden"][front["storey"] == 1].max()
    assert by_facade.loc[1, "lden"].isna().all() and (by_facade.loc[1, "verdict"] == "meets_standard").all()


def test_a_plot_has_levels_at_each_height_and_a_pitch_or_berth_on_its_boundary():
    plot = block(0, 20, 20, 200, id="plot", role="plot", storeys=2)
    berth, pitch = block(50, 30, 55, 35, id="boat", role="ligplaats"), block(70, 30, 75, 35, id="van", role="pitch")
    result = assessed(plot, berth, pitch, spacing=20, source="rijkswegen")
    points = result["facade_points"]
    heights = points.groupby("building_id")["height"].unique().map(list).to_dict()
    assert heights == {"plot": pytest.approx([2, 5]), "boat": [1], "van": pytest.approx([2])}
    assert points["lden"][::9].to_numpy() == pytest.approx(in_the_open(points[::9]), abs=0.06)
    upper = points[(points["building_id"] == "plot") & (points["storey"] == 1)]
    row = result["plot_levels"].set_index(["building_id", "storey"]).loc["plot", 1]
    assert 0 < row["within_limit"] == pytest.approx(100 * np.mean(upper["lden"] <= 60.5)) and row["within_limit"] < 100


def test_each_kind_is_computed_by_itself_with_its_ceilings_fully_used():
    motorway = MOTORWAY | {"correction": 1.5}
    front = assessed(house(), roads=[STREET, motorway])["facade_points"].query("facing == 180")
    street, national = in_the_open(front), in_the_open(front, roads=[MOTORWAY]) + 1.5
    assert front["level_gemeentewegen"].to_numpy() == pytest.approx(street, abs=0.01)
    assert front["level_rijkswegen"].to_numpy() == pytest.approx(national, abs=0.01)
    assert front["lden"].to_numpy() == pytest.approx(added(street, national), abs=0.01)


def test_a_motorway_counts_beyond_the_range_of_a_street():
    far = road((-400, -2000), (400, -2000), source_kind="rijkswegen")
    result = assessed(house(), roads=[STREET, far], max_distance=None)
    assert result["tests"].set_index("source")["level_rounded"].notna().to_dict() == {
        "gemeentewegen": True,
        "rijkswegen": True,
    }


def test_the_combined_and_cumulated_levels_hold_the_sources_that_the_law_names(tmp_path, caplog):
    table = tmp_path / "made-up.csv"
    table.write_text("source,constant,linear\nroads,0,1\naviation,6,1\nshooting,3,1\n")
    inside, outside = house("in", aviation=48, shooting=50), house("out", 100, aviation=47.9)
    known = [*areas("gemeentewegen"), block(-50, -100, 1, 31, source="rijkswegen")]
    with noted(caplog) as notes:
        result = assessed(inside, outside, roads=[STREET, MOTORWAY], attention_areas=known, cumulation=table)
    assert result["buildings"]["attention_areas"].tolist() == ["gemeentewegen, rijkswegen", "gemeentewegen"]
    front = result["facade_points"].query("facing == 180")
    near, far = (front[front["building_id"] == name] for name in ("in", "out"))
    assert near["lden_combined"].to_numpy() == pytest.approx(added(near["lden"], 48))
    assert near["lcum"].to_numpy() == pytest.approx(added(near["lden"], 54))
    assert far["lden_combined"].tolist() == far["lcum"].tolist() == pytest.approx(far["lden_gemeentewegen"].tolist())
    assert notes["outside-area"] == ("out",)


def test_schools_and_childcare_are_tested_by_their_hours(caplog):
    plan = [house(hours, 50 * n, use="onderwijsfunctie", hours=hours) for n, hours in enumerate(("day", "day_evening"))]
    fan = source(Point(20, -20), source_kind="industrieterreinen")
    with noted(caplog) as notes:
        result = assessed(*plan, house("home", 100), roads=[], industry=[fan])
    # The source runs 3 dB less in the evening, and 10 dB less at night.
    more = {"day": 0, "day_evening": 10 * np.log10((12 + 4 * 10**0.2) / 16), "home": plain_lden([0, -3, -10])}
    buildings = result["buildings"].set_index("id")
    assert (buildings["level_industrieterreinen"] - buildings["lday"]).to_dict() == pytest.approx(more)
    tests = result["tests"][["building_id", "indicator", "standard_value", "limit_value"]].to_numpy().tolist()
    assert tests == [
        ["day", "Lday", 50, 55],
        ["day_evening", "Lde", 50, 55],
        ["home", "Lden", 50, 55],
        ["home", "Lnight", 40, 45],
    ]
    assert notes["lde"] == ("day_evening",)


def test_each_industrial_site_is_tested_by_itself_and_all_are_combined():
    sources = [source(Point(x, -20), source_kind="industrieterreinen") for x in (-47.5, 52.5)]
    sites = [block(x - 5, -25, x + 5, -15, id=str(x), absorption=0) for x in (-47.5, 52.5)]
    points = assessed(house(), roads=[], industry=sources, sites=sites)["facade_points"]
    between = points[(points["facing"] == 180) & np.isclose(points.geometry.x - EAST, 2.5)]
    assert (between["lden_combined"] - between["level_industrieterreinen"]).tolist() == pytest.approx([3.01] * 2, 0.01)


def test_a_tram_counts_with_its_road_or_else_as_a_local_railway():
    tram = {"rails": [along(5, id="tram", track=1, joints=1)], "trains": trains("tram", 10)}
    known = areas("gemeentewegen", "lokale-spoorwegen-bge")
    apart = assessed(house(), **tram, attention_areas=known)["facade_points"].query("facing == 180")
    together = assessed(house(), **tram, source="gemeentewegen")
    assert together["tests"][["source", "standard_value"]].to_numpy().tolist() == [["gemeentewegen", 53]]
    expected = added(apart["level_gemeentewegen"], apart["level_lokale_spoorwegen_bge"])
    assert together["facade_points"].query("facing == 180")["level_gemeentewegen"].tolist() == pytest.approx(expected)


def test_the_attention_area_is_computed_where_none_is_given():
    distances = np.arange(20, 400, 5)
    beside = frames(roads=[road()], receivers=[point(5, y, 10) for y in distances])
    edge = distances[np.argmax(plain_lden(reference_levels(beside, 0)) < 53)]
    plan = house("in", front=edge - 15), house("out", front=edge + 10)
    result = assessed(*plan, attention_areas=[])
    assert result["buildings"]["attention_areas"].tolist() == ["gemeentewegen", ""]
    assert result["attention_areas"]["basis"].tolist() == ["computed"]
    assert result["buildings"]["lden_combined"].isna().tolist() == [False, True]


def test_every_narrow_dwelling_has_points_on_its_own_facades_and_its_own_terms():
    flats = block(0, 30, 21, 40, id="flats", height=6.0, storeys=2)
    # Drawn inside the walls, and narrower than the 5 m between a building's points.
    upstairs = [block(3 * n + 0.15, 30.3, 3 * n + 2.85, 39.7, id=f"flat {n}", storey=1) for n in range(7)]
    nursery = block(0, 30, 10, 40, id="nursery", storey=0, use="childcare", hours="day")
    result = assessed(flats, *upstairs, nursery)
    points = result["facade_points"]
    sides = points.groupby("dwelling_id")["facing"].unique().map(sorted)
    assert sides["flat 0"] == sides["nursery"] == [0, 180, 270] and sides["flat 3"] == [0, 180]
    front = points[points["facing"] == 180]
    assert np.allclose(front.geometry.y - NORTH, 29.9) and front["dwelling_id"].isna().any()
    assert front[front["storey"] == 1].geometry.x.tolist() == pytest.approx(EAST + 1.5 + 3 * np.arange(7))
    dwellings = result["dwellings"].set_index("id")
    assert dwellings.loc["nursery", "level"] == dwellings.loc["nursery", "lday"]
    assert result["tests"]["indicator"].tolist() == ["Lday", "Lden"]


def test_a_neighbour_across_the_road_gets_louder_and_one_behind_the_plan_does_not():
    wall = block(-40, 12, 40, 22, id="new", height=6.0, storeys=1)
    across, behind = house("across", front=-20, storeys=1, height=3.0), house("behind", front=40)
    sheds = [house(f"shed {left}", left, -20, use="berging") for left in (-10, 10)]
    (found,) = assessed(wall, buildings=[across, behind, *sheds])["neighbours"].itertuples()
    assert (found.id, found.facing) == ("across", 0)
    receivers = frames(receivers=[point(2.5, -11.9, 2)])["receivers"]
    before, after = in_the_open(receivers)[0], in_the_open(receivers, buildings=[wall])[0]
    assert (found.lden_before, found.lden_after, found.lden_difference) == pytest.approx(
        (before, after, after - before), abs=0.05
    )


def test_a_distant_neighbour_is_examined_only_if_it_can_see_the_plan():
    wall = block(-150, 12, 150, 22, id="new", height=9.0, storeys=1)
    low = {"storeys": 1, "height": 3.0}
    existing = [house("open", -60, -50, **low), house("hidden", 60, -50, **low), house("over", 0, -50, **low)]
    sheds = [block(30, -38, 100, -35, height=9.0, use="shed"), block(-20, -38, 29, -35, height=1.0, use="shed")]
    assert set(assessed(wall, buildings=existing + sheds)["neighbours"]["id"]) >= {"open", "over"}
    roofs = SimpleNamespace(footprints=np.array([shed["geometry"] for shed in sheds]), level=np.array([9.0, 1.0]))
    points = points_at([-55, 65, 5], [-41.9] * 3, [2] * 3)
    assert sees(points, wall["geometry"], 9.0, roofs, 2).tolist() == [True, False, True]


def test_demolition_lays_the_plan_and_the_neighbours_bare():
    barn, old = block(-30, 12, 30, 20, id="barn", height=9.0), house("old", 2, 32)
    existing = [barn, old, house("next door", -15)]
    sheltered = assessed(house(), buildings=existing)
    bare = assessed(house(), block(-35, 10, 35, 22, id="cleared", demolish=True), buildings=existing)
    assert sheltered["demolished"]["id"].tolist() == ["old"] and bare["demolished"]["id"].tolist() == ["barn", "old"]
    front = bare["facade_points"].query("facing == 180")
    assert front["lden"].to_numpy() == pytest.approx(in_the_open(front), abs=0.01)
    assert sheltered["facade_points"].query("facing == 180")["lden"].max() < front["lden"].min() - 5
    assert bare["neighbours"].set_index("id").loc["next door", "lden_difference"] > 5


def test_a_plan_on_an_industrial_site_counts_its_sound(caplog):
    site, fan = block(-50, -50, 50, 50, id="yard"), source(source_kind="industrieterreinen")
    around = [block(-300, 50, 300, 300, source="industrieterreinen")]
    with noted(caplog) as notes:
        buildings = assessed(house(), roads=[], industry=[fan], sites=[site], attention_areas=around)["buildings"]
    assert notes["plan-on-site"] == ("house",) and buildings["lden_combined"].tolist() == buildings["lden"].tolist()


def test_a_bump_in_the_ground_costs_no_storey():
    # The corners stand at 0 m, and the middle of the side walls up to 0.3 m higher.
    bump = [along(y, z) for y, z in ((-100, 0.0), (30, 0.0), (34, 0.3), (38, 0.0), (100, 0.0))]
    points = assessed(house(height=9.0, storeys=None), height_lines=bump)["facade_points"]
    assert set(points["storey"]) == {0, 1, 2}
