"""Road levels on flat ground the plain, slow way: one path at a time, with no index and no shortcut.

It follows bijlage IVe and the readings in docs/methods/roads.md, and shares no product code. Points in plan are
complex numbers, north + east·j, so that their phase is the compass bearing. The receiver is at 0.
"""

from cmath import phase, rect
from dataclasses import dataclass
from itertools import pairwise
from math import atan2, ceil, degrees, floor, hypot, inf, log10, radians

import numpy as np
import shapely

from helpers import road_formulas as law

SOURCE_HEIGHT = 0.75
POROUS = (2, 3, 4, 5)
FAR = 1e5


@dataclass(frozen=True)
class Wall:
    """A straight side of a screen or building. `kept` is the share it reflects to its left and to its right."""

    a: complex
    b: complex
    top: float
    cp: float
    kept: tuple
    body: int

    def mirror(self, point):
        return self.a + (self.b - self.a) * ((point - self.a) / (self.b - self.a)).conjugate()

    def kept_towards(self, point):
        return self.kept[cross(self.b - self.a, point - self.a) > 0]


def cross(u, v):
    return (u.conjugate() * v).imag


def cut(start, end, a, b):
    """How far from `start` to `end`, as a share, the segment from a to b crosses; None if it does not."""
    turn = cross(end - start, b - a)
    if turn == 0:
        return None
    share, along = cross(a - start, b - a) / turn, cross(a - start, end - start) / turn
    return share if 1e-9 < share < 1 - 1e-9 and 0 <= along <= 1 else None


def in_plan(shape, origin):
    return [complex(y - origin.y, x - origin.x) for x, y in shapely.get_coordinates(shape).tolist()]


def runs(line):
    """Lists of (bearing, point) along which the bearing only rises or only falls."""
    run, direction = [(degrees(phase(line[0])), line[0])], 0
    for a, b in pairwise(line):
        step = degrees(phase(b / a))
        if step * direction < 0:
            yield run
            run = run[-1:]
        run.append((run[-1][0] + step, b))
        direction = step or direction
    yield run


def at_bearing(a, b, bearing):
    ray = rect(1, radians(bearing))
    return a + (b - a) * cross(a, ray) / cross(ray, b - a)


def chords(run):
    """(one end, other end, source point) for each sector."""
    run = run if run[0][0] < run[-1][0] else run[::-1]
    (low, first), (high, last) = run[0], run[-1]
    if high - low < 2:
        return [(first, last, (first + last) / 2)]
    planes = range(2 * ceil(low / 2), 2 * floor(high / 2) + 1, 2)
    inner = [
        next(at_bearing(a, b, plane + 1) for (_, a), (bearing, b) in pairwise(run) if bearing >= plane + 1)
        for plane in planes[:-1]
    ]
    ends = pairwise([first, *inner, last])
    return [(a, b, at_bearing(a, b, plane)) for (a, b), plane in zip(ends, planes, strict=True)]


def halved(a, b, point, rise):
    if abs(b - a) <= hypot(min(abs(a), abs(b)), rise):
        return [(a, b, point)]
    middle = (a + b) / 2
    return halved(a, middle, (a + middle) / 2, rise) + halved(middle, b, (middle + b) / 2, rise)


def source_points(line, rise):
    return [part for run in runs(line) for chord in chords(run) for part in halved(*chord, rise)]


def spreading(a, b, rise):
    """Φ / (R0 sin Θ), with both angles in three dimensions."""
    area = hypot(cross(a, b), rise * abs(b - a))
    return degrees(atan2(area, (a.conjugate() * b).real + rise**2)) * abs(b - a) / area


class Surroundings:
    """The walls and the ground around one receiver."""

    def __init__(self, layers, origin, default_ground):
        self.origin, self.default_ground = origin, default_ground
        self.walls = list(walls(layers, origin))
        self.bodies = {wall.body: [other for other in self.walls if other.body == wall.body] for wall in self.walls}
        self.patches = [(row.geometry, row.absorption) for row in rows(layers, "ground")]
        for road in rows(layers, "roads"):
            if getattr(road, "width", 0) > 0:
                pavement = road.geometry.buffer(road.width / 2, cap_style="flat")
                self.patches.append((pavement, 0.5 if int(road.surface) in POROUS else 0))
        rings = [ring for shape, _ in self.patches for ring in shapely.get_rings(shapely.get_parts(shape))]
        self.borders = [side for ring in rings for side in pairwise(in_plan(ring, origin))]

    def absorption_at(self, point):
        x, y = self.origin.x + point.imag, self.origin.y + point.real
        covering = (absorption for shape, absorption in self.patches[::-1] if shapely.contains_xy(shape, x, y))
        return next(covering, self.default_ground)

    def ground_along(self, corners):
        """(from, to, absorption), in metres from the receiver."""
        stretches, walked = [], 0
        for start, end in pairwise(corners):
            cuts = sorted(share for side in self.borders if (share := cut(start, end, *side)))
            for u, v in pairwise([0, *cuts, 1]):
                absorption = self.absorption_at(start + (end - start) * (u + v) / 2)
                stretches.append((walked + u * abs(end - start), walked + v * abs(end - start), absorption))
            walked += abs(end - start)
        return stretches

    def spans_sector(self, wall, mirrors, image):
        """Whether the wall's whole object, as seen in `mirrors`, reaches 1° to either side of the source point."""
        sides = [(unfold(part.a, mirrors), unfold(part.b, mirrors)) for part in self.bodies[wall.body]]
        rays = (rect(FAR, phase(image) + radians(turn)) for turn in (-1, 1))
        return all(any(cut(0, ray, *side) for side in sides) for ray in rays)

    def mirror_chains(self, depth, chain=(), eye=0j):
        """Every sequence of walls, from the receiver on, of which each looks towards the one before."""
        yield chain
        for wall in self.walls if depth else ():
            if wall.kept_towards(eye) > 0 and wall not in chain[-1:]:
                yield from self.mirror_chains(depth - 1, (*chain, wall), wall.mirror(eye))


def rows(layers, name):
    return list(layers[name].itertuples()) if name in layers else []


def walls(layers, origin):
    screens, buildings = rows(layers, "screens"), rows(layers, "buildings")
    shapes = [row.geometry for row in screens + buildings]
    bodies = shapely.get_parts(shapely.union_all(shapely.buffer(shapes, 0.001))) if shapes else []

    def body(shape):
        return next(number for number, whole in enumerate(bodies) if whole.intersects(shape))

    for row in screens:
        kept, cp = 1 - getattr(row, "absorption", 0.2), 2 * (getattr(row, "profile", "") == "blunt")
        for a, b in pairwise(in_plan(row.geometry, origin)):
            yield Wall(a, b, row.height, cp, (kept, kept), body(row.geometry))
    for row in buildings:
        for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(row.geometry))):
            for a, b in pairwise(in_plan(ring, origin)):
                yield Wall(a, b, row.height, 0, (0, 10**-0.1), body(row.geometry))


def unfold(point, mirrors):
    for wall in reversed(mirrors):
        point = wall.mirror(point)
    return point


def fold(point, mirrors):
    return unfold(point, mirrors[::-1])


def folded_path(around, mirrors, image):
    """The corners of the real path, from the receiver to the source; None if the mirrors do not show this image."""
    corners, passed = [0j], 0
    for leg, wall in enumerate(mirrors):
        share = cut(0, image, unfold(wall.a, mirrors[:leg]), unfold(wall.b, mirrors[:leg]))
        if not share or share <= passed or not around.spans_sector(wall, mirrors[:leg], image):
            return None
        corners.append(fold(image * share, mirrors[:leg]))
        passed = share
    return [*corners, fold(image, mirrors)]


def best_screen(around, mirrors, corners, image, hw):
    """ΔL_SW per band, S_b and S_w."""
    best, walked, r = ([0] * 8, 1, 1), 0, abs(image)
    for leg, (start, end) in enumerate(pairwise(corners)):
        for wall in around.walls:
            share = cut(start, end, wall.a, wall.b)
            if share and around.spans_sector(wall, mirrors[:leg], image):
                section = (SOURCE_HEIGHT, hw, wall.top, r, walked + share * abs(end - start))
                loss = law.screening(*section, wall.top, wall.cp)
                if sum(loss) > sum(best[0]):
                    best = (loss, *law.ground_effectiveness(*section, SOURCE_HEIGHT, hw))
        walked += abs(end - start)
    return best


def zone_absorptions(stretches, r, hard_strip):
    """B_b, B_m and B_w of 2.8."""

    def soft(low, high):
        return sum(max(min(to, high) - max(start, low), 0) * absorption for start, to, absorption in stretches)

    zone = min(r, 70)
    middle = soft(70, r - 70) / (r - 140) if r > 140 else 1
    return soft(r - zone, r - hard_strip) / zone, middle, soft(0, zone) / zone


def reflection_loss(mirrors, corners, r, hw):
    loss, walked = np.zeros(8), 0
    for wall, (start, end) in zip(mirrors, pairwise(corners), strict=False):
        walked += abs(end - start)
        loss += law.finite_height_loss(SOURCE_HEIGHT, hw, r, walked, 0, wall.top)
        loss -= 10 * log10(wall.kept_towards(start))
    return loss


def transfer(around, mirrors, chord, hw, porous):
    """Formula 2.2 without L_E, as [period, band]."""
    a, b, image = chord
    corners = folded_path(around, mirrors, image)
    if corners is None:
        return -inf
    r, rise = abs(image), hw - SOURCE_HEIGHT
    screening, sb, sw = best_screen(around, mirrors, corners, image, hw)
    sine = abs(cross(image, b - a)) / (r * abs(b - a))
    zones = zone_absorptions(around.ground_along(corners), r, porous * 5 / max(sine, 1e-9))
    return (
        10 * log10(spreading(a, b, rise))
        - np.array(law.AIR) * hypot(r, rise)
        - law.ground_loss(SOURCE_HEIGHT, hw, r, *zones, sb, sw)
        - np.array(law.meteo(degrees(phase(corners[-1])), SOURCE_HEIGHT, hw, r))[:, None]
        - screening
        - reflection_loss(mirrors, corners, r, hw)
        - 58.6
    )


def road_power(road):
    """10^(L_E/10) as [period, band]."""
    power = np.zeros((3, 8))
    for index, period in enumerate(law.PERIODS):
        for category in ("lv", "mv", "zv"):
            if flow := getattr(road, f"{category}_{period}"):
                speed = getattr(road, f"speed_{category}", road.speed)
                power[index] += 10 ** (np.array(law.emission(category, flow, speed, int(road.surface))) / 10)
    return power


def reference_levels(layers, default_ground, max_distance=1500, reflections=1):
    """Lday, Levening and Lnight as [receiver, period].

    `layers` holds GeoDataFrames: roads and receivers, and perhaps ground, screens and buildings.
    """
    energies = np.zeros((len(layers["receivers"]), 3))
    for energy, receiver in zip(energies, rows(layers, "receivers"), strict=True):
        around = Surroundings(layers, receiver.geometry, default_ground)
        for road in rows(layers, "roads"):
            line, power, porous = (
                in_plan(road.geometry, receiver.geometry),
                road_power(road),
                int(road.surface) in POROUS,
            )
            for mirrors in around.mirror_chains(reflections):
                for chord in source_points([unfold(p, mirrors) for p in line], receiver.height - SOURCE_HEIGHT):
                    if 0 < abs(chord[2]) < max_distance and chord[0] != chord[1]:
                        energy += (power * 10 ** (transfer(around, mirrors, chord, receiver.height, porous) / 10)).sum(
                            1
                        )
    with np.errstate(divide="ignore"):
        return 10 * np.log10(energies)
