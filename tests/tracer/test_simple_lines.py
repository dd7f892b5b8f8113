"""The quick way to an image's chords against the general one."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from noisemap.tracer.chords import cut_line, halve_long_chords, new_chords
from noisemap.tracer.simple_lines import cut_simple, mirror_simple
from noisemap.tracer.view import new_view, take_bearings

UNMIRRORED = SimpleNamespace(xx=1, xy=0, yx=0, yy=1, shift_x=0, shift_y=0, left_x=0, left_y=1)
PLANES = (-5, 5)


@settings(max_examples=100)
@given(st.integers(0, 10_000), st.integers(1, 7))
def test_a_simple_line_has_the_chords_of_any_line(seed, segments):
    random = np.random.default_rng(seed)
    headings = random.uniform(0, 2 * np.pi) + np.cumsum(random.normal(0, 0.3, segments + 1))
    walk = np.cumsum(np.exp(1j * headings) * random.uniform(2, 30, segments + 1))
    walk += 1j * random.uniform(100, 400) - walk.mean()
    view, mirrored = new_view(16), new_view(16)
    view.x[: len(walk)], view.y[: len(walk)] = walk.real, walk.imag
    view.z[: len(walk)] = random.uniform(-4, -3, len(walk))
    quick, general = new_chords(64), new_chords(64)
    with np.errstate(all="ignore"):
        assume(all(mirror_simple(view, 0, segments, UNMIRRORED, mirrored)))
        take_bearings(view, 16)
        count = cut_simple(mirrored, segments, PLANES, 0, 1, quick, 0)
        assert halve_long_chords(general, 0, cut_line(view, 0, segments, PLANES, 0, 1, general, 0)) == count
    assert np.array(quick)[:, :count] == pytest.approx(np.array(general)[:, :count], abs=0.01)
