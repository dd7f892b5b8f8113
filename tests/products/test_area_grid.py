"""The grid and the contour, against levels that have a closed form."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from noisemap.products.area.lattice import refined, support
from noisemap.products.area.pruning import Smoothness
from noisemap.products.area.sources import SourceShapes, distances

from helpers.area_scenes import (
    X,
    Y,
    area_of,
    box,
    codes,
    line,
    model_of,
    point,
    point_sources,
    points_of,
    road,
    shape_of,
    use_levels,
)

STUB = [road((0, 0), (1, 0))]


def raster_cells(raster):
    """x, y and the level of every cell that has one."""
    values = np.full((raster.rows, raster.columns), np.nan)
    for row, column, block in raster.blocks():
        values[row : row + block.shape[0], column : column + block.shape[1]] = block
    row, column = np.nonzero(np.isfinite(values))
    return raster.left + (column + 0.5) * 10 - X, raster.top - (row + 0.5) * 10 - Y, values[row, column]


@pytest.mark.parametrize(("source", "value", "height"), [("gemeentewegen", 53, 10), ("rijkswegen", 50, 30)])
@pytest.mark.parametrize("radius", [35, 300, 2100])
def test_a_point_source_gives_a_circle_however_far_the_grid_must_grow(monkeypatch, source, value, height, radius):
    use_levels(monkeypatch, roads=point_sources([(0, 0)], [value + 10 * math.log10(radius**2 + height**2)]))
    (polygon,) = area_of(model_of(roads=STUB), source).layers["attention_area"].geometry.iloc[0].geoms
    assert polygon.is_valid
    assert not polygon.interiors
    assert np.hypot(*(shapely.get_coordinates(polygon) - (X, Y)).T) == pytest.approx(radius, abs=height / 20 + 0.2)


@pytest.mark.parametrize(
    ("source", "near", "far", "height"), [("waterschapswegen", 10, 20, 10), ("rijkswegen", 20, 50, 30)]
)
def test_the_grids_are_those_of_table_1_3(monkeypatch, source, near, far, height):
    use_levels(monkeypatch, roads=lambda x, y, z: 60 - np.hypot(x, y) / 50)
    points = points_of(area_of(model_of(roads=[road((-333, -177), (421, 238))]), source))
    have = set(zip(points["x"], points["y"], strict=True))
    assert len(have) == len(points)
    assert set(points["height"]) == {height}
    nodes = [(x, y) for x in range(-500, 500, 10) for y in range(-500, 500, 10)]
    to_road = shapely.distance(shapely.points(np.add(nodes, (X, Y))), line((-333, -177), (421, 238)))
    for (x, y), distance in zip(nodes, to_road, strict=True):
        if distance < 50 and x % near == y % near == 0:
            assert (x, y) in have
        elif distance > 100:
            assert ((x, y) in have) == (x % far == y % far == 0)


def test_no_work_is_done_between_distant_roads(monkeypatch):
    use_levels(monkeypatch, roads=point_sources([(0, 0), (90_000, 70_000)], [90, 90]))
    result = area_of(model_of(roads=[*STUB, road((90_000, 70_000), (90_001, 70_000))]))
    assert len(shape_of(result).geoms) == 2
    assert result.figures["tiles"] <= 8


def test_the_highest_level_over_the_heights_counts(monkeypatch):
    use_levels(monkeypatch, roads=lambda x, y, z: 60 - np.abs(x) / 20 - np.abs(y) / 20 + 2.0 * ((z == 4) & (x > 0)))
    result = area_of(model_of(roads=STUB), extra_heights=(4,))
    assert np.subtract(shape_of(result).bounds, (X, Y, X, Y)) == pytest.approx((-140, -160, 180, 160), abs=0.01)
    points = points_of(result)
    assert (points["height"] == np.where(points["x"] > 0, 4, 10)).all()


def test_the_raster_has_each_level_at_its_place(monkeypatch):
    use_levels(monkeypatch, roads=lambda x, y, z: 40 + x / 500 + y / 200)
    x, y, levels = raster_cells(area_of(model_of(roads=[road((0, 0), (900, 700))])).rasters["lden"])
    assert len(levels) >= 3 * 64**2
    assert levels == pytest.approx(40 + x / 500 + y / 200, abs=1e-4)


def test_a_declared_area_is_included_without_calculation_and_its_sources_count(monkeypatch):
    use_levels(monkeypatch, roads=point_sources([(0, 0)], [53 + 10 * math.log10(1000**2 + 10**2)]))
    declared = box(-900, -900, 900, 900)
    result = area_of(model_of(roads=STUB, declared_areas=[{"geometry": declared}]))
    expected = declared.union(point(0, 0).buffer(1000, quad_segs=200))
    assert shape_of(result).hausdorff_distance(expected) < 0.2
    assert (points_of(result)[["x", "y"]].abs().max(axis=1) >= 860).all()


@pytest.mark.parametrize(
    ("ceiling", "screens", "has_low_grid"),
    [(49.9, None, True), (50.0, None, False), (45, (-100, 10), False), (45, (-100, -10), True)],
)
def test_a_low_ceiling_without_a_screen_adds_the_low_grid(monkeypatch, ceiling, screens, has_low_grid):
    use_levels(monkeypatch, roads=lambda x, y, z: np.where(z == 10, 52 - np.abs(y) / 20, 45))
    layers = {"roads": [road((-1000, 0), (1000, 0))], "receivers": [{"geometry": point(0, 50), "ceiling": ceiling}]}
    if screens:
        layers["screens"] = [{"geometry": line(screens, (100, screens[1])), "height": 3}]
    model = model_of(**layers)
    area = shape_of(area_of(model, "provinciale-wegen"))
    assert area.contains(box(-60, 0, 60, 39.9)) == has_low_grid
    assert not area.intersects(point(0, 40.1))
    assert not area.intersects(point(500, 0))
    assert ("empty-area" in codes(model)) != has_low_grid


def test_a_level_that_is_no_number_stops_the_run(monkeypatch):
    use_levels(monkeypatch, roads=lambda x, y, z: np.where(x == 0, np.nan, 40))
    with pytest.raises(ArithmeticError, match="not a number"):
        area_of(model_of(roads=STUB))


@given(st.integers(0, 10_000), st.sampled_from([1, 2, 5]))
def test_the_support_is_exactly_what_interpolation_reads(seed, step):
    wanted = np.random.default_rng(seed).random((4 * step + 1,) * 2) < 0.05
    for index, is_needed in np.ndenumerate(support(wanted, step)):
        values = np.zeros((5, 5))
        values[index] = np.nan
        assert np.isnan(refined(values, step)[wanted]).any() == is_needed


@given(st.integers(0, 10_000), st.sampled_from([2, 5, 8]))
def test_interpolation_is_bilinear(seed, step):
    values = np.random.default_rng(seed).uniform(40, 70, (4, 4))
    expected = values
    for _ in range(2):
        expected = np.array([np.interp(np.arange(3 * step + 1) / step, range(4), row) for row in expected]).T
    assert refined(values, step) == pytest.approx(expected, abs=1e-12)


@given(st.integers(0, 10_000), st.sampled_from([5, 64, 500]))
def test_distances_are_to_the_nearest_point_line_or_outline(seed, farthest):
    ends = np.random.default_rng(seed).uniform(-200, 400, (6, 2))
    shapes = np.array([shapely.LineString(ends[:3]), shapely.Point(ends[3]), shapely.box(*ends[4], *ends[5])])
    x, y = np.arange(0.0, 200, 10), np.arange(-50.0, 100, 10)
    outlines = shapely.GeometryCollection([*shapes[:2], shapes[2].boundary])
    expected = np.minimum(shapely.distance(shapely.points(*np.meshgrid(x, y)), outlines), farthest)
    assert distances(x, y, SourceShapes(shapes).segments, farthest) == pytest.approx(expected)


@given(st.integers(0, 10_000), st.sampled_from([20, 40, 80, 320]), st.sampled_from([0, 10, 50, 400]))
def test_the_margin_bounds_the_level_within_a_square(seed, side, distance):
    random = np.random.default_rng(seed)
    square = shapely.box(0, 0, side, side)
    places = shapely.get_coordinates(
        square.buffer(distance + 1e-6).exterior.interpolate(random.random(4), normalized=True)
    )
    level = point_sources(
        [*places, *[(side / 2, side / 2)] * (distance == 0)], random.uniform(80, 100, 4 + (not distance))
    )
    x, y = np.mgrid[0:side:21j, 0:side:21j].reshape(2, -1)
    levels = level(x, y, np.full(len(x), 10.0)).reshape(21, 21)
    margin = Smoothness(10, 1).margin(side, np.array(distance))
    assert levels[::20, ::20].min() - margin < levels.min() <= levels.max() < levels[::20, ::20].max() + margin


@pytest.mark.parametrize("source", ["gemeentewegen", "rijkswegen"])
@pytest.mark.parametrize("seed", range(2))
def test_contour_only_keeps_every_island_and_hole(monkeypatch, source, seed):
    random = np.random.default_rng(seed)
    scale, lift = (1, 0) if source == "gemeentewegen" else (3, 6.5)
    angle = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    ring = 200 * np.column_stack((np.sin(angle), np.cos(angle))) + random.uniform(300, 600, 2)
    places = scale * np.vstack((ring, random.uniform(-1200, -400, (10, 2))))
    # The middle of the ring stays just below the standard value, and the lone sources just exceed it.
    use_levels(monkeypatch, roads=point_sources(places, lift + np.r_[[82.9] * 40, [73] * 10]))
    roads = [road(place, place + 0.01) for place in places]
    full, pruned = (area_of(model_of(roads=roads), source, contour_only=only) for only in (False, True))
    parts = shapely.get_parts(shape_of(full))
    assert min(shapely.area(parts)) < 400 * scale**2
    assert shapely.get_num_interior_rings(parts).any()
    assert shape_of(pruned).wkb == shape_of(full).wkb
    assert pruned.figures["points"] < full.figures["points"] * 0.8


def test_contour_only_computes_all_near_a_screen_and_so_finds_its_small_shadow(monkeypatch):
    spreading = point_sources([(0, 0)], [120])
    use_levels(monkeypatch, roads=lambda x, y, z: spreading(x, y, z) - 30 * (np.hypot(x - 350, y - 350) < 10))
    layers = {"roads": STUB, "screens": [{"geometry": line((20, 0), (0, 20)), "height": 3}]}
    full, pruned = (area_of(model_of(**layers), "rijkswegen", contour_only=only) for only in (False, True))
    assert not shape_of(full).intersects(point(350, 350))
    assert shape_of(pruned).wkb == shape_of(full).wkb
    assert pruned.figures["points"] < full.figures["points"] * 0.8


def test_contour_only_writes_no_estimates(monkeypatch):
    use_levels(monkeypatch, roads=point_sources([(0, 0)], [105]))
    full, pruned = (area_of(model_of(roads=STUB), contour_only=only) for only in (False, True))
    points = points_of(pruned).merge(points_of(full), on=["x", "y"], how="left")
    assert (points["lden_x"] == points["lden_y"]).all()
    some, every = (set(zip(*raster_cells(result.rasters["lden"]), strict=True)) for result in (pruned, full))
    within = {cell for cell in some if np.hypot(*cell[:2]) < 490}
    assert 0 < len(within) < len(some) < len(every) / 2
    assert within < every
