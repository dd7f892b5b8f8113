"""What the kernels are given, and the room in which they work."""

import math
from typing import NamedTuple

import numpy as np

from noisemap.methods.cnossos.section import STATION
from noisemap.methods.cnossos.terms.air import Weather
from noisemap.model.acoustics import Array
from noisemap.model.settings import MAX_REFLECTIONS
from noisemap.scene.arrays import Obstacles, Terrain
from noisemap.tracer import paths
from noisemap.tracer.casting import HIT
from noisemap.tracer.underpass import Underpass, new_underpass

# `absorption` and `roof` (NaN in the open) are those under the receiver.
RECEIVER = np.dtype([(name, "f8") for name in ("x", "y", "z", "absorption", "roof")] + [("on_facade", "?")], align=True)
# A leg with its stations first..after - 1, of which those before `cursor` have been tried as a reflector.
# It is `hidden` if it follows a face whose top the receiver cannot see.
LEG = np.dtype(
    [(name, paths.LEG[name]) for name in paths.LEG.names or ()]
    + [(name, "i8") for name in ("first", "after", "cursor")]
    + [("hidden", "?")],
    align=True,
)
SPECTRUM = 3 * 8
HOMOGENEOUS, FAVOURABLE = range(2)
OVER_THE_TOP, LEFT, RIGHT = range(3)

# A recorded path keeps this many points of its route; the last is the source.
ROUTE_POINTS = 24
# Everything about one path, for `explain`. Terms are shares that pass; the pairs are per condition.
PATH = np.dtype(
    [(name, "i4") for name in ("row", "reflections", "way", "points")]
    + [("x", "f8", ROUTE_POINTS), ("y", "f8", ROUTE_POINTS), ("face", "i4", MAX_REFLECTIONS + 1)]
    + [("screen", "i4"), ("edges", "i4", 2), ("difference", "f8", 2)]
    + [(name, "f8") for name in ("z", "distance", "g_path", "divergence", "weight")]
    + [("air", "f4", 8), ("boundary", "f4", 16), ("reflection", "f4", 16), ("power", "f4", SPECTRUM)]
    + [("favourable", "f8", 3), ("energy", "f8", 3)],
    align=True,
)
RECORDED, OUT_OF_ROOM = range(2)


class Scene(NamedTuple):
    obstacles: Obstacles
    terrain: Terrain
    weather: Weather
    power: Array  # flat: A-weighted 10^(L_W/10) as [spectrum, period, band]


class Division(NamedTuple):
    """How the wedges around a receiver cut source lines into point sources."""

    # The wedges to begin with, in each ring.
    rays: int = 180
    hidden_rays: int = 36
    # A wedge is halved while it may be wrong by more than this share of the receiver's energy.
    doubt: float = 0.009
    # This bounds the time for one receiver.
    most_splits: int = 300
    # An estimate traces a wedge only this far, unless the rest is guessed to bring the share `whole` of the energy.
    near: float = math.inf
    whole: float = 0.0
    # Of the other wedges a sample is traced on: the square of this times the share that they are guessed to bring.
    spread: float = 0.0
    # An estimate has no more hidden rays than this times the ratio of the unscreened energy to what is heard.
    hidden_in_shadow: float = math.inf


class Rules(NamedTuple):
    reach: float
    reflections: int
    division: Division = Division()
    lateral: bool = True


class Work(NamedTuple):
    stations: Array
    hits: Array
    chain: Array
    legs: Array
    terms: Array  # one PATH, for the path in hand
    paths: Array  # empty unless the paths are to be recorded
    status: Array
    underpass: Underpass


def new_work(scale: int, record: bool) -> Work:
    terms = np.zeros(1, PATH)
    terms["weight"] = 1
    return Work(
        stations=np.zeros(scale * 2048, STATION),
        hits=np.zeros(scale * 256, HIT),
        chain=np.zeros(scale * 2048, np.int32),
        legs=np.zeros(MAX_REFLECTIONS + 1, LEG),
        terms=terms,
        paths=np.zeros(scale * 8192 if record else 0, PATH),
        status=np.zeros(2, dtype=np.int64),
        underpass=new_underpass(scale * 256),
    )
