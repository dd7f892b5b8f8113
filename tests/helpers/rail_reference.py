"""Bijlage IVf chapter 3 on flat ground, written plainly and sharing no code with the package.

Positions in plan are complex numbers, relative to the receiver.
"""

import cmath
import math
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import shapely

OCTAVES = 2.0 ** np.arange(8)
FREQUENCIES = (63, 125, 250, 500, 1000, 2000, 4000, 8000)
AIR = np.array([0, 0, 0.001, 0.002, 0.004, 0.010, 0.023, 0.058])


class Thing(NamedTuple):
    """A screen, or a building as a closed counter-clockwise ring."""

    points: list
    top: float
    profile_loss: float = 0.0
    reflectance: float = 0.0
    diffractor: tuple = (0,) * 8
    shields_structure: bool = True


class Source(NamedTuple):
    """`points` are (position, z); `power` is [period, band]."""

    points: list
    power: np.ndarray
    is_structure: bool = False


def bearing(p):
    return math.degrees(math.atan2(p.real, p.imag))


def direction(degrees):
    return complex(math.sin(math.radians(degrees)), math.cos(math.radians(degrees)))


def crossing(way, a, b):
    """The distance along a ray from the origin to the line ab, and the place on ab from 0 to 1."""
    a, b = a / way, b / way
    share = a.imag / (a.imag - b.imag) if a.imag != b.imag else math.inf
    return (a + share * (b - a)).real, share


def hits(points, way):
    found = (crossing(way, a, b) for a, b in pairwise(points))
    return [along for along, share in found if 0 <= share <= 1 and along > 0]


def spans(points, way):
    return all(hits(points, way * cmath.exp(1j * math.radians(turn))) for turn in (1, -1))


def plan(p):
    return complex(p[0], p[1])


def at_bearing(run, degrees):
    for a, b in pairwise(run):
        along, share = crossing(direction(degrees), plan(a), plan(b))
        if along > 0 and -1e-9 <= share <= 1 + 1e-9:
            return a + share * (b - a)
    raise AssertionError("the run does not reach this bearing")


def halved(a, b, point):
    if np.linalg.norm(b - a) <= min(np.linalg.norm(a), np.linalg.norm(b)):
        return [(a, b, point)]
    middle = (a + b) / 2
    return halved(a, middle, (a + middle) / 2) + halved(middle, b, (middle + b) / 2)


def chords(vertices):
    """(a, b, source point) in three dimensions."""
    turns = [(a, b, -math.degrees(cmath.phase(plan(b) / plan(a)))) for a, b in pairwise(vertices)]
    for rising, group in groupby(turns, key=lambda turn: turn[2] > 0):
        segments = list(group)
        run = [segments[0][0], *(b for _, b, _ in segments)][:: 1 if rising else -1]
        start, span = bearing(plan(run[0])), abs(sum(turn for *_, turn in segments))
        if span < 2:
            yield from halved(run[0], run[-1], (run[0] + run[-1]) / 2)
            continue
        planes = range(2 * math.ceil(start / 2), math.floor(start + span) + 1, 2)
        ends = [run[0], *(at_bearing(run, plane + 1) for plane in planes[:-1]), run[-1]]
        for plane, (a, b) in zip(planes, pairwise(ends), strict=True):
            yield from halved(a, b, at_bearing([a, b], plane))


def spreading(a, b, point, is_structure):
    """Formulas 3.4a and 3.4b."""
    angle = math.degrees(math.atan2(np.linalg.norm(np.cross(a, b)), a @ b))
    r = np.linalg.norm(point)
    sine = np.linalg.norm(np.cross(point, b - a)) / r / np.linalg.norm(b - a)
    return angle / (r * sine) if is_structure else angle * sine / r


def gammas(x, y):
    near = 1 - math.exp(-y / 50)
    second = 3 * near * math.exp(-0.12 * (x - 5) ** 2) + 5.7 * (1 - math.exp(-2.8e-6 * y * y)) * math.exp(-0.09 * x * x)
    others = [size * near * math.exp(-decay * x * x) for size, decay in ((8.6, 0.09), (14, 0.46), (5, 0.9))]
    return np.array([0, second, *others, 0, 0, 0])


def ground_loss(hb, hw, r0, bb, bm, bw, sb, sw):
    gamma0 = max(1 - 30 * (hb + hw) / r0, 0)
    loss = (sb * gammas(hb, r0) + 1) * bb - 3 * (1 - bm) * gamma0 + (sw * gammas(hw, r0) + 1) * bw - 2
    loss[0] = -3 * gamma0 - 6
    return loss


def meteo(degrees, heights, r0):
    day, late = (math.sin(math.radians(degrees + turn)) for turn in (35, 60))
    favourable = np.array([0.34 - 0.1 * day + 0.045 * day**2, *[0.40 - 0.1 * late + 0.035 * late**2] * 2])
    return (-10 * np.log10(favourable) - 0.67) * max(1 - 10 * heights / r0, 0)


def maekawa(n):
    x = math.log10(abs(n))
    if n < -0.314:
        return 0
    if n < -0.0016:
        return -3.682 - 9.288 * x - 4.482 * x**2 - 1.170 * x**3 - 0.128 * x**4
    if n < 0.0016:
        return 5
    if n < 1:
        return 12.909 + 7.495 * x + 2.612 * x**2 + 0.073 * x**3 - 0.184 * x**4 - 0.032 * x**5
    return min(12.909 + 10 * x, 25)


def screening(thing, rw, zb, zw, r0):
    """ΔL_SW, S_b and S_w."""

    def via(z):
        return math.hypot(r0 - rw, z - zb) + math.hypot(rw, z - zw)

    zk = zw + (zb - zw) * rw / r0
    zl = zk + rw * (r0 - rw) / (26 * r0)
    detour = via(thing.top) - via(zl) if thing.top >= zk else 2 * via(zk) - via(thing.top) - via(zl)
    n, product = 0.37 * detour * OCTAVES, np.array(thing.diffractor)
    loss = np.minimum(0.25 * thing.top * OCTAVES, 1) * [maekawa(value) for value in n] - thing.profile_loss
    loss += np.where(product < 0, 0.2, 0.05) * product * 10 * np.log10(np.maximum(1, 20 * n + 3))
    he = max(thing.top - zl, 0)
    sb, sw = 1 - rw / r0 * 3 * he / (3 * he + zb + 1), 1 - (r0 - rw) / r0 * 3 * he / (3 * he + zw + 1)
    return np.maximum(loss, 0), sb, sw


def finite_face(rw, top, zb, zw, r0):
    """10^(−ΔL_F/10), with the ends of the Fresnel zone found by bisection."""
    line, losses = zw + (zb - zw) * rw / r0, []
    for frequency in FREQUENCIES:
        longest, ends = math.hypot(r0, zb - zw) + 340 / frequency / 8, []
        for far in (line - 100, line + 100):
            inside, outside = line, far
            for _ in range(30):
                z = (inside + outside) / 2
                within = math.hypot(r0 - rw, z - zb) + math.hypot(rw, z - zw) < longest
                inside, outside = (z, outside) if within else (inside, z)
            ends.append(inside + rw * (r0 - rw) / (26 * r0))
        share = max(min(ends[1], top) - max(ends[0], 0), 0) / (ends[1] - ends[0])
        loss = -20 * math.log10(share) if share else math.inf
        losses.append(min(loss, losses[-1] + 3) if losses else loss)
        if losses[0] == math.inf:
            return np.zeros(8)
    return 10 ** (-np.array(losses) / 10)


def mean_absorption(route, patches, default, start, stop):
    """`route` is the real path from the receiver; `patches` are (polygon, absorption) that do not overlap."""
    line = shapely.LineString([(p.real, p.imag) for p in route])
    mean = default
    bend = min(max(abs(route[1]), start), stop)
    for begin, end in ((start, bend), (bend, stop)):
        leg = shapely.LineString([line.interpolate(begin), line.interpolate(end)])
        mean += sum((value - default) * leg.intersection(shape).length for shape, value in patches) / (stop - start)
    return mean


def mirrors(things):
    """The direct view, and each face that looks at the receiver with the function that mirrors in it."""
    yield None, None, lambda p: p
    for thing in things:
        for a, b in pairwise(thing.points):
            from_inside = thing.points[0] == thing.points[-1] and (-a / (b - a)).imag > 0
            if thing.reflectance and not from_inside:
                yield thing, (a, b), lambda p, a=a, b=b: a + (b - a) * ((p - a) / (b - a)).conjugate()


def reference_energies(zw, sources, things, patches, default, reach):
    """10^(L/10) by day, evening and night at a receiver of height `zw` above the origin."""
    energies = np.zeros(3)
    for reflector, face, image in mirrors(things):
        for source in sources:
            vertices = [np.array([image(p).real, image(p).imag, z - zw]) for p, z in source.points]
            for a, b, point in chords(vertices):
                r0, way, zb = abs(plan(point)), plan(point) / abs(plan(point)), point[2] + zw
                if r0 >= reach:
                    continue
                bend, passed = r0, np.ones(8)
                if face:
                    bend, share = crossing(way, *face)
                    if not (0 < bend < r0 and 0 <= share <= 1 and spans(reflector.points, way)):
                        continue
                    passed = reflector.reflectance * finite_face(bend, reflector.top, zb, zw, r0)

                best = (np.zeros(8), 1, 1)
                for thing in things:
                    legs = [(thing.points, 0, bend - 1e-6), ([image(p) for p in thing.points], bend + 1e-6, r0)]
                    for points, start, stop in legs if thing.shields_structure or not source.is_structure else ():
                        for rw in hits(points, way):
                            if start < rw < stop and spans(points, way):
                                best = max(best, screening(thing, rw, zb, zw, r0), key=lambda found: found[0].sum())

                route = [0j, bend * way, image(plan(point))]
                bb = mean_absorption(route, patches, default, max(r0 - 15, 0), r0)
                bm = mean_absorption(route, patches, default, 70, r0 - 15) if r0 > 85 else 1
                bw = mean_absorption(route, patches, default, 0, min(r0, 70))
                loss = AIR * np.linalg.norm(point) + ground_loss(zb, zw, r0, bb, bm, bw, *best[1:]) + best[0] + 58.6
                arriving = source.power @ (passed * 10 ** (-loss / 10)) * spreading(a, b, point, source.is_structure)
                energies += arriving * 10 ** (-meteo(bearing(route[-1]), zb + zw, r0) / 10)
    return energies
