"""The test against tables 5.78t and 5.78u of the Bkl, its exceptions, and the quiet side."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisemap.model.kinds import KINDS
from noisemap.products.plan.verdicts import VERDICTS, rules_of

from helpers.plan_scenes import assessed, house, noted
from helpers.road_scenes import block

VALUES = {
    "rijkswegen": [(50, 60)],
    "provinciale-wegen": [(50, 60)],
    "gemeentewegen": [(53, 70)],
    "waterschapswegen": [(53, 70)],
    "hoofdspoorwegen": [(55, 65)],
    "lokale-spoorwegen-bge": [(55, 65)],
    "lokale-spoorwegen-gpp": [(55, 65)],
    "industrieterreinen": [(50, 55), (40, 45)],
}


def verdict(kind, level, exception="none", use="dwelling"):
    rule = next(rules_of(KINDS[kind]))
    return VERDICTS[rule.grades(pd.DataFrame({rule.column: [level], "exception": exception, "use": use}))[0]]


def test_the_values_are_those_for_new_buildings():
    assert {name: [rule[2:] for rule in rules_of(kind)] for name, kind in KINDS.items()} == VALUES


@pytest.mark.parametrize(
    ("kind", "level", "exception", "expected"),
    [
        # An exact half goes to the even number: 50.5 is 50, 53.5 is 54 and 65.5 is 66.
        ("rijkswegen", 50.5, "none", "meets_standard"),
        ("rijkswegen", 50.51, "none", "meets_limit"),
        ("gemeentewegen", 53.49, "none", "meets_standard"),
        ("gemeentewegen", 53.5, "none", "meets_limit"),
        ("rijkswegen", 60.5, "none", "meets_limit"),
        ("hoofdspoorwegen", 65.5, "none", "over_limit"),
        ("rijkswegen", 65.49, "replacement", "by_exception"),
        ("rijkswegen", 65.5, "change_of_use", "over_limit"),
        ("rijkswegen", 61, "seaport", "over_limit"),
        ("industrieterreinen", 60, "seaport", "by_exception"),
        ("rijkswegen", 59, "other", "meets_limit"),
        ("rijkswegen", 75, "other", "exception_claimed"),
        ("rijkswegen", np.nan, "none", "meets_standard"),
    ],
)
def test_the_rounded_level_decides(kind, level, exception, expected):
    assert verdict(kind, level, exception) == expected


@given(st.sampled_from(list(KINDS)), st.floats(30, 90), st.floats(0, 20), st.sampled_from(["replacement", "seaport"]))
def test_more_sound_never_helps_and_an_exception_never_harms(kind, level, more, exception):
    grade = VERDICTS.index
    assert grade(verdict(kind, level, exception)) <= grade(verdict(kind, level)) <= grade(verdict(kind, level + more))
    assert verdict(kind, level, use="other") == "not_sensitive"


def test_a_building_has_the_worst_verdict_of_its_points(caplog):
    claims = {"plain": {}, "new for old": {"exception": "5.78v"}, "deaf": {"exception": "5.78y"}}
    claims["office"] = {"use": "kantoorfunctie"}
    with noted(caplog) as notes:
        result = assessed(
            *(house(name, 60 * n, **own) for n, (name, own) in enumerate(claims.items())), source="rijkswegen"
        )
    buildings = result["buildings"]
    assert buildings["lden_rounded"].between(61, 65).all()
    assert buildings["verdict"].tolist() == ["over_limit", "by_exception", "exception_claimed", "not_sensitive"]
    assert result["tests"]["allowed_level"].tolist() == pytest.approx([np.nan, 65, 60], nan_ok=True)
    assert set(notes["exception"]) == {"new for old", "deaf"}


def test_a_quiet_side_belongs_to_a_dwelling():
    flats = block(0, 30, 20, 50, id="flats", height=3.0, storeys=1)
    halves = [block(0, 30, 20, 40, id="street", role="dwelling"), block(0, 40, 20, 50, id="yard", role="dwelling")]
    result = assessed(flats, *halves, house("through", 200), quiet_side=53)
    assert result["dwellings"].set_index("id")["has_quiet_side"].to_dict() == {"street": False, "yard": True}
    assert result["buildings"].set_index("id")["has_quiet_side"].to_dict() == {"flats": False, "through": True}
    side = result["dwellings"]["level_quietest"][0]
    assert assessed(flats, *halves, house("through", 200), quiet_side=round(side))["dwellings"]["has_quiet_side"].all()
    assert "has_quiet_side" not in assessed(house())["buildings"]
