"""The lines and stretches that are picked for a beam, against cutting the whole image of every line."""

import numpy as np
import pytest
import shapely

from noisemap.scene.arrays import JUNCTION, LINE, Lines, padded
from noisemap.tracer.beams import BEAM, image
from noisemap.tracer.chords import EVERY_PLANE, cut_line, halve_long_chords, new_chords
from noisemap.tracer.images import cut_images
from noisemap.tracer.view import all_spines, look, new_view, take_bearings


def wandering_lines(random):
    """From straight to tangled, with as many vertices as just fit in a vector or in the bits of a number, or not."""
    sizes = np.array([2, 3, 8, 9, 56, 57] * 2)
    line, walks = np.zeros(len(sizes), LINE), []
    for own, size in zip(line, sizes, strict=True):
        heading = random.uniform(0, 7) + np.cumsum(random.normal(0, random.choice([0.02, 0.3, 2]), size))
        walk = np.cumsum(np.exp(1j * heading)) * random.uniform(20, 600) / size
        walk += complex(*random.normal((0, -60), 60)) - walk.mean()
        walks.append(np.column_stack((walk.real, walk.imag)))
        own["width"] = shapely.distance(shapely.points(walks[-1]), shapely.LineString(walks[-1][[0, -1]])).max()
        own["xmin"], own["ymin"], own["xmax"], own["ymax"] = shapely.LineString(walks[-1]).bounds
    line["first"], line["last"] = np.cumsum(sizes) - sizes, np.cumsum(sizes) - 1
    x, y = np.vstack(walks).T
    vertices = (padded(values, float) for values in (x, y, 0 * x))
    return Lines(line.view(np.recarray), *vertices, np.zeros(0), np.zeros(0, JUNCTION))


def beam_through(west, east, north):
    beams = np.zeros(2, BEAM).view(np.recarray)
    beam, left, right = beams[1], np.hypot(west, north), np.hypot(east, north)
    beam.xx, beam.yy, beam.shift_y, beam.depth = 1, -1, 2 * north, 1
    beam.x0, beam.y0, beam.x1, beam.y1 = west, north, east, north
    beam.left_x, beam.left_y, beam.right_x, beam.right_y = west / left, north / left, east / right, north / right
    return beams


def shown(chords, count, beam, reach):
    """The source points that lie in the beam, the nearest first."""
    count = halve_long_chords(chords, 0, count)
    a, b, plane = (chords[k][:count] + 1j * chords[k + 1][:count] for k in (0, 3, 6))
    before, after = (a / plane).imag, (b / plane).imag
    points = a + (b - a) * np.where(plane == 0, 0.5, before / (before - after))
    on_face = points.real * beam.y0 / points.imag
    inside = (points.imag > beam.y0) & (beam.x0 < on_face) & (on_face < beam.x1) & (abs(points) < reach)
    return sorted(points[inside], key=abs)


@pytest.mark.parametrize("reach", [150.0, np.inf])
@pytest.mark.parametrize("width", [1, 8, 40, 3000])
def test_a_beam_loses_no_source_point(width, reach):
    random, found = np.random.default_rng(width), 0
    for _ in range(5):
        lines, beams = wandering_lines(random), beam_through(-0.3 * width, 0.7 * width, 25)
        view, whole, chords = new_view(len(lines.x)), new_view(len(lines.x)), new_chords(4096)
        with np.errstate(all="ignore"):
            look(lines, 0, 0, 4, view, reach)
            picked = shown(
                chords, cut_images(lines, view, all_spines(view), whole, beams, 1, reach, chords, 0), beams[1], reach
            )
            (whole.x[:], whole.y[:]), whole.z[:], count = image(beams[1], view.x, view.y), view.z, 0
            take_bearings(whole, len(lines.x))
            for first, last in lines.line[["first", "last"]].tolist():
                count = cut_line(whole, first, last, EVERY_PLANE, 0, 1, chords, count)
            assert picked == pytest.approx(shown(chords, count, beams[1], reach), abs=0.01)
        found += len(picked)
    assert found
