"""The measure points of a situation: of its existing and its new measures together (Or art. 3.29)."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.road_surfaces import widths
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.notes import Notes
from noisemap.model.propagation import Propagation
from noisemap.products.measures.law import DAMPER, IN_BETWEEN, SCREEN, T_TOP, Prices
from noisemap.products.measures.situations import NEW, Situation, Situations, joined, split
from noisemap.scene.land import DRAPE_STEP, Land
from noisemap.scene.screens import diffractor_effects
from noisemap.scene.shapes import left_normals, nearest_z, polylines
from noisemap.scene.sources import lay_lines

# A screen with a driving line or track within this distance on both sides stands between them.
BOTH_SIDES = 20.0
# Bijlage IVj: a screen closer to the centre of a track is a mini screen.
MINI_SCREEN = 2.5
# Parts of screens this close in plan stand on each other.
STACKED = 0.5
# What rises less than this above the ground does not screen, and costs nothing.
LOWEST_SCREEN = 0.05


class Reach(NamedTuple):
    """Where existing measures count for a cluster: screens in `between`, surfaces and dampers in `stretch`."""

    between: shapely.Geometry
    stretch: shapely.Geometry


class Priced(NamedTuple):
    screens: gpd.GeoDataFrame
    treated: gpd.GeoDataFrame

    @property
    def builds_a_screen(self) -> bool:
        return bool(_is_new(self.screens).any())

    @property
    def points(self) -> float:
        return float(sum(numbers(rows, "measure_points").sum() for rows in self))


class Pricing:
    def __init__(self, situations: Situations, land: Land, propagation: Propagation) -> None:
        model: Model = situations.model
        self.prices, self.land, self._layer = Prices(model, situations.kind), land.in_silence(), situations.layer
        self._notes = model.notes
        sources = situations.existing.sources
        self.sources = sources[flags(sources, "is_heard")].reset_index(drop=True)
        self.lines = shapely.force_2d(self.sources.geometry.to_numpy())
        self.tree = shapely.STRtree(self.lines)
        self._laid = lay_lines(self.sources, self.land, propagation)

    def source_level(self, xy: Array) -> Array:
        """The z of the nearest carriageway or rail, from which heights count (Or art. 3.29(3))."""
        return nearest_z(self._laid, xy)[0]

    def of(self, situation: Situation, reach: Reach, notes: Notes | None = None) -> Priced:
        sources, screens = situation
        treated = sources[texts(sources, "measure") != ""]
        is_new = texts(treated, "state") == NEW
        treated = joined(split(treated[~is_new], reach.stretch)[0], treated[is_new])
        is_new = _is_new(screens)
        screens = joined(split(screens[~is_new], reach.between)[0], screens[is_new])
        notes = self._notes if notes is None else notes
        return Priced(self._screens(screens, notes), self._treated(treated, notes))

    def without_points(self, existing: gpd.GeoDataFrame) -> Array:
        """Which screens the table has no price for, or do not rise above the ground. Those are no measures."""
        if not len(existing):
            return np.zeros(0, dtype=bool)
        pieces, is_given = self.pieces(existing), ~np.isnan(numbers(existing, "measure_points"))
        points = np.bincount(pieces["row"], pieces["per_metre"], len(existing))
        text = tr(
            "Is an existing screen that the table has no points for, so it stays in the situation without measures."
        )
        remedy = tr("Give its points to count it as a measure.")
        self._notes.about(
            existing, np.isnan(points) & ~is_given, "warning", "kept-screen", text, remedy, "measure_points"
        )
        stands = np.bincount(pieces["row"], pieces["stands"], len(existing)) > 0
        return (np.isnan(points) | ~stands) & ~is_given

    def pieces(self, screens: gpd.GeoDataFrame) -> pd.DataFrame:
        """Of at most 10 m: their `row`, `line`, `length`, `height` above the source and points `per_metre`."""
        lines = polylines(screens.geometry.to_numpy(), DRAPE_STEP)
        first = lines.starts
        start, end, row = lines.xyz[first], lines.xyz[first + 1], lines.row[first]
        middle, shapes = (start + end) / 2, shapely.linestrings(np.stack((start[:, :2], end[:, :2]), axis=1))
        top = self.land.place(screens, row, middle)
        stands = top > self.land.level(*middle[:, :2].T) + LOWEST_SCREEN
        height = top - self.source_level(middle[:, :2])
        height = np.where(np.isnan(own := numbers(screens, "height_above_source")[row]), height.round(2), own)

        def has_source(side: int) -> Array:
            across = middle[:, :2] + side * BOTH_SIDES * left_normals(start, end)
            found = self.tree.query(shapely.linestrings(np.stack((middle[:, :2], across), axis=1)), "intersects")[0]
            return np.isin(np.arange(len(row)), found)

        between = (has_source(1) & has_source(-1)) | (texts(screens, "profile") == "median")[row]
        between &= (texts(screens, "type") != "bank")[row]
        per_metre = np.where(
            between, self.prices.per_metre(IN_BETWEEN[self._layer], height), self.prices.per_metre(SCREEN, height)
        )
        per_metre += np.where(texts(screens, "profile") == "t-top", self.prices.unit(T_TOP), 0)[row]
        per_metre[diffractor_effects(screens)[row].any(axis=1)] = np.nan
        if self._layer == "rails":
            per_metre[self.tree.query(shapely.points(middle[:, :2]), "dwithin", MINI_SCREEN - 0.01)[0]] = np.nan
        strips = shapely.STRtree(shapely.buffer(shapes, STACKED, cap_style="flat"))
        piece, other = strips.query(shapely.points(middle[:, :2]), "intersects")
        is_under = (height[other] > height[piece]) | ((height[other] == height[piece]) & (row[other] < row[piece]))
        per_metre[piece[is_under & (row[piece] != row[other])]] = 0.0
        per_metre[~stands] = 0.0
        columns = {"row": row, "line": shapes, "length": shapely.length(shapes), "height": height}
        return pd.DataFrame(columns | {"per_metre": per_metre, "between": between, "stands": stands})

    def _screens(self, screens: gpd.GeoDataFrame, notes: Notes) -> gpd.GeoDataFrame:
        if not len(screens):
            return screens
        pieces, given = self.pieces(screens), numbers(screens, "measure_points")
        row, length, height = (pieces[name].to_numpy() for name in ("row", "length", "height"))

        def summed(values: Array) -> Array:
            return np.bincount(row, values * length, len(screens))

        by_table, points = np.isnan(given), summed(pieces["per_metre"].to_numpy())
        text = tr(
            "Has no row in the table of measure points: it is a mini screen, has a diffractor or a T-top that is "
            "not listed, or is higher than the table goes between carriageways or tracks."
        )
        remedy = tr("Give its points.")
        notes.about(screens, by_table & np.isnan(points), "error", "no-points", text, remedy, "measure_points")
        heights = self.prices.heights()
        text = tr(
            "Rises less than {height:g} m above the road or rail, and takes the points of that height.",
            height=heights[0],
        )
        notes.about(screens, by_table & (summed(height < heights[0] - 0.05) > 0), "warning", "low-screen", text)
        text = tr("Its height lies between two rows of the table, so its measure points are interpolated.")
        odd = ~np.isin(height, heights) & (heights[0] < height) & (height < heights[-1])
        notes.about(screens, by_table & (summed(odd) > 0), "assumption", "interpolated-points", text)
        lengths = summed(np.ones(len(row)))
        in_between = summed(pieces["between"].to_numpy()) > lengths / 2
        return screens.assign(
            measure=np.where(in_between, IN_BETWEEN[self._layer], texts(screens, "type", "screen")),
            length=lengths,
            height_above_source=(summed(height) / lengths).round(2),
            measure_points=np.where(by_table, points, given),
        )

    def _treated(self, sources: gpd.GeoDataFrame, notes: Notes) -> gpd.GeoDataFrame:
        if not len(sources):
            return sources
        measure, given = texts(sources, "measure"), numbers(sources, "measure_points")
        length, is_surface = shapely.length(sources.geometry.to_numpy()), measure != DAMPER
        width = numbers(sources, "paved_width", default=widths(sources))
        guessed = is_surface & np.isnan(given) & np.isnan(numbers(sources, "paved_width"))
        text = tr("Has no width, so the points of its surface count 3.5 m per lane, or 7 m if the lanes are unknown.")
        notes.about(
            sources,
            guessed,
            "warning",
            "paved-width",
            text,
            tr("Give the width of its pavement, or one for all with --paved-width."),
            "width",
        )
        points = length * np.where(is_surface, width / 10, 1) * np.array([self.prices.unit(name) for name in measure])
        return sources.assign(
            length=length,
            width=np.where(is_surface, width, np.nan),
            measure_points=np.where(np.isnan(given), points, given),
        )


def _is_new(screens: gpd.GeoDataFrame) -> Array:
    return (texts(screens, "state") == NEW) | flags(screens, "has_new_top")
