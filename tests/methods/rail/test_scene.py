"""What each structure and column does to a railway."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

from noisemap.methods.sources.track_pieces import open_track
from noisemap.model.acoustics import decibels
from noisemap.model.notes import InputError
from noisemap.scene.land import build_land

from helpers.rail_scenes import calculation_of, codes, day_level, paths_to, per_band, places, rail, rail_model, train

CASES = json.loads(Path(__file__).with_name("cases.json").read_text(encoding="utf-8"))
SURCHARGE = {"bridge_id": "br", "category": 8, **per_band("surcharge", 10)}


def box(west=-100, east=100, half=5, **columns):
    return {"wkt": shapely.box(west, -half, east, half).wkt, **columns}


def screen(y=4.5, **columns):
    return {"wkt": f"LINESTRING (-2000 {y}, 2000 {y})", "height": 3, "absorption": 1, **columns}


def steel(**columns):
    return box(**{"id": "br", "steel": True, **columns})


def abeam(model, at=(0, 50, 4), **rules):
    """The direct path from the lowest source at right angles to the track."""
    paths = paths_to(model, at, **rules)
    return paths[paths["reflections"] == 0].sort_values(["distance", "source_height"]).iloc[0]


def same(first, second, **rules):
    return day_level(first, **rules) == pytest.approx(day_level(second, **rules), abs=1e-3)


def pieces_of(model):
    return open_track(model, build_land(model, 0.2))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_levels_of_a_separate_implementation(case):
    calculation = calculation_of(rail_model(**case["layers"]), ground=case["ground"])
    found = decibels(calculation.energies(places(*case["receivers"])))
    assert_allclose(found, case["levels"], atol=0.02)


def test_a_long_track_has_the_closed_form_of_a_dipole_line():
    # ∫ sin Θ / r dΦ = 90 / d, at a distance d of 20 m.
    paths = paths_to(rail_model(), (0, 12, 16), ground=0.0)
    assert decibels((10 ** (paths["spreading"][paths["source_height"] == 0] / 10)).sum()) == pytest.approx(
        10 * math.log10(90 / 20), abs=0.02
    )


def test_tunnels_take_their_part_of_the_track():
    outside = rail_model(rails=[rail("MULTILINESTRING ((-900 0, -100 0), (100 0, 900 0))")])
    assert same(rail_model(tunnels=[box()]), outside)
    assert same(rail_model(canopies=[box(closed=True)]), outside)
    assert day_level(rail_model(canopies=[box(closed=False)])) == pytest.approx(day_level(rail_model()), abs=0.02)


@pytest.mark.parametrize("layers", [{"rails": [rail(tunnel=True)]}, {"tunnels": [box(-1000, 1000)]}])
def test_a_railway_wholly_in_a_tunnel_is_silent(layers):
    model = rail_model(screens=[screen()], bridges=[steel(west=3000, east=3100)], **layers)
    assert day_level(model) == -np.inf
    assert paths_to(model).empty


@pytest.mark.parametrize(("sides", "length"), [((5, -5), 1600), ((5,), 1800), ((), 1800)])
def test_a_canopy_is_closed_by_a_wall_on_either_side(sides, length):
    walls = [screen(y, part="overkappingszijwand") for y in sides]
    assert pieces_of(rail_model(canopies=[box()], screens=walls)).length.sum() == pytest.approx(length)


def crossing_tracks(**layers):
    """Track a is high and drawn in two parts; b passes under the second."""
    rails = [
        rail("LINESTRING Z (-900 0 8, -50 0 8)", nap=True),
        rail("LINESTRING Z (-50 0 8, 900 0 8)", id="a2", nap=True),
        rail("LINESTRING Z (0 -900 1, 0 900 1)", id="b", nap=True),
    ]
    return pieces_of(rail_model(rails=rails, **layers))


def test_a_track_over_a_tunnel_stays():
    lengths = crossing_tracks(tunnels=[box()]).dissolve("id").length
    assert lengths.to_dict() == pytest.approx({"a": 850, "a2": 950, "b": 1790})


@pytest.mark.parametrize(
    ("deck", "on_it"),
    [({}, {"a", "a2"}), ({"height": 7.8, "nap": True}, {"a", "a2"}), ({"height": 1, "nap": True}, {"b"})],
)
def test_a_track_under_a_bridge_is_not_on_it(deck, on_it):
    pieces = crossing_tracks(bridges=[steel(**deck)])
    assert set(pieces["id"][pieces["bridge"] == 0]) == on_it


def test_a_deck_at_no_track_s_height_gives_a_warning():
    model = rail_model(bridges=[steel(height=7)])
    assert pieces_of(model)["bridge"].tolist() == [-1, 0, -1]
    assert "bridge-height" in codes(model)


def test_a_steel_bridge_raises_its_own_length_only():
    bridge = rail_model(bridges=[steel(**per_band("filter", -100))], bridge_surcharges=[SURCHARGE])
    parts = [
        rail("LINESTRING (-100 0, 100 0)", correction=10),
        rail("MULTILINESTRING ((-900 0, -100 0), (100 0, 900 0))"),
    ]
    assert same(bridge, rail_model(rails=parts))


def test_a_steel_bridge_needs_a_surcharge_unless_it_is_short_or_has_a_default_for_reference_points():
    with pytest.raises(InputError, match="bridges, feature br: Is a steel bridge without a surcharge"):
        calculation_of(rail_model(bridges=[steel(deck="direct")]))
    assert day_level(rail_model(bridges=[steel(west=0, east=9)])) == pytest.approx(day_level(rail_model()), abs=0.02)
    by_default = rail_model(bridges=[steel(deck="direct")])
    assert same(by_default, rail_model(bridges=[steel()], bridge_surcharges=[SURCHARGE]), purpose="reference-points")
    assert {"default-surcharge", "bridge-filter"} <= codes(by_default)


def test_a_surcharge_needs_its_bridge():
    with pytest.raises(InputError, match="column 'bridge_id': Is not the id of a bridge"):
        calculation_of(rail_model(bridges=[steel(id="other")], bridge_surcharges=[SURCHARGE]))


def test_the_walls_of_a_steel_bridge_do_not_screen():
    layers = {"bridges": [steel()], "bridge_surcharges": [SURCHARGE], "screens": [screen(part="brugwand")]}
    paths = paths_to(rail_model(**layers), (0, 50, 4))
    x = np.abs(shapely.get_x(shapely.get_point(paths.geometry.values, 0)) - 155_000)
    assert set(paths["screened_by"][x < 95]) == {""}
    assert set(paths["screened_by"][x > 130]) == {"screens 0"}


@pytest.mark.parametrize(
    ("layers", "soft"),
    [
        ({"rails": [rail(width=10)]}, True),
        ({"rails": [rail(width=10, track=14)]}, False),
        ({"bridges": [box(steel=False)]}, True),
        ({"bridges": [box(steel=False, ballast=False)]}, False),
        ({"bridges": [box(steel=False)], "rails": [rail(track=8)]}, False),
        ({"bridges": [steel()], "bridge_surcharges": [SURCHARGE], "rails": [rail(track=8)]}, True),
        ({"troughs": [box(absorption=0)]}, False),
        ({"troughs": [box()]}, True),
    ],
)
def test_the_ground_under_the_track(layers, soft):
    model = rail_model(**layers)
    assert abeam(model, ground=0.5)["bb"] == pytest.approx((5 * soft + 10 * 0.5) / 15, abs=1e-4)
    for purpose in ("attention-area", "reference-points"):
        assert abeam(model, ground=0.5, purpose=purpose)["bb"] == 0.5


@pytest.mark.parametrize(
    ("columns", "top"),
    [
        ({}, 3),
        ({"absorption": 0}, 1.5),
        ({"absorption": None}, 1.8),
        ({"absorption_right": 0}, 1.5),
        ({"absorption_left": 0}, 3),
        ({"absorption_right_63": 0}, 3),
        ({"absorption": 0, "trackside": False}, 3),
        ({"absorption": 0, "y": 30}, 3),
        ({"absorption": 0, "y": 30, "trackside": True}, 1.5),
        ({"absorption": 0, "type": "bank"}, 3),
        ({"absorption": 0, "profile": "platform"}, 3),
        ({"absorption": 0, "tilt": 15}, 3),
        ({"absorption": 0, "tilt": 10}, 1.5),
        ({"absorption": 0, "tilt": -15}, 1.5),
    ],
)
def test_effective_height(columns, top):
    model = rail_model(screens=[screen(**columns)])
    path = abeam(model, (0, 50, 1.5))
    assert path["screen_top"] == pytest.approx(top)
    shift = 3 * math.tan(math.radians(columns.get("tilt", 0)))
    assert path["screen_distance"] == pytest.approx(50 - columns.get("y", 4.5) + shift, abs=1e-3)
    assert ("effective-height" in codes(model)) == (top < 3)


@pytest.mark.parametrize("layers", [{"rails": [rail(track=8)]}, {"screens": [screen(-4.5, absorption=0)]}])
def test_a_leaning_screen_is_lowered_without_ballast_or_opposite_a_reflecting_one(layers):
    screens = [screen(absorption=0, tilt=20), *layers.get("screens", ())]
    assert abeam(rail_model(**{**layers, "screens": screens}))["screen_top"] == 1.5


@pytest.mark.parametrize("purpose", ["attention-area", "reference-points"])
def test_the_special_calculations_take_screens_at_their_true_height_without_reflections(purpose):
    hard = rail_model(screens=[screen(absorption=0), screen(-40, absorption=0)])
    assert day_level(hard, purpose=purpose) == pytest.approx(day_level(rail_model(screens=[screen()])), abs=1e-3)


def test_an_attention_area_lays_the_track_flat():
    assert same(rail_model(rails=[rail(height=6)]), rail_model(), purpose="attention-area")


@pytest.mark.parametrize(
    ("layers", "loss"),
    [
        ({"buildings": [{"wkt": shapely.box(-900, 60, 900, 80).wkt, "height": 50}]}, -10 * math.log10(0.8)),
        ({"screens": [screen(60, height=50, absorption=0)]}, 1),
        ({"screens": [screen(60, height=50, absorption=0.5)]}, 10 * math.log10(2)),
        ({"screens": [screen(60, height=50, absorption=0.8)]}, None),
        ({"screens": [screen(-4.5, height=50, absorption=0)]}, None),
    ],
)
def test_reflection_loss(layers, loss):
    paths = paths_to(rail_model(**layers), (0, 50, 10))
    mirrored = paths[paths["reflections"] == 1]
    assert mirrored.empty if loss is None else mirrored["reflection_1000"].min() == pytest.approx(loss, abs=1e-4)


def test_there_is_one_reflection_at_most():
    model = rail_model(screens=[screen(y, height=20, absorption=0) for y in (60, -60)])
    assert paths_to(model, reflections=3)["reflections"].max() == 1
    assert paths_to(model, reflections=0)["reflections"].max() == 0
    assert "one-reflection" in codes(model)


def test_a_platform_rises_from_the_ballast_and_loses_5_db():
    thin, platform = (
        abeam(rail_model(screens=[screen(2, height=0.8, profile=name)]), (0, 50, 1)) for name in ("sharp", "perron")
    )
    assert platform["screening_2000"] == pytest.approx(thin["screening_2000"] - 5, abs=1e-4)
    blunt = abeam(rail_model(screens=[screen(2, height=0.8, profile="blunt", part="perronrand")]), (0, 50, 1))
    # H at 125 Hz is 0.5 with h_T = 1.0 m, and 0.4 with 0.8 m.
    assert blunt["screening_125"] == pytest.approx(thin["screening_125"] * 0.5 / 0.4 - 2, abs=1e-4)


def test_a_low_screen_has_no_minimum_height():
    path = abeam(rail_model(screens=[screen(25, height=0.2)]), (0, 50, 0.2))
    assert 0 < path["screening_63"] < 0.25 * 0.2 * 6


def test_road_measures_have_no_effect_and_say_so():
    diffractor = {"wkt": "LINESTRING (-900 3, 900 3)", "width": 1, **per_band("diffractor", 4)}
    model = rail_model(screens=[screen(profile="t-top")], diffractors=[diffractor])
    assert same(model, rail_model(screens=[screen()]))
    assert {"road-profile", "road-diffractor"} <= codes(model)


def test_high_screens_ask_for_further_study():
    model = rail_model(screens=[screen(height=4.5)], bridges=[box(steel=False)])
    calculation_of(model)
    assert {"high-screen", "screen-on-bridge"} <= codes(model)


@pytest.mark.parametrize(
    ("depth", "absorption", "levels"),
    [(3, 1, [-3, -2.5, -1, 1, 2]), (3, 0, [0, 0, 0, 1, 2]), (6, 0, [-2, -2, -2, -2, -1])],
)
def test_hard_trough_walls_lift_the_sources(depth, absorption, levels):
    walls = [screen(y, height=0, absorption=absorption, part="trough_wall") for y in (5, -5)]
    trains = [train(category=9, speed=200)]
    model = rail_model(rails=[rail(height=-depth)], trains=trains, troughs=[box(-1000, 1000)], screens=walls)
    paths = paths_to(model, (0, 50, 1.5))
    assert_allclose(paths.groupby("source_height")["source_z"].mean(), levels, atol=0.002)
    path = abeam(model, (0, 50, 1.5))
    assert path["screened_by"] == "screens 0"
    assert path["screening_63"] > 1


def test_troughs_and_their_walls_need_each_other():
    model = rail_model(troughs=[box()], screens=[screen(200, part="trough_wall")])
    calculation_of(model)
    assert {"trough-without-walls", "wall-without-trough"} <= codes(model)


@pytest.mark.parametrize(
    ("structure", "height", "top"), [("embankment", 6, 5.5), ("bridge", 6, 5.8), ("cutting", -4, 0)]
)
def test_the_edge_of_the_formation_screens(structure, height, top):
    path = abeam(rail_model(rails=[rail(height=height, structure=structure)]), (0, 20, 1.5))
    assert (path["screened_by"], path["source_z"]) == ("rails a" if structure == "bridge" else "terrain", height)
    assert (path["screen_top"], path["screen_distance"]) == pytest.approx((top, 15.5), abs=1e-3)


def test_on_an_embankment_the_source_zone_has_its_mean_level():
    profile = ((-300, 2), (-12, 2), (-4.5, 7), (4.5, 7), (12, 2), (300, 2))
    lines = [{"wkt": f"LINESTRING Z (-1000 {y} {z}, 1000 {y} {z})"} for y, z in profile]
    model = rail_model(
        rails=[rail(height=7.5, nap=True)], height_lines=lines, screens=[screen(height=10.5, nap=True, absorption=0)]
    )
    path = abeam(model, (0, 100, 4))
    assert path["hb"] == pytest.approx(5.5 - (4.5 * 5 + 7.5 * 2.5) / 15, abs=0.01)
    assert (path["hw"], path["screen_top"]) == pytest.approx((4, 5.5 + 1.5), abs=0.01)


def on_embankment(*offsets, ground=0, **layers):
    """Tracks 6 m above level ground."""
    rails = [
        rail(f"LINESTRING (-900 {y}, 900 {y})", id=name, height=6, structure="embankment")
        for name, y in zip("ab", offsets, strict=False)
    ]
    lines = [{"wkt": f"LINESTRING Z (-1000 {y} {ground}, 1000 {y} {ground})"} for y in (-500, 500) if ground]
    return rail_model(rails=rails, height_lines=lines, **layers)


@pytest.mark.parametrize("ground", [0, 3])
def test_the_standard_embankment_has_its_section_and_a_soft_top(ground):
    model = on_embankment(0, ground=ground)
    path, section = abeam(model, (0, 60, 4), ground=0.0), 4.5 * (5.8 + 5.5) / 2 + 8.25 * 5.5 / 2
    assert (path["hb"], path["hw"]) == pytest.approx((6 - section / 15, 4 - section / 60), abs=0.01)
    assert path["bb"] == pytest.approx(4.5 / 15, abs=1e-3)
    assert "standard-embankment" in codes(model)
    crossing = on_embankment(0, ground=ground).with_layers(ground=rail_model(ground=[box(absorption=0)])["ground"])
    assert abeam(crossing, ground=0.0)["bb"] == 0


def test_two_tracks_share_one_embankment():
    section = 4 * 5.8 + 4.5 * (5.8 + 5.5) / 2 + 6.5 * (5.5 + 5.5 - 6.5 / 1.5) / 2
    assert abeam(on_embankment(0, 4), (0, 200, 4))["hb"] == pytest.approx(6 - section / 15, abs=0.01)


@pytest.mark.parametrize("at", [(3, 25, 1.5), (3, 100, 4), (3, 300, 4), (3, 60, 20)])
def test_the_standard_embankment_equals_one_of_height_lines(at):
    profile = ((-900, 0), (-12.75, 0), (-4.5, 5.5), (0, 5.8), (4.5, 5.5), (12.75, 0), (900, 0))
    lines = [{"wkt": f"LINESTRING Z (-1000 {y} {z}, 1000 {y} {z})"} for y, z in profile]
    drawn = rail_model(rails=[rail(height=6, nap=True)], height_lines=lines)
    assert day_level(on_embankment(0), at) == pytest.approx(day_level(drawn, at), abs=0.02)


@pytest.mark.parametrize(("height", "is_buried"), [(2, True), (8, False)])
def test_a_screen_inside_an_embankment_is_told(height, is_buried):
    model = on_embankment(0, screens=[screen(height=height)])
    calculation_of(model)
    assert ("in-embankment" in codes(model)) == is_buried
