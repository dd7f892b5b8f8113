"""The layout of the arrays that the kernel of method II.8 reads, beside those of `arrays`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from noisemap.model.acoustics import Array
from noisemap.model.industry_layers import DIRECTIVITY_ANGLES, INDUSTRY_BANDS
from noisemap.native.lanes import WIDE
from noisemap.scene.arrays import NO_OBJECT, Decks, EdgeGrid

BAND_COUNT = len(INDUSTRY_BANDS)
# Formula 3.8: an object reflects up to this many times the height by which it tops the source or the receiver.
REACH_PER_HEIGHT = 16.0

# An edge of this kind has a zone on its left. In this method an edge's `object` is its body, and its `effect` is
# its item: buildings, screens and zones are numbered through, so that a source can name those that it ignores.
ZONE_EDGE = 100
VEGETATION, INSTALLATION, HOUSING = range(3)
# Which table gives the directivity.
NO_SURFACE, WALL_SURFACE, ROOF_SURFACE = range(3)

SOURCE = np.dtype(
    [
        ("first", "i4"),  # its tree of pieces
        ("row", "i4"),
        ("first_ignored", "i4"),  # in `Emitters.ignored`
        ("stop_ignored", "i4"),
        ("rating", "f8", 3),  # 10^(K/10)
        ("east", "f8"),  # its direction, or 0 if that is the normal of its wall
        ("north", "f8"),
        ("least_cosine", "f8"),  # of half the opening angle
        ("pitch", "f8"),  # radians
        ("directivity", "f8", len(DIRECTIVITY_ANGLES)),
        ("detail", "f8"),  # a piece is at least this many times its size away
        ("surface", "i1"),
        ("is_directed", "?"),
        ("is_facade", "?"),
        ("by_contour", "?"),
        ("double_screening", "?"),
        ("moves", "?"),  # its peak power is at one place at a time
    ],
    align=True,
)
FACE = np.dtype(
    [
        ("x", "f8"),  # its start, or the centre of a cylinder
        ("y", "f8"),
        ("dx", "f8"),  # a unit vector along it, with the air on its right
        ("dy", "f8"),
        ("length", "f8"),
        ("radius", "f4"),  # 0 for a flat face
        ("diameter", "f4"),
        ("top0", "f4"),
        ("top1", "f4"),
        ("foot0", "f4"),
        ("foot1", "f4"),
        ("spectrum", "i4"),  # ρ
        ("body", "i4"),
        ("item", "i4"),
        ("is_wall", "?"),
    ],
    align=True,
)
NO_BODY = NO_OBJECT
BODY = np.dtype(
    [
        ("top", "f8"),  # all of it is at least this high
        ("first", "i4"),  # the corners of its convex hull are corner[first:stop]
        ("stop", "i4"),
        ("wider", "i4"),  # the body that it is part of lower down, or NO_BODY
        ("whole", "i4"),  # the widest of those
        ("tier", "i4"),  # how many of them there are
    ],
    align=True,
)
ZONE = np.dtype([("top", "f8"), ("most", "f8"), ("item", "i4"), ("kind", "i1")], align=True)


class Emitters(NamedTuple):
    source: Array
    piece: Array
    faces: Array  # those that are high enough to reflect a piece's sound
    ignored: Array
    air: Array  # dB/m, a spectrum per row


class Surroundings(NamedTuple):
    edge: Array
    grid: EdgeGrid
    corner: Array
    body: Array
    decks: Decks
    face: Array
    reflectance: Array
    zone: Array
    damping: Array  # a spectrum per zone


def spectrum(values: ArrayLike, fill: float = 0.0) -> Array:
    """Values [..., band] as a flat array in which each spectrum has all the lanes of a vector."""
    rows = np.reshape(values, (-1, BAND_COUNT))
    wide = np.full((len(rows), WIDE), fill, dtype=np.float32)
    wide[:, :BAND_COUNT] = rows
    return wide.ravel()
