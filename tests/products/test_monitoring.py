from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from noisemap.model.kinds import KINDS
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.monitoring import monitor

from helpers.rail_scenes import codes
from helpers.register_scenes import UNKNOWN, model_of, road, street

KNOWN = {"speed": 30, "surface": 13}  # 108.3 dB


def compared(now, base=None):
    model = model_of(roads=now)
    result = monitor(model, base and model_of(roads=base), Settings())
    return result.layers["monitoring"].set_index("id"), codes(model)


@pytest.mark.parametrize(
    ("registered", "difference", "status"), [(106.8, 1.5, "within"), (106.7, 1.6, "exceeded"), (110, -1.7, "within")]
)
def test_only_more_than_one_and_a_half_decibel_counts(registered, difference, status):
    table, found = compared([road(**KNOWN, base_emission=registered)])
    assert (table["difference"].item(), table["status"].item()) == (difference, status)
    assert ("bge-exceeded" in found) == (status == "exceeded")
    assert table["estimate_passes"].isna().all()


def test_the_registered_value_wins_over_the_base_traffic():
    table, found = compared([road(**KNOWN)], [road(**KNOWN, base_emission=105)])
    assert table["difference"].item() == 3.3
    assert "bge-differs" in found


def test_new_vanished_silent_and_unknown_sections():
    base = [road(id=name) for name in ("same", "gone", "closed", "uncounted", "double")]
    now = [road(id="double", factor=2), road(id="same"), road(id="new"), road(id="closed", factor=0)]
    table, found = compared([*now, road(id="uncounted", **UNKNOWN)], base)
    assert table["status"].to_dict() == {
        **{"double": "exceeded", "same": "within", "new": "new"},
        **{"closed": "within", "uncounted": "unknown", "gone": "vanished"},
    }
    assert table.loc["double", "difference"] == pytest.approx(3.0, abs=0.11)
    assert table.loc["gone", "base_emission"] == table.loc["same", "emission"]
    assert table.geometry.notna().all()
    assert {"section-new", "section-vanished", "section-unknown"} <= found and "section-moved" not in found


@pytest.mark.parametrize(
    ("now", "growth", "passes"),
    [
        (street(3000 * 1.399), 39.9, True),
        (street(3000 * 1.4), 40, False),
        (street(3000, surface=16), 0, True),
        (street(3000, surface=13), 0, False),
        (street(3000, speed=60), 0, False),
        (street(2920, lv_night=10), 0, False),
        (street(3000, zv_day=0.001), None, False),
        (street(4500), 50, pd.NA),
    ],
)
def test_the_forty_percent_rule(now, growth, passes):
    table, _ = compared([now], [street(3000)])
    assert table["estimate_passes"].tolist()[0] is passes
    assert table["growth"].isna().item() if growth is None else table["growth"].item() == growth


def test_one_category_can_fail_the_estimate():
    table, _ = compared([street(2000, zv_day=1.5)], [street(3000, zv_day=1)])
    assert (table["growth"].item(), table["estimate_passes"].item(), table["status"].item()) == (50, False, "within")


@settings(max_examples=8)
@given(st.floats(0.2, 1.399))
def test_growth_below_forty_percent_never_exceeds(factor):
    table, _ = compared([road(factor=0.2 * factor)], [road(factor=0.2)])
    assert table["estimate_passes"].item() and table["status"].item() == "within"


def test_a_name_that_means_another_street_is_pointed_out():
    assert "section-moved" in compared([road(300, id="a")], [road(id="a")])[1]


def test_the_base_must_exist_and_be_of_the_same_kind():
    with pytest.raises(InputError, match="--base"):
        compared([road()])
    now, base = (replace(model_of(roads=[road()]), kind=KINDS[name]) for name in ("gemeentewegen", "waterschapswegen"))
    with pytest.raises(InputError, match="like with like"):
        monitor(now, base, Settings())


def test_carriageways_that_changed_places_are_said():
    base = [road(0, id="1"), road(8, factor=3, id="2")]
    assert "section-swapped" in compared([road(8, factor=3, id="1"), road(0, id="2")], base)[1]
    assert "section-swapped" not in compared([road(1, id="1"), base[1]], base)[1]
