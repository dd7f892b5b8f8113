"""What the kernel is given beside the scene, and the memory in which it works."""

from typing import NamedTuple

import numpy as np

from noisemap.methods.industry.images import MOST_REFLECTIONS, STOP
from noisemap.methods.sources.industry_pieces import PIECE
from noisemap.model.acoustics import Array
from noisemap.native.lanes import WIDE
from noisemap.tracer.casting import HIT
from noisemap.tracer.underpass import Underpass, new_underpass

RECEIVER = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("z", "f8"),
        ("height", "f8"),
        ("absorption", "f8"),
        ("first_zone", "i4"),  # in `Tile.zones`: those that it lies in
        ("stop_zone", "i4"),
        ("on_facade", "?"),
    ],
    align=True,
)
# Where a path crosses something that may screen it.
BARRIER = np.dtype(
    [
        ("along", "f8"),
        ("top", "f8"),
        ("height", "f8"),  # hsr - hma
        ("effective", "f8"),  # he
        ("detour", "f8"),  # εv
        ("profile_loss", "f8"),
        ("left", "f8"),  # sl and sr
        ("right", "f8"),
        ("left_detour", "f8"),
        ("right_detour", "f8"),
        ("body", "i4"),
        ("whole", "i4"),  # those of its body
        ("tier", "i4"),
        ("item", "i4"),
        ("leg", "i4"),
        ("is_own_facade", "?"),
        ("is_measured", "?"),
        ("counts", "?"),
    ],
    align=True,
)
PATH = np.dtype(
    [
        ("x", "f8", MOST_REFLECTIONS + 2),
        ("y", "f8", MOST_REFLECTIONS + 2),
        ("face", "i8", MOST_REFLECTIONS + 2),
        ("energy", "f8", 3),
        *((name, "f8") for name in ("share", "source_z", "hb", "distance", "directivity", "meteo", "bb", "bm", "bo")),
        ("row", "i4"),
        ("reflections", "i4"),
        ("screen", "i4"),  # the item that rises highest above the curved ray, or -1
    ],
    align=True,
)
# The spectra of a path, in the order in which they are recorded.
TERMS = ("reflection", "air", "screening", "vegetation", "installations", "ground", "housing")
# A tally has the energy of each period, and then that with the penalties.
TALLY = np.dtype(
    [
        ("total", "f8", 6),
        ("skipped", "f8", 6),  # the most that the paths which were left out can add
        ("recorded", "i8"),
        ("is_full", "?"),
    ],
    align=True,
)


class Rules(NamedTuple):
    """`allowance` is the share of a total that may be left out. With `peaks` the loudest source counts alone."""

    reach: float
    reflections: int
    allowance: float
    turbines: bool
    peaks: bool


class Tile(NamedTuple):
    receiver: Array
    zones: Array
    sources: Array  # those that may be in range, strongest first
    faces: Array  # those that may be high enough for some receiver
    power: Array  # a spectrum per row and period


class Work(NamedTuple):
    tally: Array
    piece: Array  # the one in hand
    route: Array
    hits: Array
    barriers: Array
    underpass: Underpass
    candidates: Array  # faces: first the receiver's, then the source's
    face_user: Array  # per face, the last receiver that had it as a candidate
    ignored_by: Array  # per item, the last source that ignored it; negative if its DI stands for the item
    paths: Array
    terms: Array


def new_work(faces: int, items: int, scale: int, record: bool) -> Work:
    paths = 4096 * scale if record else 0
    return Work(
        np.zeros(1, TALLY),
        np.zeros(1, PIECE),
        np.zeros(MOST_REFLECTIONS + 2, STOP),
        np.zeros(512 * scale, HIT),
        np.zeros(512 * scale, BARRIER),
        new_underpass(512 * scale),
        np.empty(faces, dtype=np.int32),
        np.zeros(faces, dtype=np.int32),
        np.zeros(items, dtype=np.int32),
        np.zeros(paths, PATH),
        np.zeros(paths * len(TERMS) * WIDE, dtype=np.float32),
    )
