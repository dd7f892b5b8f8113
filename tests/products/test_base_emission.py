from math import log10

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.base_emission import base_emissions

from helpers.rail_scenes import all_day, codes, rail
from helpers.register_scenes import UNKNOWN, model_of, road, street

# L_E of one tram an hour at 30 km/h on track type 14, at 0 and 0.5 m, by a separate calculation of bijlage IVf.
TRAM_BANDS = (45.3, 69.5, 83.2, 85.1, 87.6, 84.0, 70.9, 57.8, 53.0, 70.9, 72.2, 72.8, 76.0, 75.8, 74.8, 61.8)
TRAMS = 10 * log10(100 * sum(10 ** (level / 10) for level in TRAM_BANDS))
AS_LDEN = 10 * log10((12 + 4 * 10**0.5 + 8 * 10) / 24)
AS_PRINTED = 10 * log10(1 + 10**0.5 + 10)


def emissions(model, **settings):
    return base_emissions(model, Settings(**settings)).layers["emission"].set_index("id")


def with_trams(roads=(), **columns):
    rails = [rail("LINESTRING (-150 3, 150 3)", track=14, **columns)]
    return model_of(roads=list(roads), rails=rails, trains=all_day(category=10, speed=30, units=100))


def test_two_carriageways_make_one_section():
    roads = [road(section="a"), road(7, surface=16, section="a"), road(500, speed=30, surface=13, section="b")]
    table = emissions(model_of(roads=roads))
    assert table["emission"].to_dict() == {"a": 113.7, "b": 108.3}
    assert table["vehicles_per_day"].to_dict() == {"a": 25_760, "b": 12_880}
    assert table.length.tolist() == [600, 300]


@settings(max_examples=8)
@given(st.floats(0.01, 50), st.integers(1, 4))
def test_traffic_adds_by_energy_however_it_is_divided(factor, lines):
    roads = [road(4 * line, factor / lines, speed=30, surface=13, section="a") for line in range(lines)]
    assert emissions(model_of(roads=roads))["emission"].item() == pytest.approx(108.3 + 10 * log10(factor), abs=0.06)


@pytest.mark.parametrize(
    ("columns", "code"),
    [({"slope": 8}, "bge-slope"), ({"correction": 1.5}, "bge-correction"), ({"moped_day": 500}, "bge-two-wheelers")],
)
def test_what_is_no_part_of_it_is_left_out_and_named(columns, code):
    model = model_of(roads=[road(speed=30, surface=13, **columns)])
    assert emissions(model)["emission"].item() == 108.3
    assert code in codes(model)


def test_a_separate_railway_follows_the_printed_formula():
    model = with_trams()
    row = emissions(model).iloc[0]
    assert (row["emission"], row["emission_weighted"]) == pytest.approx((TRAMS + AS_PRINTED, TRAMS + AS_LDEN), abs=0.08)
    assert (row["type"], row["above_threshold"], row["may_estimate"]) == ("railway", True, False)
    assert any(note.code == "bge-railway" and note.severity == "provisional" for note in model.notes)


def test_a_tram_in_a_road_is_added_to_it_as_lden():
    model = with_trams([road(speed=30, surface=13, section="s")], section="s")
    row = emissions(model).loc["s"]
    assert row["emission"] == pytest.approx(10 * log10(10**10.83 + 10 ** ((TRAMS + AS_LDEN) / 10)), abs=0.08)
    assert row["type"] == "road+tram" and "bge-railway" not in codes(model)


def test_the_kind_of_source_selects_the_layers():
    def types(source):
        return emissions(with_trams([road(id="r")]), source=source)["type"].to_dict()

    assert types("gemeentewegen") == {"r": "road", "a": "tram"}
    assert types("waterschapswegen") == {"r": "road"}
    assert types("lokale-spoorwegen-bge") == {"a": "railway"}
    with pytest.raises(InputError, match="reference-points"):
        types("industrieterreinen")


def test_the_column_source_kind_selects_the_lines():
    roads = [road(id="town", source_kind="gemeentewegen"), road(99, id="province", source_kind="provinciale-wegen")]
    model = with_trams(roads, source_kind="gemeentewegen")
    assert emissions(model, source="gemeentewegen").index.tolist() == ["town", "a"]
    assert "no-base-emission" not in codes(model)
    assert emissions(model)["type"].to_dict() == {"town": "road", "province": "road", "a": "tram"}
    assert [note.features for note in model.notes if note.code == "no-base-emission"] == [("province",)]


def test_lines_without_a_section_never_merge():
    model = with_trams([road(id="a"), road(50, id="b", section="a"), road(99, id="c"), road(150, id="c")])
    result = base_emissions(model, Settings())
    assert result.layers["emission"]["id"].tolist() == ["a-2", "a", "c", "c-2", "a-3"]
    assert result.layers["rails"]["section"].tolist() == ["a-3"]
    assert result.layers["roads"]["base_emission"].tolist() == result.layers["emission"]["emission"].tolist()[:4]
    assert "section-renamed" in codes(model)


@pytest.mark.parametrize(
    ("roads", "above", "may_estimate"),
    [
        ([street(2500)], False, True),
        ([street(2501)], True, True),
        ([street(4499)], True, True),
        ([street(4500)], True, False),
        ([street(1300), street(1300)], True, True),
        ([street(2400, motorcycle_day=10)], True, True),
        ([street(2400, moped_day=10)], False, True),
        ([street(3000, unpaved=True)], False, True),
        ([street(3000, home_zone=True)], False, True),
        ([street(100), road(**UNKNOWN)], pd.NA, pd.NA),
        ([street(100), road(**UNKNOWN, low_traffic=True)], False, True),
        ([street(5000), road(**UNKNOWN)], True, False),
    ],
)
def test_thresholds(roads, above, may_estimate):
    table = emissions(model_of(roads=[{**line, "section": "s"} for line in roads]))
    assert table["above_threshold"].tolist()[0] is above
    assert table["may_estimate"].tolist()[0] is may_estimate


def test_unknown_traffic_and_tunnels_give_no_emission():
    roads = [road(section="a"), road(7, **UNKNOWN, section="a"), road(99, tunnel=True), road(200, 0)]
    model = model_of(roads=roads)
    assert emissions(model)["emission"].isna().tolist() == [True] * 3
    assert {"bge-unknown", "bge-silent"} <= codes(model)
    assert emissions(with_trams(tunnel=True))["emission"].isna().all()


@pytest.mark.parametrize(
    ("other", "warned"),
    [("LINESTRING (150 7, -140 7)", False), ("LINESTRING (150 0, 440 0)", True), ("LINESTRING (0 7, 50 7)", True)],
)
def test_lines_that_are_not_side_by_side_are_pointed_out(other, warned):
    model = model_of(roads=[road(section="a"), road(wkt=other, section="a")])
    emissions(model)
    assert ("bge-staggered" in codes(model)) == warned


def test_a_section_has_one_registered_value():
    with pytest.raises(InputError, match="different base emissions"):
        emissions(model_of(roads=[road(section="a", base_emission=110), road(7, section="a", base_emission=111)]))
