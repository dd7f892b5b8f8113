import math

import numpy as np
import pytest

from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.defaults import propagation_for
from noisemap.products.levels import receiver_levels

from helpers.area_scenes import box, codes, model_of, plant, point, rail, road, trains, use_levels

ROADS = [road((-500, 0), (500, 0))]
BLOCK = [{"geometry": box(-60, 20, 60, 32), "height": 15}]
RAILS = {"rails": [rail("a", (-500, 90), (500, 90))], "trains": trains("a", 8)}


def receiver(x, y, height=4, **columns):
    return {"geometry": point(x, y), "height": height} | columns


def levels(model, **settings):
    return receiver_levels(model, Settings(**settings)).layers["levels"]


def test_a_row_per_receiver_unrounded(monkeypatch):
    use_levels(monkeypatch, roads=lambda x, y, z: 60.123456 + z)
    rows = levels(model_of(roads=ROADS, receivers=[receiver(0, 50, 4, id="b"), receiver(0, 9, 1.5, id="a")]))
    assert list(rows.columns) == ["id", "lden", "lday", "levening", "lnight", "geometry"]
    assert list(rows["id"]) == ["b", "a"]
    assert list(rows.iloc[0, 1:5]) == pytest.approx([64.123456, 64.123456, 59.123456, 54.123456])


def test_several_kinds_are_given_apart_and_summed(monkeypatch):
    use_levels(monkeypatch, roads=lambda x, y, z: 60 + 0 * z, rails=lambda x, y, z: 50 + 0 * z)
    row = levels(model_of(roads=ROADS, receivers=[receiver(0, 50)], **RAILS)).iloc[0]
    assert [row["lden_roads"], row["lnight_rails"], row["lden"]] == pytest.approx([60, 40, 10 * math.log10(1.1e6)])


def test_points_without_a_level_are_counted_by_reason():
    receivers = [receiver(0, 25), receiver(0, 25, 16), receiver(0, 1600), receiver(0, 10)]
    model = model_of(roads=ROADS, buildings=BLOCK, receivers=receivers)
    result = receiver_levels(model, Settings())
    assert list(result.layers["levels"]["lden"].isna()) == [True, False, True, False]
    assert result.figures == {"points": 3, "no_result": {"inside a building": 1, "no sound within range": 1}}


def test_a_receiver_at_a_wall_gets_incident_sound_unless_its_column_says_otherwise():
    receivers = [receiver(0, 19.9, facade=flag) for flag in (np.nan, 1, 0)]
    model = model_of(roads=ROADS, buildings=BLOCK, receivers=receivers)
    guessed, said, reflected = levels(model)["lden"]
    assert guessed == said == pytest.approx(levels(model_of(roads=ROADS, receivers=receivers))["lden"][0], abs=0.1)
    assert reflected == pytest.approx(said + 10 * math.log10(1 + 10**-0.1), abs=0.4)
    assert "on-facade" in codes(model)


def test_a_receiver_needs_a_height():
    with pytest.raises(InputError, match="height"):
        levels(model_of(roads=ROADS, receivers=[receiver(0, 50, np.nan)]))


def test_defaults_follow_the_kind_and_are_noted():
    model = model_of(roads=ROADS, industry=[plant(0, 300)], **RAILS)
    given = propagation_for(model, Settings(default_ground=0.3, max_distance=700))
    assert {(rules.ground, rules.reach) for rules in given.values()} == {(0.3, 700)}
    assert not codes(model) & {"default-ground", "default-distance"}
    taken = propagation_for(model, Settings(source="rijkswegen"))
    assert {layer: rules.reach for layer, rules in taken.items()} == {
        "roads": 5000,
        "rails": 1500,
        "industry": math.inf,
    }
    assert codes(model) >= {"default-ground", "default-distance"}


def test_cumulation_weighs_each_kind(monkeypatch):
    use_levels(monkeypatch, roads=lambda x, y, z: 60 + 0 * z, rails=lambda x, y, z: 60 + 0 * z)
    model = model_of(roads=ROADS, buildings=BLOCK, receivers=[receiver(0, 25), receiver(0, 50)], **RAILS)
    inside, outside = levels(model, cumulation="draft-2019")["lcum"]
    assert math.isnan(inside)
    assert outside == pytest.approx(10 * math.log10(10**6 + 10 ** ((0.95 * 60 - 1.4) / 10)))
