"""What the kernels among obstacles read, and the memory in which they work."""

from typing import NamedTuple

import numpy as np

from noisemap.methods.sectors.source_points import SourcePoints, new_source_points
from noisemap.methods.sectors.tops import Tops, new_tops
from noisemap.model.acoustics import Array
from noisemap.model.settings import MAX_REFLECTIONS
from noisemap.scene.arrays import Lines, Obstacles, Terrain
from noisemap.tracer.beams import BEAM
from noisemap.tracer.chords import Chords, new_chords
from noisemap.tracer.paths import Trace, new_trace
from noisemap.tracer.view import View, new_view

# Everything about one path, for `explain`. Terms are in dB, except those named `passed` and the spreading.
PATH = np.dtype(
    [("line", "i4"), ("reflections", "i4"), ("screen", "i4"), ("plane", "i4")]
    + [("x", "f8", MAX_REFLECTIONS + 1), ("y", "f8", MAX_REFLECTIONS + 1), ("face", "i4", MAX_REFLECTIONS + 1)]
    + [(name, "f8") for name in ("z", "distance", "direct_distance", "spreading", "surcharge", "hb", "hw")]
    + [(name, "f8") for name in ("bb", "bm", "bw", "sb", "sw", "screen_distance", "screen_top")]
    + [(name, "f8", 8) for name in ("air", "ground", "screening", "reflection_passed")]
    + [("meteo_passed", "f8", 2), ("energy", "f8", 3)],
    align=True,
)
RECORDED, OUT_OF_ROOM = range(2)


class World(NamedTuple):
    lines: Lines
    obstacles: Obstacles
    terrain: Terrain
    nearby: Array  # the reflecting objects in range of this tile


class Work(NamedTuple):
    seen: View
    mirrored: View
    chords: Chords
    points: SourcePoints
    bound: Array
    beams: Array
    trace: Trace
    tops: Tops
    paths: Array  # empty unless the paths are to be recorded
    status: Array


def new_work(world: World, scale: int, record: bool = False) -> Work:
    vertices = len(world.lines.x)
    chords, hits = scale * (49_152 + 4 * vertices), scale * 192
    objects = world.obstacles.object[world.nearby]
    faces = int((objects["stop"] - objects["first"]).sum())
    return Work(
        seen=new_view(vertices),
        mirrored=new_view(vertices),
        chords=new_chords(chords),
        points=new_source_points(chords),
        bound=np.zeros(chords),
        beams=np.zeros(scale * (4096 + faces // 3), BEAM),
        trace=new_trace(hits),
        tops=new_tops(hits),
        paths=np.zeros(chords if record else 0, PATH),
        status=np.zeros(2, dtype=np.int64),
    )
