"""Large scenes are prepared a part at a time, which must change nothing."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from noisemap.model.model import Elevations
from noisemap.scene import shapes, triangles
from noisemap.scene.buildings import wall_edges
from noisemap.scene.land import Land


def terraces(random):
    """Houses that touch, overlap or leave a few centimetres, in rows."""
    x, y = (6.0 * random.integers(0, 12, 40), 15.0 * random.integers(0, 6, 40))
    x += random.choice([0, 0.02, -0.03, 0.3, 2], 40)
    return shapely.box(x, y, x + 6, y + random.uniform(8, 11, 40)), random.uniform(6, 12, 40)


@settings(max_examples=15)
@given(st.integers(0, 10_000))
def test_walls_are_the_same_district_by_district(seed):
    footprints, roofs = terraces(np.random.default_rng(seed))
    at_once = wall_edges(footprints, roofs, Land())
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shapes, "SHAPES_AT_ONCE", 4)
        patch.setattr(shapes, "POINTS_AT_ONCE", 7)
        assert len(shapes.districts(footprints, 0.5)) > 2
        in_parts = wall_edges(footprints, roofs, Land())
    at_once, in_parts = (np.sort(edges, order=["x0", "y0", "x1", "y1"]) for edges in (at_once, in_parts))
    for name in ("x0", "y0", "x1", "y1", "feature", "top0", "foot0", "roof_beside"):
        np.testing.assert_array_equal(in_parts[name], at_once[name])


def test_the_terrain_is_the_same_strip_by_strip(monkeypatch):
    x = np.arange(40.0)
    z = np.random.default_rng(1).normal(0, 0.1, (40, 40)) + np.sin(x / 5)
    z[:7], z[20:25, 10:30] = np.nan, np.nan
    at_once = triangles.raster_points(Elevations(x, x, z, ""), 0.3)
    monkeypatch.setattr(triangles, "CELLS_AT_ONCE", 120)
    np.testing.assert_array_equal(triangles.raster_points(Elevations(x, x, z, ""), 0.3), at_once)
