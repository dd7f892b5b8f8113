"""Where points stand: under the ground, in a building, or at its facade."""

from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import Array
from noisemap.model.language import Phrase, tr
from noisemap.model.model import Model, numbers
from noisemap.products.facades import FACADE_OFFSET, bearings
from noisemap.scene.arrays import NUDGE
from noisemap.scene.buildings import TOUCHING, roof_levels
from noisemap.scene.land import Land
from noisemap.scene.shapes import left_normals, outlines, query_points

FACADE_DISTANCE, ON_THE_WALL = 0.15, 0.001
# A point that is marked as a facade point and lies this close to a wall is probably meant for that wall.
NEAR_A_WALL = 2.5
# The fewest points that are taken for a grid, and the metres by which a node may be off.
SMALLEST_GRID, ON_A_NODE = 9, 0.02
IN_BUILDING, UNDERGROUND, SILENT = (
    Phrase("inside a building"),
    Phrase("below the ground"),
    Phrase("no sound within range"),
)


class Roofs:
    """The model's buildings as solids."""

    def __init__(self, model: Model, land: Land) -> None:
        self.footprints, self.level = np.empty(0, dtype=object), np.zeros(0)
        if "buildings" in model:
            self.footprints = np.asarray(model["buildings"].geometry.values)
            self.level = roof_levels(model["buildings"], land)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.footprints)

    def within(self, points: Array, distance: float = 0.0) -> Array:
        """Which points lie below a roof and inside its footprint, or within `distance` of it."""
        found = np.zeros(len(points), dtype=bool)
        if len(self.level):
            # A point exactly on a wall is on the side from which its rays start.
            xy = np.column_stack((points["x"], points["y"])) + NUDGE
            point, building = query_points(self._tree, xy, *(("dwithin", distance) if distance else ("within",)))
            found[point[points["z"][point] < self.level[building]]] = True
        return found

    def facing(self, points: Array) -> Array:
        """The bearing from the nearest wall that rises above each point, or NaN if none is near."""
        places, facing = shapely.points(points["x"], points["y"]), np.full(len(points), np.nan)
        point, building = self._tree.query(places, "dwithin", NEAR_A_WALL)
        beside = points["z"][point] < self.level[building]
        point, building = point[beside], building[beside]
        ends = shapely.get_coordinates(shapely.shortest_line(self.footprints[building], places[point]))
        outwards = ends[1::2] - ends[::2]
        order = np.lexsort((np.hypot(*outwards.T), point))
        nearest = order[np.unique(point[order], return_index=True)[1]]
        facing[point[nearest]] = bearings(outwards[nearest])
        return facing

    def stepped_out(self, points: Array) -> Array:
        """A copy in which points that touch the wall of a building stand in front of it, if that place is free."""
        moved, places = points.copy(), shapely.points(points["x"], points["y"])
        rings = outlines(self.footprints[np.unique(self._tree.query(places, "dwithin", TOUCHING)[1])])
        start, end = rings.xyz[rings.starts, :2], rings.xyz[rings.starts + 1, :2]
        sides = shapely.STRtree(shapely.linestrings(np.stack((start, end), axis=1)))
        point, side = sides.query(places, "dwithin", TOUCHING)
        tried, outwards = points[point], -left_normals(start, end)[side]
        xy = np.column_stack((tried["x"], tried["y"]))
        xy += outwards * (FACADE_OFFSET - ((xy - start[side]) * outwards).sum(axis=1))[:, None]
        tried["x"], tried["y"] = xy.T
        free = ~self.within(tried)
        moved[point[free]] = tried[free]
        return moved


def grid_nodes(xy: Array, free: Array) -> Array:
    """Which places are nodes of a square grid, at any angle, that most of the `free` ones lie on."""
    others = np.unique(xy[free], axis=0)
    if len(others) < SMALLEST_GRID:
        return np.zeros(len(xy), dtype=bool)
    # As complex numbers, a division by the grid's step makes both parts of every node whole.
    places, others = xy @ [1, 1j], others @ [1, 1j]
    origin = others[np.argmin(np.abs(others - others.mean()))]
    around = (others - origin)[np.argsort(np.abs(others - origin))]
    step = around[1]
    # Coordinates may be rounded, so the step is measured again on ever farther nodes.
    for count in 4 ** np.arange(2, 13):
        near = around[:count]
        near = near[_off_node(near / step) * abs(step) < 4 * ON_A_NODE]
        whole = np.round(near / step)
        step = np.vdot(whole, near) / np.vdot(whole, whole)
    nodes = np.round(around / step)[_off_node(around / step) * abs(step) < ON_A_NODE]
    is_grid = 2 * len(nodes) > len(others) and min(np.ptp(nodes.real), np.ptp(nodes.imag)) >= 2
    return is_grid & (_off_node((places - origin) / step) * abs(step) < ON_A_NODE)


def _off_node(steps: Array) -> Array:
    return np.abs(steps - np.round(steps))


def located_receivers(
    engine: Engine, receivers: gpd.GeoDataFrame, of_map: bool = False
) -> tuple[Array, dict[str, Array]]:
    """The receivers as points, and by reason those that cannot have a level.

    With `of_map` a point at a wall is a map's facade point, or at whole metres a node of its grid.
    """
    points, roofs = engine.receivers(receivers), Roofs(engine.model, engine.land)
    underground = points["z"] < engine.land.level(points["x"], points["y"]) - 1e-6
    # IVe 2.1 puts a point in the plane of the facade, where rounding would decide whether it is indoors.
    drawn, touching = points.copy(), roofs.within(points, ON_THE_WALL)
    if touching.any():
        points[touching] = roofs.stepped_out(points[touching])
    text = tr("Lies on a wall and is computed {facade_offset} m in front of it.", facade_offset=FACADE_OFFSET)
    moved = (points["x"] != drawn["x"]) | (points["y"] != drawn["y"])
    engine.model.notes.about(receivers, moved, "assumption", "on-wall", text)
    at_wall = roofs.within(points, FACADE_DISTANCE)
    inside = np.zeros(len(points), dtype=bool)
    inside[at_wall] = roofs.within(points[at_wall])
    undecided, given = np.isnan(numbers(receivers, "facade")), numbers(receivers, "facing")
    guessed = at_wall & ~inside & undecided & np.isnan(given)
    xy = np.column_stack((drawn["x"], drawn["y"]))
    if guessed.any():
        guessed &= ~((xy % 1 == 0).all(axis=1) & ~moved if of_map else grid_nodes(xy, ~at_wall & undecided))
    points["on_facade"] |= undecided & ~np.isnan(given)
    # Losing half the sound takes the user's word that this is a facade; nearness alone only spares the reflection.
    faces = points["on_facade"] | (guessed & of_map)
    points["facing"][faces] = np.where(np.isnan(given[faces]), roofs.facing(points[faces]), given[faces])
    points["on_facade"] |= guessed
    text = tr(
        "Lies within {facade_distance} m of a wall, so that wall's reflection is left out (incident sound).",
        facade_distance=FACADE_DISTANCE,
    )
    engine.model.notes.about(
        receivers,
        guessed,
        "assumption",
        "on-facade",
        text,
        tr("Set the column to decide; a facade point hears 180° only."),
        "facade",
    )
    _note_facades_without_wall(engine, receivers, points, roofs, points["on_facade"] & ~at_wall)
    return points, {UNDERGROUND: underground, IN_BUILDING: inside & ~underground}


def _note_facades_without_wall(
    engine: Engine, receivers: gpd.GeoDataFrame, points: Array, roofs: Roofs, astray: Array
) -> None:
    halved = [rules.facade_angle == 180 and layer in ("roads", "rails") for layer, rules in engine.propagations.items()]
    text = tr("Is a facade point with no wall nearby, so it hears all round.")
    remedy = tr("Give the direction in which its facade looks.")
    aimless = astray & np.isnan(points["facing"]) & any(halved)
    engine.model.notes.about(receivers, aimless, "assumption", "no-facing", text, remedy, "facing")
    # What the wall behind a point reflects lies outside the half circle.
    astray = astray & (not all(halved))
    astray[astray] = roofs.within(points[astray], NEAR_A_WALL)
    text = tr(
        "Is a facade point, but lies over {facade_distance} m from the nearest wall, whose reflection then counts.",
        facade_distance=FACADE_DISTANCE,
    )
    remedy = tr("Move it to {facade_offset} m in front of the wall.", facade_offset=FACADE_OFFSET)
    engine.model.notes.about(receivers, astray, "warning", "off-facade", text, remedy, "facade")
