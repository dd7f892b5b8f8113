"""Method II.8 for point sources on flat ground, written for plainness: band by band, with shapely for the geometry.

It shares no code with the package. Objects do not touch each other.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString, Point

BANDS = (31, 63, 125, 250, 500, 1000, 2000, 4000, 8000)
LOWEST_THIRDS = (25, 50, 100, 200, 400, 800, 1600, 3150, 6300)
AIR = (2e-5, 7e-5, 2.5e-4, 7.6e-4, 1.6e-3, 2.9e-3, 6.2e-3, 1.9e-2, 6.7e-2)
VEGETATION = (0, 0, 0, 1, 1, 1, 1, 2, 3)
TYPE_A = (0, 0, 0.02, 0.03, 0.06, 0.09, 0.1, 0.1, 0.1)


class Face(NamedTuple):
    a: np.ndarray
    b: np.ndarray
    thing: dict
    rho: float


class Screen(NamedTuple):
    r1: float
    top: float
    he: float
    ev: float
    sl: float
    sr: float
    el: float
    er: float
    delta: float


def cross(a, b):
    return a[0] * b[1] - a[1] * b[0]


def corners(thing):
    return shapely.get_coordinates(thing["geometry"].convex_hull)


def faces_of(layers):
    """Each with the air on its right."""
    for building in layers.get("buildings", ()):
        ring = shapely.get_coordinates(shapely.orient_polygons(building["geometry"]))
        yield from (Face(a, b, building, building.get("reflection", 0.8)) for a, b in itertools.pairwise(ring))
    for screen in layers.get("screens", ()):
        for a, b in itertools.pairwise(shapely.get_coordinates(screen["geometry"])):
            yield Face(a, b, screen, 1 - screen["absorption"])
            yield Face(b, a, screen, 1 - screen["absorption"])


def mirrored(p, face):
    along = (face.b - face.a) / math.dist(face.a, face.b)
    return 2 * (face.a + along * ((p - face.a) @ along)) - p


def specular_route(start, faces, end):
    images = [start]
    for face in faces:
        if cross(face.b - face.a, images[-1] - face.a) >= -1e-9:
            return None
        images.append(mirrored(images[-1], face))
    route = [end]
    for face, image in zip(faces[::-1], images[:0:-1], strict=True):
        hit = LineString([route[0], image]).intersection(LineString([face.a, face.b]))
        if hit.is_empty or cross(face.b - face.a, route[0] - face.a) >= -1e-9:
            return None
        route.insert(0, np.array(hit.coords[0]))
    return [start, *route]


def angle_and_width(thing, spot, other, distance):
    """Seen from `distance` before a spot, looking at it from the side of `other`."""
    ahead = (spot - other) / math.dist(spot, other)
    offsets = corners(thing) - (spot - ahead * distance)
    aside = np.array([cross(ahead, offset) for offset in offsets])
    return np.ptp(np.degrees(np.arctan2(aside, offsets @ ahead))), np.ptp(aside)


def ground_end(band, b, h, ri):
    e = 1 - math.exp(-ri / 50)
    if band <= 63:
        return -3
    curve = {
        125: 3 * math.exp(-0.12 * (h - 5) ** 2) * e + 5.7 * math.exp(-0.09 * h**2) * (1 - math.exp(-2.8e-6 * ri**2)),
        250: 8.6 * math.exp(-0.09 * h**2) * e,
        500: 14 * math.exp(-0.46 * h**2) * e,
        1000: 5 * math.exp(-0.9 * h**2) * e,
    }
    return -1 + b * (curve.get(band, 0) + 1)


class Path:
    def __init__(self, route, hb, ho, layers):
        self.route, self.hb, self.ho, self.layers = route, hb, ho, layers
        self.at = np.cumsum([0, *(math.dist(a, b) for a, b in itertools.pairwise(route))])
        self.r = self.at[-1]
        self.b, self.i = (0, hb), (self.r, ho)
        self.ri = math.dist(self.b, self.i)

    def straight(self, s):
        return self.hb + (self.ho - self.hb) * s / self.r

    def curved(self, s):
        return self.straight(s) + s * (self.r - s) / (16 * self.r)

    def stretches(self, polygon):
        found = []
        for at, (a, b) in zip(self.at, itertools.pairwise(self.route), strict=False):
            for part in shapely.get_parts(LineString([a, b]).intersection(polygon)):
                if part.length > 1e-6:
                    found.append(sorted(at + math.dist(a, end) for end in (part.coords[0], part.coords[-1])))
        joined = []
        for start, end in sorted(found):
            if joined and start - joined[-1][1] < 1e-6:
                joined[-1][1] = end
            else:
                joined.append([start, end])
        return joined

    def ground_factor(self, start, end, default):
        start, end = start * self.r / self.ri, end * self.r / self.ri
        factor = default
        for area in self.layers.get("ground", ()):
            inside = sum(max(min(end, b) - max(start, a), 0) for a, b in self.stretches(area["geometry"]))
            factor += (area["absorption"] - default) * inside / (end - start)
        return factor

    def screens(self):
        for at, (a, b) in zip(self.at, itertools.pairwise(self.route), strict=False):
            ahead = (b - a) / math.dist(a, b)
            for thing in (*self.layers.get("buildings", ()), *self.layers.get("screens", ())):
                shape = thing["geometry"]
                hits = LineString([a, b]).intersection(shape.boundary if shape.area else shape)
                for hit in shapely.get_coordinates(hits):
                    if min(math.dist(hit, a), math.dist(hit, b)) > 1e-6:
                        unfolded = [(at + (c - a) @ ahead, cross(ahead, c - a)) for c in corners(thing)]
                        yield self.screen(at + math.dist(a, hit), thing, unfolded)

    def screen(self, r1, thing, unfolded):
        def via(z):
            return math.dist(self.b, (r1, z)) + math.dist((r1, z), self.i)

        top, k, q = thing["height"], self.straight(r1), self.curved(r1)
        ev = via(top) - via(q) if top >= k else 2 * via(k) - via(top) - via(q)
        sides = [[c for c in unfolded if sign * c[1] > 0] for sign in (1, -1)]
        widths = [max(abs(c[1]) for c in side) for side in sides]
        detours = [max(math.dist((0, 0), c) + math.dist(c, (self.r, 0)) - self.r for c in side) for side in sides]
        delta = 2 if thing.get("profile") == "blunt" else thing.get("profile_correction", 0)
        return Screen(r1, top, top - q, ev, *widths, *detours, delta)

    def screening(self, screens, f):
        """Dscherm, and the screens that raise the source and the receiver."""

        def one(s):
            nv, nl, nr = (0.0059 * e * f for e in (s.ev, s.el, s.er))
            if nv <= -0.1:
                return 0
            d = -10 * min(1, s.top * f / 250) * math.log10(sum(1 / (20 * n + 3) for n in (nv, nl, nr))) - s.delta
            return min(max(d, 0), 20)

        def lowered(s):
            return s.top - s.he * (1 - 1 / (1 + s.he / s.sl + s.he / s.sr))

        screens = [s for s in screens if s.sl + s.sr > 340 / f]
        high = [s for s in screens if s.he >= 0]
        if not screens:
            return 0, None, None
        if len(high) <= 1:
            best = max(screens, key=lambda s: s.ev)
            return one(best), best, best
        if np.ptp([s.r1 for s in high]) <= 0.2 * self.ri:
            best = max(high, key=lambda s: (one(s), s.ev))
            return one(best), best, best
        j = max(high, key=lambda s: (lowered(s) - self.hb) / s.r1)
        k = max(high, key=lambda s: (lowered(s) - self.ho) / (self.r - s.r1))
        if j is k:
            return one(j), j, j

        def through(end, s, z):
            return np.polyfit([end[0], s.r1], [end[1], z], 1)

        x = np.roots(through(self.b, j, lowered(j)) - through(self.i, k, lowered(k)))[0]
        p = (x, np.polyval(through(self.b, j, lowered(j)), x))
        qb, qi = ((x, np.polyval(through(end, s, self.curved(s.r1)), x)) for end, s in ((self.b, j), (self.i, k)))
        eh = math.dist(self.b, p) + math.dist(p, self.i) - math.dist(self.b, qb) - math.dist(self.i, qi)
        return min(max(10 * math.log10(max(0.118 * eh * f + 3, 1)), 4.8), 20), j, k

    def zones(self):
        """Dveg + Dterrein + Dhuis, and the stretches in which screens do not count."""
        strips = sum(
            any(area["height"] >= self.curved(s) + 1 for s in stretch)
            for area in self.layers.get("vegetation", ())
            for stretch in self.stretches(area["geometry"])
        )
        terrain, damped = np.zeros(9), []
        for area in self.layers.get("installations", ()):
            for a, b in self.stretches(area["geometry"]):
                below = np.mean(self.curved(np.linspace(a, b, 20_001)) < area["height"])
                terrain += np.array(TYPE_A) * below * (b - a) * self.ri / self.r
                damped += [(a, b)] if below else []
        housing = [
            area["damping"]
            for area in self.layers.get("housing", ())
            for stretch in self.stretches(area["geometry"])
            if any(area["height"] > self.curved(s) for s in stretch)
        ]
        return min(strips, 4) * np.array(VEGETATION) + np.minimum(terrain, 10) + max(housing, default=0), damped

    def loss(self, default_ground):
        hb, ho, ri = self.hb, self.ho, self.ri
        rb, ro, m = min(30 * hb, ri), min(30 * ho, ri), max(0, 1 - 30 * (hb + ho) / ri)
        bb, bo = self.ground_factor(0, rb, default_ground), self.ground_factor(ri - ro, ri, default_ground)
        bm = self.ground_factor(rb, ri - ro, default_ground) if m else 0
        zones, damped = self.zones()
        screens = [s for s in self.screens() if not any(a <= s.r1 <= b for a, b in damped)]
        losses = []
        for band, f, air in zip(BANDS, LOWEST_THIRDS, AIR, strict=True):
            screening, j, k = self.screening(screens, f)
            source_h = hb + j.he * (ri - j.r1) / ri if j and j.he > 0 and hb < 5 else hb
            receiver_h = ho + k.he * (ri - (self.r - k.r1)) / ri if k and k.he > 0 and ho < 5 else ho
            ground = ground_end(band, bb, source_h, ri) + ground_end(band, bo, receiver_h, ri)
            ground += -3 * m if band <= 63 else 3 * m * (bm - 1)
            if 20 * math.log10(math.hypot(self.r, hb + ho) / ri) >= 10:
                ground = 0
            losses.append(10 * math.log10(4 * math.pi * ri**2) + air * ri + screening + ground)
        return np.array(losses) + zones + max(0, 5 - 50 * (hb + ho) / ri)

    def reflectance(self, faces):
        rho = np.ones(9)
        for n, face in enumerate(faces, 1):
            top, before, after = face.thing["height"], self.at[n], self.r - self.at[n]
            from_source, width = angle_and_width(face.thing, self.route[n], self.route[n - 1], before)
            from_receiver, _ = angle_and_width(face.thing, self.route[n], self.route[n + 1], after)
            high = (top > self.hb + before / 16 or top > self.ho + after / 16) and top >= self.straight(before)
            rho *= face.rho * (high and max(from_source, from_receiver) >= 5) * (width > 340 / np.array(LOWEST_THIRDS))
        return rho


def reference_lday(layers, receiver, default_ground, reflections):
    end, faces, total = np.array(receiver[:2], dtype=float), list(faces_of(layers)), 0.0
    for source in layers["industry"]:
        assert isinstance(source["geometry"], Point)
        start = np.array(source["geometry"].coords[0])
        power = np.array([source[f"lw_{band}"] for band in BANDS]) - source["cb_day"]
        for order in range(reflections + 1):
            for chosen in itertools.product(faces, repeat=order):
                if route := specular_route(start, chosen, end):
                    path = Path(route, source["height"], receiver[2], layers)
                    if (rho := path.reflectance(chosen)).any():
                        total += np.sum(rho * 10 ** ((power - path.loss(default_ground)) / 10))
    return 10 * math.log10(total)
