import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from noisemap.products.contours import bands, merged


def tiled(values, levels, size):
    pieces = [
        bands(values[j : j + size + 1, i : i + size + 1], levels, 15_500 + i, 46_300 + j, 10)
        for j in range(0, len(values) - 1, size)
        for i in range(0, len(values) - 1, size)
    ]
    return [merged(np.concatenate(band)) for band in zip(*pieces, strict=True)]


def test_the_contour_is_interpolated_linearly_in_decibels():
    values = np.array([[54.0, 50.0], [54.0, 50.0]])
    assert merged(bands(values, [53], 100, 200, 10)[0]).equals(shapely.box(1000, 2000, 1002.5, 2010))


def test_a_quiet_spot_is_a_hole():
    values = np.full((3, 3), 54.0)
    values[1, 1] = 52
    (polygon,) = merged(bands(values, [53], 0, 0, 10)[0]).geoms
    assert shapely.Polygon(polygon.interiors[0]).area == pytest.approx(50)


def test_silence_gives_no_polygon():
    assert merged(bands(np.full((3, 3), -np.inf), [53], 0, 0, 10)[0]).is_empty


@given(st.integers(0, 10_000), st.sampled_from([0, 1, 9]))
def test_tiles_give_the_polygons_of_the_whole_grid_and_bands_leave_no_gap(seed, decimals):
    # Without decimals many nodes lie exactly on a level.
    values = np.random.default_rng(seed).uniform(50, 62, (13, 13)).round(decimals)
    whole, pieces = tiled(values, [40, 53, 58], 12), tiled(values, [40, 53, 58], 4)
    for one, other in zip(whole, pieces, strict=True):
        assert other.is_valid
        assert one.equals(other)
    assert sum(band.area for band in pieces) == pytest.approx(120**2)
    assert shapely.union_all(pieces).equals(shapely.box(155_000, 463_000, 155_120, 463_120))


@given(st.integers(0, 10_000))
def test_cells_at_a_missing_value_are_left_out(seed):
    missing = np.random.default_rng(seed).random((9, 9)) < 0.15
    (band,) = tiled(np.where(missing, np.nan, 60.0), [53], 4)
    complete = ~(missing[1:, 1:] | missing[:-1, 1:] | missing[1:, :-1] | missing[:-1, :-1])
    assert band.is_valid
    assert band.area == pytest.approx(100 * complete.sum())
