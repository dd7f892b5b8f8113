"""The ground and the obstacles around a railway."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.rail.embankments import Embankments, build_embankments
from noisemap.methods.rail.screens import TrackScreens, are_trackside, set_reflection_losses
from noisemap.methods.sources.track_bed import (
    BALLASTED_TRACKS,
    track_ground,
)
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.propagation import Propagation
from noisemap.scene.arrays import CREST, EDGE, GENTLE_CREST, SCREEN, Obstacles
from noisemap.scene.buildings import TOUCHING
from noisemap.scene.edges import middles
from noisemap.scene.ground import Ground, build_ground
from noisemap.scene.land import Land
from noisemap.scene.obstacles import as_obstacles, build_obstacles
from noisemap.scene.shapes import Polylines
from noisemap.scene.solids import build_solids

# Screens within this distance of a steel bridge stand on or right next to it; the annex gives no distance.
BESIDE_BRIDGE = 10.0
ON_BRIDGE = 1.0
# Near a steel bridge screens are judged in lengths of at most this.
SCREEN_STEP = 5.0


class Surroundings(NamedTuple):
    ground: Ground
    obstacles: Obstacles
    beside_steel: Array  # per edge: it does not shield the noise of a bridge's structure
    hard_trough_walls: Array  # their edges


def build_surroundings(
    model: Model, land: Land, propagation: Propagation, pieces: gpd.GeoDataFrame, laid: Polylines
) -> Surroundings:
    """Attention areas and reference points have uniform ground, and screens of true height that do not reflect."""
    in_full, flat = propagation.purpose == "levels", propagation.purpose == "attention-area"
    steel = shapely.STRtree(
        model["bridges"].geometry.values[flags(model["bridges"], "steel")] if "bridges" in model else []
    )
    banks = build_embankments(model["rails"], land)
    on_bank = np.isin(np.arange(len(model["rails"])), banks.beds["feature"])
    has_top = on_bank & np.isin(numbers(model["rails"], "track"), BALLASTED_TRACKS)
    sheets = [*_soft_top(model, banks), *track_ground(model, pieces, propagation, has_top)] if in_full else []
    ground = build_ground(model, propagation.ground, sheets)
    if "diffractors" in model:
        text = tr("The rail method has no sunken diffractors; it has no effect on trains.")
        model.notes.about(model["diffractors"], True, "assumption", "road-diffractor", text)
    model = model.with_layers(diffractors=None, screens=_screens(model, steel) if "screens" in model else None)
    silent = are_trackside(model["screens"], pieces) if in_full and "screens" in model else True
    solids = build_solids(model, land, on_ground=flat, silent=silent)
    obstacles = build_obstacles(model, land, ground, solids, "by-band" if in_full else "none", [banks.beds])
    set_reflection_losses(obstacles)

    walls = np.zeros(0, EDGE)
    if len(pieces) and (obstacles.edge["kind"] == SCREEN).any():
        screens = TrackScreens(model, obstacles.edge, solids.blend, pieces, laid)
        for top in ("top0", "top1"):
            obstacles.edge[top][screens.index] -= _rim_lift(model["screens"])[screens.row]
        screens.drop_road_extras()
        screens.limit_reflections()
        if not flat:
            screens.stand_on_track_bed()
        if in_full:
            screens.lower_reflecting_screens()
        walls = screens.hard_trough_walls()
        # Indexed anew, for the index holds the tops.
        obstacles = as_obstacles(_without_steel_parts(obstacles, screens, steel), obstacles.spectra, obstacles.decks)
    may_stand_by = np.isin(obstacles.edge["kind"], (SCREEN, CREST, GENTLE_CREST))
    beside_steel = _near(obstacles.edge, may_stand_by, steel, BESIDE_BRIDGE)
    return Surroundings(ground, obstacles, beside_steel, walls)


def _soft_top(model: Model, banks: Embankments) -> list[tuple[Array, Array | float]]:
    """3.3.4: under ballast the flat top is soft, but for the parts that the layer `ground` covers."""
    if banks.soft_top.is_empty:
        return []
    drawn = np.asarray(model["ground"].geometry.values) if "ground" in model else np.empty(0, dtype=object)
    drawn = shapely.force_2d(drawn[shapely.STRtree(drawn).query(banks.soft_top, "intersects")])
    return [(shapely.get_parts(shapely.difference(banks.soft_top, shapely.union_all(drawn))), 1.0)]


def _near(edges: Array, which: Array, polygons: shapely.STRtree, distance: float) -> Array:
    """Of these edges, those with their middle near a polygon."""
    near = np.zeros(len(edges), dtype=bool)
    if len(polygons.geometries):
        near[np.flatnonzero(which)[polygons.query(middles(edges[which]), "dwithin", distance)[0]]] = True
    return near


def _screens(model: Model, steel: shapely.STRtree) -> gpd.GeoDataFrame:
    screens = model["screens"]
    shapes = np.array(screens.geometry.values, dtype=object)
    near = np.unique(steel.query(shapes, "dwithin", BESIDE_BRIDGE)[0])
    shapes[near] = shapely.segmentize(shapes[near], SCREEN_STEP)
    height = numbers(screens, "height") + _rim_lift(screens)
    return screens.assign(height=height).set_geometry(list(shapes), crs=screens.crs)


def _rim_lift(screens: gpd.GeoDataFrame) -> Array:
    """A trough's rim may be level with the ground. It is raised while the scene is built, or it would be left out."""
    return np.where((texts(screens, "part") == "trough_wall") & (numbers(screens, "height") >= 0), 2 * TOUCHING, 0.0)


def _without_steel_parts(obstacles: Obstacles, screens: TrackScreens, steel: shapely.STRtree) -> Array:
    """2.5.2: the surcharge of a steel bridge includes the screening by its own parts."""
    on_steel = _near(obstacles.edge, obstacles.edge["kind"] == SCREEN, steel, ON_BRIDGE)[screens.index]
    own = on_steel & (screens.part == "bridge_wall")
    text = tr("Is left out where it is part of a steel bridge, whose surcharge includes its screening (IVf 2.5.2).")
    screens.note(own, "assumption", "steel-bridge-wall", text)
    text = tr("Stands on a steel bridge, for which IVf 2.5.2 asks for further study. It shields the trains only.")
    screens.note(on_steel & ~own, "warning", "screen-on-steel", text)
    return np.delete(obstacles.edge, screens.index[own])
