"""The kernel for any scene: ground areas, terrain, screening and reflections."""

import math
from typing import Any

import numpy as np

from noisemap.compute.road.inputs import Rules
from noisemap.compute.road.path_level import OUT_OF_ROOM, PATH, Work, World, follow, path_energy, upper_bound
from noisemap.compute.road.shielding import new_tops
from noisemap.compute.road.source_points import cut_direct, new_source_points, place
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, kernel
from noisemap.tracer.beams import BEAM, find_beams
from noisemap.tracer.chords import halve_long_chords, look, new_chords, new_view, room
from noisemap.tracer.images import cut_images
from noisemap.tracer.paths import forget_planes, new_trace

# Skipping starts after this many mirrored paths, so that a simple scene is computed in full.
ALWAYS_COMPUTED = 200
# Each round takes the paths whose bound is within this factor of the largest one left.
ROUND_RATIO = 2.0


def new_work(world: World, scale: int, record: bool = False) -> Work:
    vertices = len(world.lines.x)
    chords, hits = scale * (32_768 + 4 * vertices), scale * 128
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


@kernel
def built_up(world: World, receivers: Array, rules: Rules, work: Work, energies: Array) -> bool:
    """Fill `energies` as [receiver, period]. False if `work` is too small."""
    for number in range(len(receivers)):
        at, energy = receivers[number], energies[number]
        direct, count = _find_source_points(world, work, rules, at)
        if work.status[OUT_OF_ROOM]:
            return False
        forget_planes(work.trace)
        energy[0] = energy[1] = energy[2] = 0.0
        for i in range(direct):
            work.bound[i] = work.points.spreading[i]
        _add_paths(world, work, rules, at, (0, direct), 0.0, energy)
        if count > direct:
            _add_mirrored(world, work, rules, at, (direct, count), energy)
    return not work.status[OUT_OF_ROOM]


@compiled
def _find_source_points(world: World, work: Work, rules: Rules, at: Any) -> tuple[int, int]:
    """The number of direct source points, and that of all; the mirrored ones come last."""
    lines, chords = world.lines, work.chords
    look(lines, at.x, at.y, at.z, work.seen)
    direct = count = halve_long_chords(chords, 0, cut_direct(lines, work.seen, at, rules.reach, chords))
    beams = find_beams(
        world.obstacles, world.nearby, at.x, at.y, at.on_facade, rules.reach, rules.reflections, work.beams
    )
    for beam in range(1, beams):
        count = cut_images(lines, work.seen, work.mirrored, work.beams, beam, (at.x, at.y), rules.reach, chords, count)
    count = halve_long_chords(chords, direct, count)
    if count > room(chords) or beams == len(work.beams):
        work.status[OUT_OF_ROOM] = 1
    else:
        place(chords, 0, count, rules, True, work.points)
    return direct, count


@compiled
def _add_paths(world: World, work: Work, rules: Rules, at: Any, span: Any, above: float, energy: Array) -> int:
    """Add the paths whose bound is above a threshold, and set that bound to 0. Returns how many there were."""
    added = 0
    for i in range(span[0], span[1]):
        if work.bound[i] > above:
            day, evening, night = path_energy(world, work, rules, i, at)
            energy[0], energy[1], energy[2] = energy[0] + day, energy[1] + evening, energy[2] + night
            work.bound[i] = 0.0
            added += 1
    return added


@compiled
def _add_mirrored(world: World, work: Work, rules: Rules, at: Any, span: Any, energy: Array) -> None:
    """Add mirrored paths, the strongest first, until all the others together cannot exceed `may_skip`."""
    tiny = 1e-30
    day, evening, night = 1 / (energy[0] + tiny), 1 / (energy[1] + tiny), 1 / (energy[2] + tiny)
    for i in range(span[0], span[1]):
        work.bound[i] = 0.0
        if work.points.spreading[i] > 0 and follow(world, work, i, at):
            most = upper_bound(world, work, i, at)
            # As a share of the direct sound, in the period where that share is largest.
            work.bound[i] = max(most[0] * day, most[1] * evening, most[2] * night)
    added = 0
    while True:
        left = largest = 0.0
        for i in range(span[0], span[1]):
            left, largest = left + work.bound[i], max(largest, work.bound[i])
        growth = min((energy[0] + tiny) * day, (energy[1] + tiny) * evening, (energy[2] + tiny) * night)
        if not 0 < largest < math.inf or (added >= ALWAYS_COMPUTED and left <= rules.may_skip * growth):
            return
        added += _add_paths(world, work, rules, at, span, largest / ROUND_RATIO if rules.may_skip else 0.0, energy)
