import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisemap.engine.engine import Engine
from noisemap.engine.progress import watched_by
from noisemap.engine.tiles import MOST_POINTS, compact_tiles
from noisemap.methods.calculation import points_at
from noisemap.model.propagation import Propagation

from helpers.area_scenes import X, Y, model_of, road, use_levels

RULES = Propagation(ground=0.5, reach=1500)


@pytest.fixture
def model():
    return model_of(roads=[road((-900, 0), (0, 40), (700, -300)), road((100, -800), (150, 900))])


def scattered(count, spread=1000, seed=1):
    x, y = np.random.default_rng(seed).uniform(-spread, spread, (2, count))
    return points_at(X + x, Y + y, 4.0)


@given(st.integers(0, 3000), st.sampled_from([0, 1, 500, 100_000]), st.integers(1, 8), st.booleans())
def test_every_point_is_in_one_small_tile(count, spread, workers, in_the_open):
    points = scattered(count, spread)
    tiles = compact_tiles(points, workers, in_the_open)
    assert sorted(index for tile in tiles for index in tile) == list(range(count))
    for tile in tiles:
        assert 0 < len(tile) <= MOST_POINTS
        assert max(np.ptp(points["x"][tile]), np.ptp(points["y"][tile])) <= 2048


def test_results_come_in_the_order_of_the_points(model, monkeypatch):
    use_levels(monkeypatch, roads=lambda x, y, z: 50 + x / 100)
    points = scattered(2000)
    with Engine(model, RULES, threads=3) as engine:
        day = engine.energies(points)["roads"][:, 0]
        assert np.array_equal(engine.apply("roads", "energies", points)[:, 0], day)
        assert engine.energies(points[:0])["roads"].shape == (0, 3)
    assert 10 * np.log10(day) == pytest.approx(50 + (points["x"] - X) / 100)


def test_threads_and_tiles_change_no_bit(model):
    points = scattered(1500)
    with Engine(model, RULES, threads=1) as one, Engine(model, RULES, threads=4) as four:
        expected = one.energies(points)["roads"]
        assert np.array_equal(four.energies(points)["roads"], expected)
        assert np.array_equal(one.calculations["roads"].energies(points[:50]), expected[:50])


def test_a_line_at_the_edge_of_the_range_counts_the_same_in_every_tile():
    # Enough bent lines, far enough apart, for distant ones to be estimated and for tiles to find different ones.
    starts = np.random.default_rng(1).uniform(-2500, 2500, (800, 2))
    bent = model_of(roads=[road(start, start + np.array([60, 40]), start + np.array([120, 0])) for start in starts])
    points = scattered(1000, 2000)
    with Engine(bent, Propagation(ground=0.0, reach=1500)) as engine:
        calculation = engine.calculations["roads"]
        alone = np.concatenate([calculation.energies(point) for point in points[:, None]])
        assert np.array_equal(calculation.energies(points), alone)


def test_progress_rises_to_the_number_of_points(model):
    seen = []
    with Engine(model, RULES) as engine, watched_by(lambda *news: seen.append(news)):
        engine.energies(scattered(300), "Testing")
    assert seen == sorted(seen)
    assert (seen[0], seen[-1]) == (("Testing", 0, 300), ("Testing", 300, 300))


def test_a_failure_in_a_tile_reaches_the_caller(model, monkeypatch):
    use_levels(monkeypatch, roads=lambda x, y, z: 1 / 0)
    with Engine(model, RULES) as engine, pytest.raises(ZeroDivisionError):
        engine.energies(scattered(300))


def test_stored_tiles_are_computed_once_per_key(model, tmp_path):
    asked = []

    def points_of(tile):
        asked.append(tile)
        return scattered(5 * tile[0], seed=tile[0])

    for key in ("first", "first", "second"):
        with Engine(model, RULES, work=tmp_path) as engine:
            store = engine.stored_energies([(0, 0), (1, -1)], points_of, key)
            expected = engine.energies(scattered(5))["roads"]
        assert np.array_equal(store.load((1, -1))["roads"], expected)
        assert store.load((0, 0))["roads"].shape == (0, 3)
    assert len(asked) == 4
