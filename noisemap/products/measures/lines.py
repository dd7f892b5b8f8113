"""The line along which a screen is searched, and the stretch of the source that belongs to a cluster."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import shapely
from shapely.ops import substring

from noisemap.methods.sources.road_surfaces import widths
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import numbers
from noisemap.products.measures.law import DAMPER, SCREEN
from noisemap.products.measures.pricing import Pricing, Reach
from noisemap.products.measures.situations import SAME_PLACE, Situation, beside, split
from noisemap.scene.shapes import strips

# A proposed screen stands this far from the edge of the pavement, or from the centre of the track.
FROM_THE_ROAD, FROM_THE_TRACK = 2.5, 4.5
# It runs on past each building for twice that building's distance, but within these lengths.
LEAST_OVERLAP, MOST_OVERLAP = 50.0, 400.0
# A budget that pays for a longer screen of this height makes the line up to twice as long.
USUAL_HEIGHT = 4.0
# Carriageways with less than twice this between them are one road. A source's stretch is twice the next wide.
MEDIAN, HALF_CORRIDOR = 20.0, 100.0
# An existing screen this close to the proposed line draws it to itself.
ATTRACTS = 15.0
# The absorption of a new screen: IVf 3.3.7 counts the full height only of one that absorbs all.
ABSORPTION = {"roads": 0.8, "rails": 1.0}
MOST_PIECES = 200
# What rises less than this above the ground is not built.
LOWEST = 0.25
# A section has one height above the ground, while the source rises or falls by no more than this against it.
UNEVEN = 0.3


class Frontage:
    """The side of the source that faces a cluster. `nearest` is the distance D of its nearest building."""

    def __init__(self, buildings: Array, budget: float, pricing: Pricing, existing: Situation, layer: str) -> None:
        self._pricing, self._layer, self._buildings = pricing, layer, buildings
        self.nearest = float(pricing.tree.query_nearest(buildings, return_distance=True)[1].min())
        side = self._alongside(0.0)
        parts = split(existing.screens, beside(np.array([substring(side, *self._span(side))]), ATTRACTS))[0]
        if len(parts) and (shift := self._shift_to(parts, side)) is not None:
            side = self._alongside(shift)
        start, stop = self._span(side)
        self._usual = substring(side, start, stop).simplify(0.1)
        affordable = budget / pricing.prices.per_metre(SCREEN, np.array(USUAL_HEIGHT))
        more = np.clip((affordable - (stop - start)) / 2, 0, min(stop - start, 2 * MOST_OVERLAP) / 2)
        self.line = substring(side, max(start - more, 0), min(stop + more, side.length)).simplify(0.1)
        stretch = self._corridor(self._usual)
        self.reach = Reach(self._on_this_side(stretch), stretch)

    def _span(self, side: shapely.LineString) -> tuple[float, float]:
        corners = shapely.points(shapely.get_coordinates(self._buildings))
        along = shapely.line_locate_point(side, corners)
        overlap = np.clip(2 * shapely.distance(side, corners), LEAST_OVERLAP, MOST_OVERLAP)
        return max((along - overlap).min(), 0), min((along + overlap).max(), side.length)

    def _on_this_side(self, stretch: shapely.Geometry) -> shapely.Geometry:
        """From the cluster up to the farthest carriageway or track. What stands across the road is for others."""
        around = stretch.buffer(2 * MEDIAN)
        lines = shapely.intersection(self._pricing.lines[self._pricing.tree.query(around)], around)
        road = shapely.union_all(shapely.buffer(lines, MEDIAN + 0.5)).buffer(-MEDIAN)
        sides = shapely.get_parts(stretch - road)
        hull = shapely.geometrycollections([*self._buildings, self._usual]).convex_hull
        return (stretch | hull) - shapely.union_all(sides[~shapely.intersects(sides, self.line)])

    def lie_across(self, shapes: Array) -> Array:
        """Which of the shapes have the source between them and the line."""
        ways = shapely.shortest_line(shapely.force_2d(shapes), self.line)
        return np.isin(np.arange(len(shapes)), self._pricing.tree.query(ways, "crosses")[0])

    def _offsets(self) -> Array:
        sources = self._pricing.sources
        return widths(sources) / 2 + FROM_THE_ROAD if self._layer == "roads" else np.full(len(sources), FROM_THE_TRACK)

    def _shift_to(self, screens: gpd.GeoDataFrame, side: shapely.LineString) -> float | None:
        """How much farther from the source the existing screens on this side stand."""
        pieces = self._pricing.pieces(screens)
        middles = shapely.centroid(pieces["line"].to_numpy()[~pieces["between"].to_numpy()])
        (_, source), distance = self._pricing.tree.query_nearest(middles, return_distance=True, all_matches=False)
        shift = distance - self._offsets()[source]
        on_this_side = shapely.distance(middles, side) < np.abs(shift) + 0.5
        return float(np.median(shift[on_this_side])) if on_this_side.any() else None

    def _alongside(self, shift: float) -> shapely.LineString:
        pricing, whole = self._pricing, shapely.geometrycollections(self._buildings)
        around = whole.convex_hull.buffer(self.nearest + 3 * MOST_OVERLAP)
        near = pricing.tree.query(around, "intersects")
        offset = np.maximum(self._offsets()[near] + shift, 1.0).round(1)
        sources = gpd.GeoDataFrame(geometry=shapely.intersection(pricing.lines[near], around))
        road = shapely.union_all(shapely.buffer(strips(sources, 2 * offset), MEDIAN, join_style="mitre"))
        rings = shapely.get_rings(shapely.get_parts(road.buffer(-MEDIAN, join_style="mitre")))
        ring = rings[np.argmin(shapely.distance(rings, whole))]

        # The ring runs all round the road. From the place nearest the cluster, keep what runs beside it.
        start = ring.project(shapely.Point(shapely.shortest_line(ring, whole).coords[0]))
        steps = np.arange(-(ring.length // 2), ring.length // 2 + 1)
        places = shapely.line_interpolate_point(ring, (start + steps) % ring.length)
        (_, source), distance = shapely.STRtree(sources.geometry.to_numpy()).query_nearest(
            places, return_distance=True, all_matches=False
        )
        at_an_end = distance < np.minimum(offset[source], offset.min()) - 0.5
        low = steps[at_an_end & (steps < 0)].max(initial=steps[0] - 2) + 2
        high = steps[at_an_end & (steps > 0)].min(initial=steps[-1] + 2) - 2
        if high - low < 2:
            low, high = steps[0], steps[-1]
        return shapely.linestrings(shapely.get_coordinates(places[(low <= steps) & (steps <= high)])).simplify(0.05)

    def _corridor(self, line: shapely.LineString) -> shapely.Geometry:
        return line.simplify(1.0).buffer(HALF_CORRIDOR, cap_style="flat")

    def stretches(self, measure: str) -> list[shapely.Geometry]:
        """For a quieter surface or dampers, each within the next: from D past the cluster to the whole line."""
        along = shapely.line_locate_point(self.line, shapely.points(shapely.get_coordinates(self._buildings)))
        least = max(self.nearest, LEAST_OVERLAP / 2 if measure == DAMPER else 0)
        shortest = np.clip([along.min() - least, along.max() + least], 0, self.line.length)
        whole = np.array([0, self.line.length])
        spans = [shortest, (shortest + whole) / 2] if whole[1] - np.ptp(shortest) > 2 * LEAST_OVERLAP else []
        return [self._corridor(substring(self.line, *span)) for span in (*spans, whole)]


class ScreenLine:
    """A line in pieces of equal length. Heights are above the road or rail; 0 stands for no new screen."""

    def __init__(
        self, line: shapely.LineString, step: float, absorption: float, pricing: Pricing, existing: gpd.GeoDataFrame
    ) -> None:
        self.line, self.absorption, self._pricing = line, absorption, pricing
        self.count = int(np.clip(np.ceil(line.length / step - 1e-6), 1, MOST_PIECES))
        self.nodes = np.linspace(0, line.length, self.count + 1)
        middles = shapely.line_interpolate_point(line, (self.nodes[1:] + self.nodes[:-1]) / 2)
        xy = shapely.get_coordinates(middles)
        # From the source up to the land that the heights of screens count from.
        self.source_above_ground = pricing.source_level(xy) - pricing.land.surveyed.level(*xy.T)
        self._source_above_earth = pricing.source_level(xy) - pricing.land.level(*xy.T)
        self.existing_height: Array = np.zeros(self.count)
        self._replaced: Array = np.zeros(self.count)
        if len(existing):
            old = pricing.pieces(existing)
            lines = np.array([substring(line, *span) for span in zip(self.nodes, self.nodes[1:], strict=False)])
            areas = shapely.buffer(lines, SAME_PLACE, cap_style="flat")
            piece, row = shapely.STRtree(old["line"].to_numpy()).query(areas, "intersects")
            length = shapely.length(shapely.intersection(areas[piece], old["line"].to_numpy()[row]))
            per_metre = numbers(existing, "measure_points") / shapely.length(existing.geometry.to_numpy())
            self._replaced = np.bincount(piece, length * per_metre[old["row"].to_numpy()[row]], self.count)
            covered = np.bincount(piece, length, self.count) > self.nodes[1] / 2
            np.maximum.at(self.existing_height, piece, old["height"].to_numpy()[row] * covered[piece])

    def built(self, heights: Array) -> Array:
        """Without the pieces where an existing screen or the ground is as high."""
        rises = (heights > self.existing_height) & (heights + self._source_above_earth >= LOWEST)
        return np.where(rises, heights, 0.0)

    def points(self, height: float) -> Array:
        """For each piece, what it adds to the points of the existing measures. NaN if the table has no price."""
        rows = self._rows(np.full(self.count, height), [(k, k + 1) for k in range(self.count)], "")
        pieces = self._pricing.pieces(rows)
        points = np.bincount(pieces["row"], pieces["length"] * pieces["per_metre"], self.count)
        return np.where(self.built(np.full(self.count, height)) > 0, points - self._replaced, 0.0)

    def screens(self, heights: Array, name: str) -> gpd.GeoDataFrame:
        heights = self.built(heights)
        return self._rows(heights, list(self._sections(heights)), name)

    def _sections(self, heights: Array) -> Iterator[tuple[int, int]]:
        rise, start = self.source_above_ground, 0
        for stop in range(1, self.count + 1):
            if stop == self.count or heights[stop] != heights[start] or np.ptp(rise[start : stop + 1]) > UNEVEN:
                if heights[start]:
                    yield start, stop
                start = stop

    def _rows(self, heights: Array, sections: list[tuple[int, int]], name: str) -> gpd.GeoDataFrame:
        first = [start for start, _ in sections]
        rise = np.array([self.source_above_ground[slice(*section)].mean() for section in sections])
        columns = {
            "id": [f"{name}-{number}" for number in range(1, len(sections) + 1)],
            "origin": tr("the searched screen"),
            "height": (heights[first] + rise).round(2),
            "height_above_source": heights[first],
            "absorption": self.absorption,
            "profile": "sharp",
            "trackside": True,
        }
        shapes = [substring(self.line, self.nodes[start], self.nodes[stop]) for start, stop in sections]
        rows = gpd.GeoDataFrame(columns, geometry=shapes, crs=self._pricing.sources.crs)
        return rows if "track" in self._pricing.sources else rows.drop(columns="trackside")


def drawn_line(rows: gpd.GeoDataFrame) -> shapely.LineString | None:
    """The user's lines for one cluster as one, or None if they do not join."""
    line = shapely.line_merge(shapely.multilinestrings(shapely.get_parts(shapely.force_2d(rows.geometry.to_numpy()))))
    return line if isinstance(line, shapely.LineString) else None
