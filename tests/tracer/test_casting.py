"""Crossings from the grid against those of every edge in turn."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisemap.native.parts import KernelCompiler
from noisemap.scene.arrays import WALL
from noisemap.scene.edges import edge_grid, new_edges
from noisemap.tracer.casting import HIT, Ray, cast

ORIGIN = np.array([155_000.0, 463_000.0])


@numba.njit(pipeline_class=KernelCompiler)
def cast_from_python(grid, ray, reach, hits):
    return cast(grid, ray, reach, 0.0, 0, hits, 0)


def crossings(start, end, eye, direction, reach):
    hits = np.zeros(1000, HIT)
    count = cast_from_python(edge_grid(new_edges(WALL, start, end)), Ray(*eye, *direction), reach, hits)
    return np.sort(hits[:count], order="edge")


@given(st.integers(0, 10_000), st.floats(0, 2 * np.pi))
def test_each_crossing_is_found_once(seed, bearing):
    random = np.random.default_rng(seed)
    start = ORIGIN + random.uniform(-300, 300, (600, 2))
    end = start + random.normal(0, 1, start.shape) * 10 ** random.uniform(0, 3, (len(start), 1))
    eye, direction = ORIGIN + random.uniform(-400, 400, 2), np.array([np.sin(bearing), np.cos(bearing)])
    matrices = np.stack((np.broadcast_to(direction, start.shape), start - end), axis=-1)
    along, share = np.linalg.solve(matrices, (start - eye)[..., None])[..., 0].T
    expected = np.flatnonzero((along >= 0) & (along < 500) & (share > 0) & (share < 1))
    found = crossings(start, end, eye, direction, 500.0)
    assert found["edge"].tolist() == expected.tolist()
    assert found["along"] == pytest.approx(along[expected], abs=0.01)


@pytest.mark.parametrize("aside", [0.0, 1e-7, -1e-7])
def test_a_ray_through_a_vertex_crosses_a_line_once(aside):
    line = ORIGIN + np.array([(-700, 20.3), (aside, 100.1), (900, 30.7)])
    found = crossings(line[:-1], line[1:], ORIGIN, (0.0, 1.0), 500.0)
    assert found["along"] == pytest.approx([100.1], abs=1e-4)
