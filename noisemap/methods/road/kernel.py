"""The kernel for any scene: ground areas, terrain, screening and reflections."""

import math
from typing import Any

import numpy as np

from noisemap.methods.road.bounds import Bounds, Limits, set_bounds, weigh_lines
from noisemap.methods.road.path_level import add_ray, source_energy, trace_ray
from noisemap.methods.sectors.candidates import list_candidates
from noisemap.methods.sectors.estimate.column import Emitters
from noisemap.methods.sectors.estimate.sample import Sample, begin, choose_rays, keep, take_chain
from noisemap.methods.sectors.estimate.tally import goes_on
from noisemap.methods.sectors.inputs import Rules
from noisemap.methods.sectors.path_level import MISSED
from noisemap.methods.sectors.rays import END, RAYS, SOURCES, Rays, add_source, forget_rays, in_units, take_sources
from noisemap.methods.sectors.source_points import cut_direct, place
from noisemap.methods.sectors.walls import find_walls
from noisemap.methods.sectors.work import OUT_OF_ROOM, Work, World
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, kernel
from noisemap.native.lanes import WIDE, all_lanes, bits, largest, load, lowest_bit, maximum, store, total
from noisemap.tracer.beams import find_beams
from noisemap.tracer.chords import halve_long_chords, room
from noisemap.tracer.images import cut_images
from noisemap.tracer.paths import forget_planes
from noisemap.tracer.view import all_spines, look

# Skipping starts after this many paths, so that a simple scene is computed in full.
ALWAYS_COMPUTED = 500
# Each round takes the rays whose bound is within this factor of the largest one left.
ROUND_RATIO = 1.2
SMALLEST_BOUND = 1e-37
# A source point waits for its ray's next turn if its bound is under these shares of the allowed error and of the ray's.
WEAK_IN_ALLOWED, WEAK_ON_RAY = 1 / 2000, 1 / 3
# Few enough to stay in the nearest cache until they are on their rays.
CHORDS_AT_ONCE = 128


@kernel
def built_up(
    world: World,
    limits: Limits,
    receivers: Array,
    rules: Rules,
    work: Work,
    bounds: Bounds,
    rays: Rays,
    energies: Array,
) -> int:
    """Fill `energies` as [receiver, period]. Returns how many are done: it stops where `work` is too small."""
    lines, chords = world.lines, work.chords
    for number in range(len(receivers)):
        at = receivers[number]
        look(lines, at.x, at.y, at.z, work.seen, rules.reach)
        count = cut_direct(lines, work.seen, at, rules.reach, chords)
        depth, has_walls = (rules.reflections, limits.has_walls) if count else (0, False)
        beams = find_beams(
            world.obstacles,
            world.nearby,
            at.x,
            at.y,
            at.on_facade,
            rules.reach,
            depth,
            work.beams,
            True,
            (at.front_x, at.front_y),
        )
        forget_planes(work.trace)
        if beams == len(work.beams) or not find_walls(
            world.obstacles, work.trace, at, rules.reach, has_walls, bounds.found.walls
        ):
            return number
        weigh_lines(lines, work.seen, at, bounds)
        forget_rays(rays)
        beam = 1
        while count or beam < beams:
            while beam < beams and count < CHORDS_AT_ONCE:
                count = cut_images(
                    lines, work.seen, all_spines(work.seen), work.mirrored, work.beams, beam, rules.reach, chords, count
                )
                beam += 1
            if not _add_sources(world, limits, work, rules, at, bounds, rays, count):
                return number
            count = 0
        _add_rays(world, work, rules, at, bounds.unit, rays, energies[number])
        if work.status[OUT_OF_ROOM]:
            return number
    return len(receivers)


@kernel
def estimated(
    world: World, emitters: Emitters, receivers: Array, rules: Rules, work: Work, sample: Sample, energies: Array
) -> int:
    """Like `built_up`, from a sample of the paths."""
    for number in range(len(receivers)):
        at, is_sampling = receivers[number], begin(world, emitters, work, rules, receivers, number, sample)
        if not is_sampling:
            return number
        while is_sampling:
            for n in range(choose_rays(world, emitters, work, rules, at, sample)):
                ray = sample.ray[np.uint64(sample.chosen[n])]
                index, found = take_chain(ray), trace_ray(world, work, rules, ray, at)
                while index != END and found.hits != MISSED:
                    path = sample.path[np.uint64(index)]
                    index = keep(path, work, source_energy(world, work, rules, path, at, found))
            if work.status[OUT_OF_ROOM]:
                return number
            is_sampling = goes_on(sample, energies[number])
    return len(receivers)


@compiled
def _add_sources(
    world: World, limits: Limits, work: Work, rules: Rules, at: Any, bounds: Bounds, rays: Rays, count: int
) -> bool:
    """Put the source points of the chords in hand on their rays. False if there is no room."""
    chords, points = work.chords, work.points
    count = halve_long_chords(chords, 0, count)
    if count > min(room(chords), len(rays.source) - rays.used[SOURCES]):
        return False
    place(chords, count, at, rules, True, points)
    count = list_candidates(world.obstacles, work.beams, chords, points, count, at, bounds.found)
    set_bounds(world.obstacles, limits, work.beams, chords, points, count, at.z, bounds)
    for candidate in range(count):
        n = np.uint64(candidate)
        if bounds.found.size[n] >= SMALLEST_BOUND:
            add_source(rays, chords, points, np.uint64(bounds.found.chord[n]), bounds.found.size[n])
    return True


@compiled
def _add_rays(world: World, work: Work, rules: Rules, at: Any, unit: Array, rays: Rays, energy: Array) -> None:
    """Add rays, the strongest first, until all the others together cannot exceed `may_skip` in any period."""
    energy[0] = energy[1] = energy[2] = 0.0
    store(rays.bound, rays.used[RAYS], all_lanes(0.0))
    added, threshold = 0, math.inf if rules.may_skip else SMALLEST_BOUND
    while True:
        left = strongest = all_lanes(0.0)
        for block in range(0, rays.used[RAYS], WIDE):
            chosen = bits(load(rays.bound, block) >= threshold)
            while chosen:
                n, chosen = block + lowest_bit(chosen), chosen & (chosen - 1)
                allowed = rules.may_skip * in_units(energy, unit)
                first = take_sources(rays, n, min(allowed * WEAK_IN_ALLOWED, rays.bound[n] * WEAK_ON_RAY))
                if first == END:
                    first = take_sources(rays, n, 0.0)
                added += add_ray(world, work, rules, rays.ray[n], rays.source, first, at, energy)
            bound = load(rays.bound, block)
            left, strongest = left + bound, maximum(strongest, bound)
        if largest(strongest) < SMALLEST_BOUND or (
            added >= ALWAYS_COMPUTED and total(left) <= rules.may_skip * in_units(energy, unit)
        ):
            return
        threshold = largest(strongest) / ROUND_RATIO
