"""How bijlage IVf models screens and other objects: 3.3.6 to 3.3.11 and 3.9."""

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.rail.terms import (
    BUILDING_REFLECTANCE,
    OBJECT_REFLECTANCE,
    SILENT_FACE,
    effective_top,
    is_absorbing,
    rail_absorption,
)
from noisemap.methods.sources.track_bed import BALLASTED_TRACKS, BED_DEPTH
from noisemap.model.acoustics import BANDS, Array
from noisemap.model.language import tr
from noisemap.model.layers import SIDES
from noisemap.model.model import Model, numbers, texts
from noisemap.scene.arrays import MEDIAN, NO_MATERIAL, PLAIN, SCREEN, T_TOP, WALL, Obstacles
from noisemap.scene.edges import ends
from noisemap.scene.screens import DEFAULT_ABSORPTION, absorptions
from noisemap.scene.shapes import Polylines, left_normals, nearest_z
from noisemap.scene.stacks import Blend

# A screen that comes this close to a track stands along it; the annex gives no distance.
TRACKSIDE = 25.0
# The edge of a platform that faces a track stands 2 m from its centre.
PLATFORM_REACH = 3.0
LEANING = np.radians(15 - 1e-4)
HIGHEST_SCREEN, HIGHEST_ON_CONCRETE = 4.0, 2.0
LEFT, RIGHT = range(2)


def are_trackside(screens: gpd.GeoDataFrame, pieces: gpd.GeoDataFrame) -> Array:
    tree, stated = shapely.STRtree(np.asarray(pieces.geometry.values)), numbers(screens, "trackside")
    near = np.isin(np.arange(len(screens)), tree.query(screens.geometry.values, "dwithin", TRACKSIDE)[0])
    return np.where(np.isnan(stated), near | (texts(screens, "part") != ""), stated == 1)


class TrackScreens:
    """The edges of the screens, each with the nearest track."""

    def __init__(self, model: Model, edges: Array, blend: Blend, pieces: gpd.GeoDataFrame, laid: Polylines) -> None:
        self.model, self.edges, self.screens = model, edges, model["screens"]
        self.index = np.flatnonzero(edges["kind"] == SCREEN)
        self.row = edges["feature"][self.index]
        start, end = ends(edges[self.index])
        self.lines = shapely.linestrings(np.stack((start, end), axis=1))
        self.middle, self.normal = (start + end) / 2, left_normals(start, end)
        self.rail = [nearest_z(laid, xy)[0] for xy in (start, end)]

        middles, tracks = shapely.points(self.middle), np.asarray(pieces.geometry.values)
        tree = shapely.STRtree(tracks)
        (_, piece), self.distance = tree.query_nearest(middles, return_distance=True, all_matches=False)
        self.piece = pieces.iloc[piece]
        towards = shapely.get_coordinates(shapely.shortest_line(middles, tracks[piece]))[1::2] - self.middle
        self.side = np.where((towards * self.normal).sum(axis=1) >= 0, LEFT, RIGHT)
        given = [np.nan_to_num(absorptions(self.screens, side, BANDS), nan=DEFAULT_ABSORPTION) for side in SIDES]
        sides = blend.sides(given[LEFT], given[RIGHT], DEFAULT_ABSORPTION)
        self.absorption = rail_absorption(np.stack(sides))[:, edges["surface"][self.index]]
        self.facing_track = self.absorption[self.side, np.arange(len(self.index))]

        self.trackside = are_trackside(self.screens, pieces)[self.row]
        self.part = texts(self.screens, "part")[self.row]

    def note(self, which: Array, severity: str, code: str, text: str, remedy: str = "") -> None:
        rows = np.isin(np.arange(len(self.screens)), self.row[which])
        self.model.notes.about(self.screens, rows, severity, code, text, remedy)  # type: ignore[arg-type]

    def above_rail(self) -> Array:
        own = self.edges[self.index]
        return np.maximum(own["top0"] - self.rail[0], own["top1"] - self.rail[1])

    def hard_trough_walls(self) -> Array:
        """Their edges."""
        return self.edges[self.index[(self.part == "trough_wall") & ~is_absorbing(self.facing_track)]]

    def stand_on_track_bed(self) -> None:
        """The walls of troughs and the track sides of platforms rise from the bed (3.3.6, 3.3.8)."""
        platform = (self.part == "platform_edge") | (texts(self.screens, "profile")[self.row] == "platform")
        on_bed = (self.part == "trough_wall") | (platform & (self.distance <= PLATFORM_REACH))
        index = self.index[on_bed]
        for end, rail in enumerate(self.rail):
            ground = self.edges[f"ground{end}"]
            ground[index] = np.minimum(ground[index], rail[on_bed] - BED_DEPTH)

    def limit_reflections(self) -> None:
        for side, name in ((LEFT, "left"), (RIGHT, "right")):
            silent = self.trackside | (self.absorption[side] >= SILENT_FACE - 1e-9)
            self.edges[name][self.index[silent]] = NO_MATERIAL

    def lower_reflecting_screens(self) -> None:
        """Formula 3.3, for thin walls along the track. Other edges have their C_p instead."""
        profile = texts(self.screens, "profile", "sharp")[self.row]
        solid = np.isin(self.part, ("platform_edge", "trough_wall")) | (profile == "platform")
        solid |= ((self.part == "bridge_wall") & (profile == "blunt")) | (
            texts(self.screens, "type")[self.row] == "bank"
        )
        wall = self.trackside & ~solid
        self._note_high_screens(wall)
        lowered = wall & (self.facing_track < 1 - 1e-9) & ~self._leans_over_ballast(wall)
        text = tr(
            "Stands along the track, so it does not reflect, and its height above the rail counts for (1 + a)/2 (IVf "
            "3.3.7). Taking the rail-weighted absorption of its track side for a is not confirmed."
        )
        remedy = tr(
            "Give absorption 1 if all of it is absorbing by IVf 3.3.10, or trackside false if it is no track screen."
        )
        self.note(lowered, "provisional", "effective-height", text, remedy)

        index, edges = self.index[lowered], self.edges
        before = edges["top0"][index] - edges["foot0"][index]
        for end, rail in enumerate(self.rail):
            top = edges[f"top{end}"]
            top[index] = effective_top(top[index], rail[lowered], self.facing_track[lowered])
        # A leaning screen keeps its top where it is in plan.
        after = np.maximum(edges["top0"][index] - edges["foot0"][index], 0.01)
        edges["tilt"][index] = np.arctan(np.tan(edges["tilt"][index]) * before / after)

    def _leans_over_ballast(self, wall: Array) -> Array:
        """Formula 3.2 holds if it leans 15° towards ballasted track and no reflecting screen stands opposite."""
        sign = np.where(self.side == LEFT, 1, -1)
        leans = wall & (-sign * self.edges["tilt"][self.index] >= LEANING)
        leans &= np.isin(numbers(self.piece, "track"), BALLASTED_TRACKS)
        which = np.flatnonzero(leans)
        start, step = self.middle[which], (self.normal * sign[:, None])[which]
        across = shapely.linestrings(np.stack((start + 0.1 * step, start + 2 * TRACKSIDE * step), axis=1))
        hard = self.lines[wall & ~is_absorbing(self.facing_track)]
        leans[which[shapely.STRtree(hard).query(across, "intersects")[0]]] = False
        return leans

    def _note_high_screens(self, wall: Array) -> None:
        above = self.above_rail() - 1e-3
        text = tr(
            "Is more than {highest_screen:g} m above the rail; IVf 3.3.7 asks for further study of its effect.",
            highest_screen=HIGHEST_SCREEN,
        )
        self.note(wall & (above > HIGHEST_SCREEN), "warning", "high-screen", text)
        if "bridges" in self.model:
            concrete = self.model["bridges"].geometry.values[numbers(self.model["bridges"], "steel") == 0]
            on_it = np.isin(np.arange(len(above)), shapely.STRtree(concrete).query(self.lines, "dwithin", 1.0)[0])
            text = tr(
                "Stands more than {highest_on_concrete:g} m high on a bridge; IVf 3.3.9 asks for further study.",
                highest_on_concrete=HIGHEST_ON_CONCRETE,
            )
            self.note(wall & on_it & (above > HIGHEST_ON_CONCRETE), "warning", "screen-on-bridge", text)

    def drop_road_extras(self) -> None:
        extra = self.edges["extra"]
        for_roads = np.isin(extra[self.index], (T_TOP, MEDIAN))
        text = tr("The rail method has no T-top or median screen; for trains it is a plain thin wall.")
        self.note(for_roads, "assumption", "road-profile", text)
        extra[self.index[for_roads]] = PLAIN
        text = tr("The effect of a diffractor on a screen is taken from the road method; for rail it is not confirmed.")
        self.note(extra[self.index] != PLAIN, "provisional", "rail-diffractor", text)


def set_reflection_losses(obstacles: Obstacles) -> None:
    """δ_ref of 3.9: 0.97 dB for buildings, and at least 1 dB for other objects."""
    edges, spectra = obstacles.edge, obstacles.spectra.reshape(-1, len(BANDS))
    faces = np.unique([edges[side][edges["kind"] == SCREEN] for side in ("left", "right")])
    faces = faces[faces != NO_MATERIAL]
    spectra[faces] = np.minimum(spectra[faces], OBJECT_REFLECTANCE)
    spectra[np.unique(edges["right"][(edges["kind"] == WALL) & (edges["right"] != NO_MATERIAL)])] = BUILDING_REFLECTANCE
