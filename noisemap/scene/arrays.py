"""The layout of the arrays that kernels read. Coordinates are those of the CRS; z is height above the datum."""

from typing import NamedTuple

import numpy as np

from noisemap.model.acoustics import Array

# Vector loads read this far beyond the last element.
PADDING = 48
# Rays start this far from the receiver, so that one exactly on an edge is on a definite side of it.
NUDGE = (1.3e-5, 0.7e-5)

LINE = np.dtype(
    [
        ("first", "i4"),  # its vertices are first..last
        ("last", "i4"),
        ("xmin", "f8"),
        ("ymin", "f8"),
        ("xmax", "f8"),
        ("ymax", "f8"),
        ("length", "f4"),
        ("width", "f4"),  # how far it strays from its spine, the segment between its ends
        ("height", "f8"),  # above the road surface or the top of the rail
        ("feature", "i4"),  # its row in the source layer
        ("first_junction", "i4"),
        ("junction_count", "i4"),
        ("porous", "?"),
    ],
    align=True,
)
JUNCTION = np.dtype([("x", "f8"), ("y", "f8"), ("q", "f8"), ("is_obstacle", "?")], align=True)
POWERS_PER_LINE = 3 * 8


class Lines(NamedTuple):
    """Source lines. `power` holds 10^(L_E/10), flat, as [line, period, band]."""

    line: Array
    x: Array
    y: Array
    z: Array
    power: Array
    junction: Array


# What an edge is.
GROUND, WALL, SCREEN, CREST, GENTLE_CREST, DIFFRACTOR, SOFFIT = range(7)
# What a screen has beyond an ideal one.
PLAIN, T_TOP, TOP_DIFFRACTOR, MEDIAN = range(4)
NO_OBJECT = -1
NO_MATERIAL = -1
NO_DECK = -1
NO_WALL = np.inf
# IVe formula 2.22: from this height on H is 1 in every band.
FULLY_EFFECTIVE = 4.0

EDGE = np.dtype(
    [
        ("x0", "f8"),
        ("y0", "f8"),
        ("x1", "f8"),
        ("y1", "f8"),
        ("top0", "f4"),
        ("top1", "f4"),
        ("foot0", "f4"),  # where the exposed face begins
        ("foot1", "f4"),
        ("skirt", "f4"),  # if it floats: how far below its foot it is closed by what it rests on
        ("ground0", "f4"),  # the lower of the ground levels on its two sides
        ("ground1", "f4"),
        ("step", "f4"),  # GROUND: the absorption on its left less that on its right
        ("roof_beside", "f4"),  # WALL: its building is on its left; the lower roof on its right, or NaN
        ("profile_loss", "f4"),  # C_p
        ("tilt", "f4"),  # radians from the vertical, leaning to the right
        ("width", "f4"),  # DIFFRACTOR
        ("lane_left", "f4"),  # MEDIAN: the distance to the nearest driving line on either side
        ("lane_right", "f4"),
        ("object", "i4"),  # NO_OBJECT for what spans every sector, such as terrain
        ("left", "i4"),  # the spectrum with each side's reflectance, or NO_MATERIAL
        ("right", "i4"),
        ("effect", "i4"),  # the spectrum of a diffractor
        ("feature", "i4"),  # its row in its layer
        ("surface", "i4"),  # SCREEN: its place among the screens' surfaces, which say what parts it has
        ("deck", "i4"),  # a CREST is a rim with this deck on its left, and a SCREEN stands on it; or NO_DECK
        ("layer", "i1"),  # CREST, SOFFIT: the place of its feature's layer in SOURCE_LAYERS
        ("kind", "i1"),
        ("extra", "i1"),
        ("floating", "?"),
    ],
    align=True,
)
# Its edges are first..stop - 1, within a circle. Of an object that is not `two_sided` only right sides reflect.
OBJECT = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("radius", "f4"),
        ("first", "i4"),
        ("stop", "i4"),
        ("outline", "i4"),
        ("two_sided", "?"),
    ],
    align=True,
)
# Eight edges of an outline: their x0, y0, x1 and y1 from the object's centre, eight of each.
OUTLINE_BLOCK = 32
# A ground edge has NaN for `top0`, and its step in `top1`.
CELL_ENTRY = np.dtype([("top0", "f4"), ("top1", "f4"), ("edge", "i4")])


class EdgeGrid(NamedTuple):
    """Square cells; those of cell c = row * columns + column are entry[start[c]:start[c + 1]].

    `x0` to `y1` are the entries' ends in float32, from the corner of their cell. `edge` settles close calls.
    """

    x: float
    y: float
    size: float
    columns: int
    rows: int
    start: Array
    edge: Array
    roof_beside: Array  # per edge, or NO_WALL; a section then need not fetch the whole edge
    entry: Array
    x0: Array
    y0: Array
    x1: Array
    y1: Array


# Its axes are line[first_axis:first_rim], and its rims line[first_rim:stop]. `parapet` is the height of its screens.
DECK = np.dtype(
    [(name, "f8") for name in ("xmin", "ymin", "xmax", "ymax", "parapet")]
    + [(name, "i4") for name in ("first_axis", "first_rim", "stop", "soffit")],
    align=True,
)
# An axis goes on as the next one, up to `chain_stop`.
DECK_LINE = np.dtype(
    [*((name, "f8") for name in ("x0", "y0", "x1", "y1", "z0", "z1", "thickness")), ("chain_stop", "i8")], align=True
)


class Decks(NamedTuple):
    deck: Array
    line: Array


class Obstacles(NamedTuple):
    """Everything that a path can cross. An object's edges are contiguous; `spectra` is flat, 8 values each.

    What most paths ask of an edge is repeated in small arrays: a kernel is only fast while the surroundings of a
    receiver fit in the processor's cache. After a change of places or heights, call `as_obstacles` again.
    """

    edge: Array
    object: Array
    spectra: Array
    grid: EdgeGrid
    decks: Decks
    outlines: Array  # flat blocks
    object_of: Array  # per edge
    is_ideal: Array  # per edge: a standing wall or screen, high enough for H = 1 and without C_p
    exposed: Array  # per edge: the largest height of its face
    has_special_edges: bool  # anything but upright, standing walls and screens without an extra
    has_extras: bool  # a tilt, a diffractor, or more than a plain top
    largest_gain: float  # the dB by which diffractors can make a path louder than in the open


TRIANGLE = np.dtype([("corner", "i4", 3), ("neighbour", "i4", 3)], align=True)


class Terrain(NamedTuple):
    """Counter-clockwise triangles; neighbour k lies opposite corner k. Without triangles the ground is flat at 0."""

    point: Array
    triangle: Array
    x: float
    y: float
    size: float
    seed: Array  # a triangle near each cell of a coarse grid, to start a search from


def padded(values: Array, dtype: type, fill: float = 0) -> Array:
    result: Array = np.full(len(values) + PADDING, fill, dtype=dtype)
    result[: len(values)] = values
    return result


def ranges(first: Array, count: Array) -> Array:
    """The indexes first[0], first[0] + 1, ... (count[0] of them), then those from first[1], and so on."""
    return np.repeat(first - (np.cumsum(count) - count), count) + np.arange(np.sum(count))
