from math import log10

import numpy as np
import pytest

from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.levels import receiver_levels
from noisemap.products.reference_points import reference_levels

from helpers.rail_scenes import all_day, codes, rail
from helpers.register_scenes import model_of, point, road, square

MOTORWAY = road(factor=6, half=2000, speed=100, speed_zv=85, surface=2, width=24)
SCREEN = {"wkt": "LINESTRING (-2100 16, 2100 16)", "height": 5, "absorption": 0.5, "profile": "sharp"}
BOTH_SIDES = [point(3, 55, id="behind"), point(3, -55, id="opposite")]
SURROUNDINGS = {"buildings": [square(0, -35, 10, height=20)], "ground": [square(0, 0, 3000, absorption=0)]}


def table(model, source="rijkswegen"):
    return reference_levels(model, Settings(source=source, max_error=0)).layers["reference_points"].set_index("id")


def lden(source="rijkswegen", **layers):
    return table(model_of(**{"roads": [MOTORWAY], "receivers": BOTH_SIDES, **layers}), source)["lden"].tolist()


def plain_lden(model, **settings):
    """By the ordinary calculation, told to do as bijlage IVg does."""
    levels = receiver_levels(model, Settings(default_ground=1, max_error=0, **settings)).layers["levels"]
    return pytest.approx(levels["lden"].tolist(), abs=0.051)


def fan(x, y, **columns):
    power = {f"lw_{band}": 100 for band in (31, 63, 125, 250, 500, 1000, 2000, 4000, 8000)}
    return point(x, y, **power, cb_day=0, cb_evening=0, cb_night=0, **columns)


def test_a_motorway_with_a_screen():
    levels = lden(screens=[SCREEN])
    assert levels == pytest.approx([56.31, 68.8], abs=0.25)
    assert levels == [round(level, 1) for level in levels]


def test_the_ground_is_soft_and_the_range_is_a_kilometre():
    roads = [MOTORWAY, {**MOTORWAY, "wkt": "LINESTRING (-2000 1060, 2000 1060)", "correction": 60}]
    assert lden(roads=roads) == plain_lden(model_of(roads=[MOTORWAY], receivers=BOTH_SIDES), max_distance=1000)


def test_surroundings_slope_and_other_sources_are_left_out():
    others = {"rails": [rail()], "trains": all_day(units=500), "industry": [fan(0, -50)]}
    assert lden(roads=[{**MOTORWAY, "slope": 9}], **SURROUNDINGS, **others) == lden()


def test_ground_from_the_register_is_the_roads_own():
    assert lden(ground=[square(0, 0, 40, absorption=0, register_collection="a")])[0] > lden()[0] + 0.5


def test_only_national_roads_lose_the_acceleration_surcharge():
    roads = [road(half=100, zv_day=2000)]
    junctions = [{"wkt": "POINT (0 0)", "type": "junction", "q": 1}]
    assert lden(roads=roads, junctions=junctions) == lden(roads=roads)
    assert lden("provinciale-wegen", roads=roads, junctions=junctions)[0] > lden(roads=roads)[0] + 1


def test_pavement_is_laid_without_a_width():
    def width(**columns):
        return lden(roads=[road(**columns)])

    assert width() == width(width=7) != width(lanes=8) == width(width=28)


def test_a_screen_reflects_by_its_absorption_at_1000_hz():
    def mirrored(**columns):
        return 10 ** (lden(screens=[{**SCREEN, "height": 12, **columns}])[1] / 10) - 10 ** (lden()[1] / 10)

    assert mirrored(absorption=0.8) == mirrored(absorption=0, absorption_1000=0.8) == mirrored(type="bank") == 0
    # IVg 3.3.1 keeps 0.8 of the energy at 0.2, and 0.4 at 0.5. The tolerance is the rounding of the levels.
    assert mirrored(absorption=0.2) / mirrored(absorption=0) == pytest.approx(0.8, abs=0.06)
    assert mirrored(absorption=0.5) / mirrored(absorption=0) == pytest.approx(0.4, abs=0.06)


def test_railway_screens_keep_their_height_and_do_not_reflect():
    railway = {"rails": [rail("LINESTRING (-3000 0, 3000 0)")], "trains": all_day(units=50), "receivers": BOTH_SIDES}
    screen = {"wkt": "LINESTRING (-3000 5, 3000 5)", "height": 3}
    levels = table(model_of(**railway, screens=[{**screen, "absorption": 0}], **SURROUNDINGS), "hoofdspoorwegen")
    absorbing = model_of(**railway, screens=[{**screen, "absorption": 1}])
    assert levels["lden"].tolist() == plain_lden(absorbing, max_distance=1000)


def test_each_site_counts_alone_with_soft_ground_around_it():
    sites = [square(0, 0, 100, id="west", absorption=0), square(500, 0, 100, id="east", absorption=0)]
    receivers = [point(350, 0, id="near"), point(350, 0, id="far", site="west"), point(-4000, 0, id="remote")]
    shed = square(200, 0, 20, height=30)
    model = model_of(
        sites=sites, industry=[fan(0, 0), fan(500, 0)], receivers=receivers, buildings=[shed], roads=[road()]
    )
    levels = table(model, "industrieterreinen")
    assert levels["site"].to_dict() == {"near": "east", "far": "west", "remote": "west"}
    alone = model_of(industry=[fan(0, 0)], receivers=receivers[1:], ground=[square(0, 0, 100, absorption=0)])
    assert levels["lden"].tolist()[1:] == plain_lden(alone)
    steady = 10 * log10((12 + 4 * 10**0.5 + 80) / 24)
    assert (levels["lden"] - levels["lnight"]).tolist() == pytest.approx([steady] * 3, abs=0.11)


def test_points_are_placed_around_a_site():
    levels = table(model_of(sites=[square(0, 0, 200, id="a")], industry=[fan(0, 0)]), "industrieterreinen")
    assert len(levels) == 15 and levels["lden"].notna().all() and set(levels["site"]) == {"a"}
    with pytest.raises(InputError, match="sites"):
        table(model_of(industry=[fan(0, 0)]), "industrieterreinen")


def test_points_are_placed_along_the_open_road():
    model = model_of(roads=[road(half=100), road(500, tunnel=True)])
    levels = table(model)
    assert sorted(levels.index) == [f"RP_{x}_{y}" for x in (154950, 155050) for y in (462950, 463050)]
    assert (levels["height"] == 4).all() and levels["nap_height"].isna().all() and "status" not in levels
    assert "points-placed" in codes(model)


def test_heights_follow_the_terrain():
    contours = [{"wkt": f"LINESTRING (-900 {y}, 900 {y})", "height": 10 + y / 100} for y in (-200, 200)]
    levels = table(model_of(roads=[road(half=50)], height_lines=contours))
    assert sorted(levels["nap_height"]) == [13.5, 14.5] and (levels["height"] == 4).all()


@pytest.mark.parametrize(("ground", "warned"), [(5.0, False), (0.0, True)])
def test_a_raised_road_without_terrain_is_pointed_out(ground, warned):
    raised = road(wkt="LINESTRING Z (-50 0 6, 50 0 6)", nap=True)
    model = model_of(roads=[raised], receivers=[point(0, 50, ground_level=ground)])
    table(model)
    assert ("reference-flat" in codes(model)) == warned


def test_the_rounded_level_is_compared_with_the_ceiling():
    level = lden()[0]
    ceilings = {
        "equal": {"ceiling": level},
        "above": {"ceiling": level - 0.1},
        "allowed": {"ceiling": level - 0.5, "allowance": 0.5},
        "beyond": {"ceiling": level - 0.6, "allowance": 0.5},
        "night": {"ceiling": 99, "ceiling_lnight": 40},
        "none": {},
    }
    model = model_of(roads=[MOTORWAY], receivers=[point(3, 55, id=name, **own) for name, own in ceilings.items()])
    levels = table(model)
    assert levels["status"].fillna("").tolist() == ["within", "exceeded", "allowance", "exceeded", "exceeded", ""]
    assert levels["excess"].tolist()[:4] == [0, 0.1, 0.5, 0.6]
    assert {"ceiling-exceeded", "ceiling-allowance", "no-ceiling"} <= codes(model)


def test_odd_points_are_named():
    receivers = [point(0, 50, height=None), point(0, 50, height=4.4), point(0, 50, height=5), point(0, 1500)]
    model = model_of(roads=[MOTORWAY], receivers=[{**row, "id": f"p{n}"} for n, row in enumerate(receivers)])
    levels = table(model)
    assert levels["height"].tolist() == [4, 4.4, 5, 4] and np.isnan(levels.loc["p3", "lden"])
    named = {(note.code, note.severity): note.features for note in model.notes}
    assert named["reference-height", "assumption"] == ("p0",)
    assert named["reference-height", "warning"] == ("p2",)
    assert named["no-result", "warning"] == ("p3",)


@pytest.mark.parametrize(
    ("source", "message"), [(None, "--source"), ("gemeentewegen", "emission"), ("hoofdspoor", "rails")]
)
def test_the_kind_must_have_ceilings_and_sources(source, message):
    with pytest.raises(InputError, match=message):
        table(model_of(roads=[MOTORWAY]), source)
