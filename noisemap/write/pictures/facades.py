"""A plan seen from two sides, with every facade coloured by its level on each storey."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import texts
from noisemap.products.noise_map.buildings import SHARE_OF_STOREY
from noisemap.products.rounding import whole_decibels
from noisemap.write.pictures.paper import DOTS_PER_INCH, MUTED
from noisemap.write.styles import INK, LEVEL_COLOURS, LEVEL_EDGES, PLAIN, WHITE, level_ranges
from noisemap.write.words import Words

WIDTH = 9.9
# Degrees: the view is turned from the loudest facade, so that a side shows too, and looks down.
TURN, TILT = 30.0, 28.0
# Points of print that a panel needs for its number.
ROOM_FOR_A_NUMBER = (9.0, 5.5)
ROOF, GROUND = "#e4e4e1", "#f0f0ee"
MOST_NAMES = 30


class View(NamedTuple):
    """A parallel projection, seen from the bearing `side`."""

    side: float
    centre: Array

    def depth(self, xy: Array) -> Array:
        """Larger is nearer."""
        angle = np.radians(self.side)
        return (xy - self.centre) @ np.array([np.sin(angle), np.cos(angle)])

    def of(self, xy: Array, z: Array | float = 0.0) -> Array:
        across, tilt = View(self.side - 90, self.centre).depth(xy), np.radians(TILT)
        return np.stack((across, z * np.cos(tilt) - self.depth(xy) * np.sin(tilt)), axis=-1)


class _Face(NamedTuple):
    depth: float
    corners: Array
    colour: str
    text: str
    middle: Array


def facade_picture(path: Path, layers: Mapping[str, gpd.GeoDataFrame], column: str, title: str) -> None:
    """Of the levels in a column of `facade_points`. A plot has no facades: its points are drawn where they are."""
    points, words = layers["facade_points"], Words()
    points = points.assign(lden=points[column])
    layers = {**layers, "facade_points": points}
    on_walls = points[points["facing"].notna()]
    loudest = on_walls["facing"].iloc[np.argmax(on_walls["lden"].fillna(0))] if len(on_walls) else 180.0
    centre = shapely.get_coordinates(points.geometry.values).mean(axis=0)
    views = [View((loudest + TURN + turn) % 360, centre) for turn in (0, 180)]
    seen = views[0].of(shapely.get_coordinates(points.geometry.values), points["height"].to_numpy())
    across, up = np.ptp(seen, axis=0) + 20
    height = float(np.clip(WIDTH * up / across, 2.2, 5.0))
    figure = Figure(figsize=(WIDTH, 2 * height + 1.5), layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", size=14, weight="bold", color=INK, parse_math=False)
    for axes, view in zip(figure.subplots(2, 1), views, strict=True):
        axes.set_title(tr("Seen from the {side}", side=compass(view.side)), loc="left", size=10, color=MUTED)
        _draw(axes, view, layers, 72 * min(WIDTH / across, height / up), WIDTH / height)
    keys = [Patch(fc=step.symbol.colour, ec=MUTED, lw=0.4, label=step.label) for step in level_ranges()]
    keys.append(Patch(fc=WHITE, ec=MUTED, lw=0.4, label=words["silent"]))
    figure.legend(handles=keys, loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    figure.savefig(path, dpi=DOTS_PER_INCH, facecolor=WHITE, metadata={"Software": "noisemap"})


def compass(bearing: float) -> str:
    north, east, south, west = tr("north"), tr("east"), tr("south"), tr("west")
    sides = (north, tr("north-east"), east, tr("south-east"), south, tr("south-west"), west, tr("north-west"))
    return sides[round(bearing / 45) % len(sides)]


def _colours(levels: Array) -> Array:
    classes = np.searchsorted(LEVEL_EDGES, np.nan_to_num(whole_decibels(levels)), side="right")
    return np.where(np.isnan(levels), WHITE, np.array(LEVEL_COLOURS)[classes])


def _draw(axes: Axes, view: View, layers: Mapping[str, gpd.GeoDataFrame], scale: float, shape: float) -> None:
    """`scale` is in points of print per metre, and `shape` is the width of the panel over its height."""
    points = layers["facade_points"]
    for name in ("existing_buildings", "buildings"):
        if name in layers:
            rings = [view.of(ring) for ring in _outlines(layers[name].geometry.to_numpy())]
            axes.add_collection(PolyCollection(rings, fc=GROUND, ec="#cfcfcc", lw=0.4, zorder=0))
    for name in (name for name in ("roads", "rails", "screens") if name in layers):
        lines = [view.of(shapely.get_coordinates(line)) for line in shapely.get_parts(layers[name].geometry.values)]
        axes.add_collection(LineCollection(lines, color=PLAIN[name].colour, lw=1.5, zorder=0.5))
    # One collection per building keeps its numbers behind what stands in front of it.
    for order, (faces, eaves) in enumerate(
        sorted(_solids(view, layers, scale), key=lambda solid: solid[0][-1].depth), 1
    ):
        corners, colours = [face.corners for face in faces], [face.colour for face in faces]
        edges = ["none" if colour == ROOF else MUTED for colour in colours]
        axes.add_collection(PolyCollection(corners, fc=colours, ec=edges, lw=0.3, zorder=order))
        axes.add_collection(LineCollection(eaves, color=MUTED, lw=0.3, zorder=order))
        cover = shapely.STRtree([shapely.Polygon(ring) for ring in corners])
        for index, face in enumerate(faces):
            middle = face.middle
            if face.text and cover.query(shapely.Point(middle), "within").max(initial=index) == index:
                colour = WHITE if face.colour in LEVEL_COLOURS[-3:] else INK
                label = axes.text(middle[0], middle[1], face.text, color=colour, zorder=order, parse_math=False)
                label.set(size=min(max(1.6 * scale, 5), 8), ha="center", va="center_baseline", clip_on=True)

    xy = shapely.get_coordinates(points.geometry.values)
    seen, loose = view.of(xy, points["height"].to_numpy()), np.flatnonzero(points["facing"].isna())
    loose = loose[np.argsort(view.depth(xy[loose]))]
    stems = np.stack((view.of(xy[loose]), seen[loose]), axis=1)
    axes.add_collection(LineCollection(list(stems), color="#b9b9b6", lw=0.4, zorder=0.8))
    axes.scatter(
        seen[loose, 0],
        seen[loose, 1],
        s=22,
        c=list(_colours(points["lden"].to_numpy()[loose])),
        ec=MUTED,
        lw=0.3,
        zorder=0.9,
    )
    middle, size = (seen.min(axis=0) + seen.max(axis=0)) / 2, np.ptp(seen, axis=0) + 20
    half = max(size[0], size[1] * shape) / 2 * np.array([1, 1 / shape])
    axes.set(xlim=(middle[0] - half[0], middle[0] + half[0]), ylim=(middle[1] - half[1], middle[1] + half[1]))
    axes.set_aspect("equal")
    axes.set_axis_off()


def _outlines(shapes: Array) -> list[Array]:
    return [shapely.get_coordinates(ring) for ring in shapely.get_exterior_ring(shapely.get_parts(shapes))]


def _solids(
    view: View, layers: Mapping[str, gpd.GeoDataFrame], scale: float
) -> Iterator[tuple[list[_Face], list[Array]]]:
    """For each building its faces from back to front with its roof last, and the edges of that roof."""
    buildings, points = layers["buildings"], layers["facade_points"]
    points = points[points["facing"].notna()]
    for row, own in points.groupby(_owners(points, buildings)):
        xy, bearing = shapely.get_coordinates(own.geometry.values), np.radians(own["facing"].to_numpy())
        step = np.median(own["height"] / (own["storey"] + SHARE_OF_STOREY))
        half = np.column_stack((np.cos(bearing), -np.sin(bearing))) * own["length"].to_numpy()[:, None] / 2
        plan = xy[:, None] + np.array([-1, 1, 1, -1, -1])[:, None] * half[:, None]
        corners = view.of(plan, (own["storey"].to_numpy()[:, None] + [0, 0, 1, 1, 0]) * step)
        levels = own["lden"].to_numpy()
        fits = (np.ptp(corners[:, :, 0], axis=1) * scale > ROOM_FOR_A_NUMBER[0]) & (step * scale > ROOM_FOR_A_NUMBER[1])
        numbers = [
            f"{level:.0f}" if fit else ""
            for level, fit in zip(whole_decibels(levels), fits & (levels > 0), strict=True)
        ]
        panels = map(_Face, view.depth(xy), corners, _colours(levels), numbers, corners[:, :-1].mean(axis=1))
        faces = [face for face, front in zip(panels, np.cos(bearing - np.radians(view.side)) > 0, strict=True) if front]

        shape, top = buildings.geometry.iloc[row], (own["storey"].max() + 1) * step
        depth = float(view.depth(shapely.get_coordinates(shape.centroid))[0])
        name = (texts(buildings, "name")[row] or texts(buildings, "id")[row]) * (len(buildings) <= MOST_NAMES)
        name = name if 4 * len(name) < scale * np.sqrt(shape.area) else ""
        parts = shapely.get_parts(shapely.orient_polygons(shape))
        middles = view.of(shapely.get_coordinates(shapely.point_on_surface(parts)), top)
        roofs = [
            _Face(depth, view.of(_as_one_ring(part), top), ROOF, name, middle)
            for part, middle in zip(parts, middles, strict=True)
        ]
        eaves = [view.of(shapely.get_coordinates(ring), top) for ring in shapely.get_rings(parts)]
        yield [*sorted(faces, key=lambda face: face.depth), *roofs], eaves


def _owners(points: gpd.GeoDataFrame, buildings: gpd.GeoDataFrame) -> Array:
    """The row of each point's building: the nearest of those with its id."""
    point, row = buildings.sindex.query(points.geometry.values, "dwithin", distance=1.0)
    own = texts(points, "building_id")[point] == texts(buildings, "id")[row]
    point, row = point[own], row[own]
    order = np.argsort(-shapely.distance(points.geometry.to_numpy()[point], buildings.geometry.to_numpy()[row]))
    owners = np.zeros(len(points), dtype=int)
    owners[point[order]] = row[order]
    return owners


def _as_one_ring(polygon: shapely.Polygon) -> Array:
    """A courtyard is joined to the outline by a seam, and turns the other way, which leaves it open."""
    outer, *holes = map(shapely.get_coordinates, shapely.get_rings(polygon))
    return np.vstack([outer, *(np.vstack((hole, outer[:1])) for hole in holes)])
