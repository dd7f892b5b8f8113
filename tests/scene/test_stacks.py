"""Screens that rest on something screen as one wall from the ground up."""

import pytest

from helpers import road_formulas as law
from helpers.road_scenes import along, block, codes, day, explained, road, spectrum

UPPER = along(20, height=8, bottom=5)
DIKE = [along(y, z) for y, z in ((-100, 0), (10, 0), (19, 5), (21, 5), (30, 0), (100, 0))]


def screening(*roads, x=0, **given):
    paths = explained((x, 50, 4), roads=[road((x - 0.1, 0), (x + 0.1, 0), id="a"), *roads], reflections=0, **given)
    return spectrum(paths["paths"].query("source == 'a'").iloc[0], "screening")


def over(top, height=None):
    return pytest.approx(law.screening(0.75, 4, top, 50, 30, height or top, 0), abs=0.01)


@pytest.mark.parametrize(
    "lower",
    [
        [along(20, height=5)],
        [along(20.5, height=4.8, type="bank")],
        [along(20, height=5, bottom=3), along(20, height=3)],
    ],
    ids=["screen", "bank", "three parts"],
)
def test_no_sound_passes_between_the_parts_of_a_screen(lower):
    assert screening(screens=[UPPER, *lower]) == over(8)


def test_nor_under_a_screen_on_a_roof_an_embankment_or_a_dike():
    assert screening(screens=[UPPER], buildings=[block(-500, 15, 500, 25, height=5)]) == over(8)
    assert screening(road((-400, 24), (400, 24), height=5, structure="embankment"), screens=[UPPER]) == over(8)
    # 2.5 m beside the top, the dike is 1.5 m down a slope of 5 in 9.
    assert screening(screens=[along(20, height=3, bottom=0.1)], height_lines=DIKE) == over(8, 3 + 1.5 * 5 / 9)


def test_a_real_opening_stays_open():
    assert screening(screens=[UPPER, along(20, height=3)]) == over(3)
    assert screening(screens=[UPPER, along(20, height=5, bottom=4)]) == pytest.approx([0] * 8)
    partly = [UPPER, along(20, height=5, half=100)]
    assert screening(screens=partly) == over(8)
    assert screening(screens=partly, x=300) == pytest.approx([0] * 8)


@pytest.mark.parametrize(
    ("other", "reported"),
    [(along(-6, height=4, half=90), True), (along(-6, height=9, bottom=6), False), (along(-7, height=6), False)],
)
def test_a_face_that_is_drawn_twice_is_reported(other, reported, caplog):
    day(screens=[along(-6, height=6), other])
    assert ("duplicate" in codes(caplog)) == reported
