"""What the rail kernel reads, and the room in which it works."""

from typing import NamedTuple

import numpy as np

from noisemap.compute.rail.sources import Tracks
from noisemap.compute.road.path_level import PATH
from noisemap.compute.road.shielding import Tops, new_tops
from noisemap.compute.road.source_points import SourcePoints, new_source_points
from noisemap.model.acoustics import Array
from noisemap.scene.arrays import Lines, Obstacles, Terrain
from noisemap.tracer.beams import BEAM
from noisemap.tracer.chords import Chords, View, new_chords, new_view
from noisemap.tracer.paths import Trace, new_trace


class World(NamedTuple):
    tracks: Tracks
    lines: Lines  # the sources on the tracks
    obstacles: Obstacles
    beside_steel: Array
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


def new_work(world: World, scale: int, record: bool) -> Work:
    vertices = len(world.tracks.lines.x)
    chords, hits = scale * (32_768 + 8 * vertices), scale * 128
    return Work(
        seen=new_view(vertices),
        mirrored=new_view(vertices),
        chords=new_chords(chords),
        points=new_source_points(chords),
        bound=np.zeros(chords),
        beams=np.zeros(scale * 4096, BEAM),
        trace=new_trace(hits),
        tops=new_tops(hits),
        paths=np.zeros(chords if record else 0, PATH),
        status=np.zeros(2, dtype=np.int64),
    )
