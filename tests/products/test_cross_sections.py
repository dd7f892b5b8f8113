import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisemap import InputError
from noisemap.products.cross_sections import taut_line

from helpers.road_scenes import along, block, explained, road


def section(reflections=0, **given):
    """By part, the pieces of a path from a source at the origin to a point 50 m away and 4 m high."""
    result = explained((0, 50, 4), roads=[road((-0.1, 0), (0.1, 0))], **given)
    number = result["paths"].query(f"reflections == {reflections}")["path"].iloc[0]
    pieces = result["cross_sections"].query(f"path == {number}").groupby("part")
    return {part: rows[["start", "z_start", "end", "z_end"]].to_numpy().round(2).tolist() for part, rows in pieces}


def test_a_reflected_path_is_unfolded_and_passes_over_the_screen():
    found = section(1, buildings=[block(-50, -20, 50, -10, height=9)], screens=[along(6, height=3)])
    assert found["screen"] == [[26, 0, 26, 3]] and found["top"] == [[26, 3, 26, 3]]
    assert found["ray"] == [[0, 0.75, 26, 3], [26, 3, 70, 4]] and found["direct"] == [[0, 0.75, 70, 4]]
    assert found["reflection"] == [[10, 0, 10, round(0.75 + 2.25 * 10 / 26, 2)]]
    assert found["ground"] == [[0, 0, 70, 0]] and "building" not in found


def test_with_terrain_the_heights_are_in_nap():
    lines = [along(y, z) for y, z in ((-30, 10), (10, 10), (20, 13), (30, 10), (80, 10))]
    found = section(height_lines=lines, buildings=[block(-20, 35, 20, 40, height=2)])
    assert found["ground"] == [[0, 10, 10, 10], [10, 10, 20, 13], [20, 13, 30, 10], [30, 10, 50, 10]]
    assert found["building"] == [[35, 12, 40, 12]]
    assert (found["source"], found["receiver"]) == ([[0, 10, 0, 10.75]], [[50, 10, 50, 14]])


def test_by_cnossos_the_ray_follows_every_edge():
    found = section(buildings=[block(-200, 20, 200, 30, height=9)], method="cnossos")
    assert found["ray"] == [[0, 0.05, 20, 9], [20, 9, 30, 9], [30, 9, 50, 4]]


def test_any_path_can_be_asked_for():
    scene = {"roads": [road(), road((-400, 90), (400, 90))]}
    assert 150 not in explained(**scene)["cross_sections"]["path"].tolist()
    assert 150 in explained(**scene, cross_section=150)["cross_sections"]["path"].tolist()
    with pytest.raises(InputError, match="no cross-section of path 999"):
        explained(**scene, cross_section=999)


@given(st.lists(st.tuples(st.integers(1, 99), st.integers(0, 20)), max_size=8))
def test_a_taut_line_is_over_every_top_and_bends_only_downwards_at_tops(tops):
    line = taut_line(np.array([[0, 1], [100, 4]]), np.array(tops).reshape(-1, 2))
    assert all(np.interp(distance, *line.T) >= z - 1e-9 for distance, z in tops)
    assert set(map(tuple, line[1:-1].tolist())) <= set(tops)
    assert (np.diff(np.diff(line[:, 1]) / np.diff(line[:, 0])) < 0).all()
