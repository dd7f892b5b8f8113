"""The ground that everything stands on, and the heights of things above the scene's datum."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import ArrayLike

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS, Model, flags, numbers
from noisemap.model.notes import Notes
from noisemap.scene.arrays import TRIANGLE, Terrain
from noisemap.scene.shapes import Polylines, nearest_z, polylines
from noisemap.scene.ways import WAY

if TYPE_CHECKING:
    from noisemap.scene.triangles import Surface

NO_TERRAIN = Terrain(np.zeros((0, 3)), np.zeros(0, TRIANGLE), 0.0, 0.0, 1.0, np.zeros((1, 1), dtype=np.int32))
# Lines that follow the terrain get a vertex at least this often.
DRAPE_STEP = 10.0
# In a flat model, height lines give the ground level this far beyond their extent.
TERRAIN_MARGIN = 100.0
FARTHEST_HEIGHT_LINE = 10_000.0
# Surveys of one place differ by this much, which is not worth a warning.
SURVEYS_DIFFER = 0.3


@dataclass(frozen=True)
class Land:
    """With terrain, z is NAP less `datum`. A flat model has its ground at 0, wherever that is in NAP.

    Embankments and cuttings are part of the terrain. The heights in the input count from the land without them.
    """

    terrain: Terrain = NO_TERRAIN
    surface: Surface | None = None
    datum: float = 0.0
    source_lines: Polylines | None = None  # those in NAP: a flat model's last resort for the ground level
    notes: Notes = field(default_factory=Notes, compare=False)
    before: Land | None = None  # the land without its earthworks
    ways: Array = field(default_factory=lambda: np.zeros(0, WAY), compare=False)  # those on embankments and decks

    @property
    def surveyed(self) -> Land:
        return self.before or self

    def in_silence(self) -> Land:
        """A copy whose notes go nowhere."""
        return replace(self, notes=Notes(), before=self.before and self.before.in_silence())

    @property
    def is_flat(self) -> bool:
        return not len(self.terrain.triangle)

    @property
    def drape_step(self) -> float | None:
        return None if self.is_flat else DRAPE_STEP

    def level(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The z of the ground."""
        if self.is_flat or self.surface is None:
            return np.zeros(np.shape(x))
        return self.surface.level(np.asarray(x), np.asarray(y)) - self.datum

    def place(
        self, frame: gpd.GeoDataFrame, row: Array, xyz: Array, default_height: float = np.nan, column: str = "height"
    ) -> Array:
        """The z of vertices that belong to the rows `row` of a layer; NaN where it has no height for them."""
        if self.before is not None:
            return self.before.place(frame, row, xyz, default_height, column)
        ground, height, in_nap = self.level(xyz[:, 0], xyz[:, 1]), numbers(frame, column)[row], flags(frame, "nap")[row]
        if column == "height":
            height = np.where(in_nap & np.isnan(height), xyz[:, 2], height)
        in_nap = in_nap & ~np.isnan(height)
        z = ground + np.where(np.isnan(height), default_height, height)
        if in_nap.any():
            z[in_nap] = height[in_nap] - self._zero(frame, row[in_nap], xyz[in_nap, :2])
        return z

    def place_points(self, frame: gpd.GeoDataFrame, xyz: Array) -> Array:
        """The z of a layer of receivers, whose heights above the ground count from any earthwork under them."""
        earthwork = self.level(xyz[:, 0], xyz[:, 1]) - self.surveyed.level(xyz[:, 0], xyz[:, 1])
        return self.place(frame, np.arange(len(frame)), xyz) + np.where(flags(frame, "nap"), 0, earthwork)

    def _zero(self, frame: gpd.GeoDataFrame, row: Array, xy: Array) -> Array:
        """The NAP level of z = 0."""
        if not self.is_flat:
            return np.full(len(row), self.datum)
        zero = numbers(frame, "ground_level")[row]
        if self.surface is not None:
            near = ((xy >= self.surface.low - TERRAIN_MARGIN) & (xy <= self.surface.high + TERRAIN_MARGIN)).all(axis=1)
            near = np.isnan(zero) & (near | (self.source_lines is None))
            zero[near] = self.surface.level(xy[near, 0], xy[near, 1])
        unknown = np.isnan(zero)
        which = np.isin(np.arange(len(frame)), row[unknown])
        if self.source_lines is None:
            remedy = tr("Add terrain, height lines or a column ground_level, or give heights above the ground.")
            self.notes.about(frame, which, "error", "no-ground-level", tr("Is in NAP, but the ground is not."), remedy)
            self.notes.raise_errors()
        elif unknown.any():
            text = tr(
                "Is in NAP where no terrain is known; the ground is taken to be level with the nearest source line."
            )
            self.notes.about(frame, which, "assumption", "ground-from-source", text)
            zero[unknown] = nearest_z(self.source_lines, xy[unknown])[0]
        return zero


def build_land(model: Model, tolerance: float, flat: bool = False) -> Land:
    """With `flat` the terrain serves only to turn heights in NAP into heights above the ground (IVc 2.4)."""
    surface = _surface(_without_distant_height_lines(model), tolerance)
    if surface is None or flat:
        return Land(surface=surface, source_lines=_lines_in_nap(model), notes=model.notes)
    lowest = float(surface.point[:, 2].min())
    return Land(surface.terrain(lowest), surface, lowest, notes=model.notes)


def _without_distant_height_lines(model: Model) -> Model:
    """Height lines of another place would be extended to the sources, and bury them or leave them floating."""
    sources = [name for name in SOURCE_LAYERS if name in model]
    if "height_lines" not in model or not sources:
        return model
    lines = model["height_lines"]
    distant = ~shapely.dwithin(
        lines.geometry.values, shapely.box(*model.bounds(*sources)).envelope, FARTHEST_HEIGHT_LINE
    )
    text = tr(
        "Lies more than {farthest_height_line:g} km from the sources and is left out.",
        farthest_height_line=FARTHEST_HEIGHT_LINE / 1000,
    )
    model.notes.about(lines, distant, "warning", "distant-height-line", text, tr("Check its coordinates."))
    return model.with_layers(height_lines=lines[~distant])


def _surface(model: Model, tolerance: float) -> Surface | None:
    if model.elevations is None and "height_lines" not in model:
        return None
    # Slow to import, and most runs are flat.
    from noisemap.scene.triangles import raster_points, surface_along

    points = start = end = np.zeros((0, 3))
    if "height_lines" in model:
        frame = model["height_lines"]
        lines = polylines(frame.geometry.values)
        height = numbers(frame, "height")[lines.row]
        lines.xyz[:, 2] = np.where(np.isnan(height), lines.xyz[:, 2], height)
        unknown = np.isin(np.arange(len(frame)), lines.row[np.isnan(lines.xyz[:, 2])])
        model.notes.about(
            frame, unknown, "error", "no-height", tr("Has no height."), tr("Give z or a height in NAP."), "height"
        )
        model.notes.raise_errors()
        _note_two_heights(frame, lines, model.notes)
        _note_crossings(frame, lines, model.notes)
        points, start, end = lines.xyz, lines.xyz[lines.starts], lines.xyz[lines.starts + 1]
    if model.elevations is not None:
        points = np.vstack((points, raster_points(model.elevations, tolerance)))
    return surface_along(points, start, end)


def _note_two_heights(frame: gpd.GeoDataFrame, lines: Polylines, notes: Notes) -> None:
    _, first, place = np.unique(lines.xyz[:, :2].round(3), axis=0, return_index=True, return_inverse=True)
    differs = np.abs(lines.xyz[:, 2] - lines.xyz[first[place.ravel()], 2]) > SURVEYS_DIFFER
    text = tr("Shares a point with an earlier line at another height; the ground has only one of the two there.")
    remedy = tr("Draw the top and the foot of a wall some centimetres apart.")
    notes.about(frame, np.isin(np.arange(len(frame)), lines.row[differs]), "warning", "two-heights", text, remedy)


def _note_crossings(frame: gpd.GeoDataFrame, lines: Polylines, notes: Notes) -> None:
    first = lines.starts
    sides = shapely.linestrings(np.stack((lines.xyz[first, :2], lines.xyz[first + 1, :2]), axis=1))
    pairs = shapely.STRtree(sides).query(sides, "crosses")
    crossing = shapely.centroid(shapely.intersection(*sides[pairs]))
    share = shapely.line_locate_point(sides[pairs], crossing, normalized=True)
    z = lines.xyz[first[pairs], 2] * (1 - share) + lines.xyz[first[pairs] + 1, 2] * share
    rows = lines.row[first[pairs[0, np.abs(z[0] - z[1]) > SURVEYS_DIFFER]]]
    text = tr("Crosses a line at another height, so the ground has a ridge or a trench there.")
    remedy = tr("Leave out the lines on a bridge: height lines describe the ground under it.")
    notes.about(frame, np.isin(np.arange(len(frame)), rows), "warning", "crossing-heights", text, remedy)


def _lines_in_nap(model: Model) -> Polylines | None:
    frames = [model[name] for name in ("roads", "rails") if name in model]
    shapes = [np.asarray(frame.geometry.values)[flags(frame, "nap")] for frame in frames]
    if not sum(map(len, shapes)):
        return None
    heights = np.concatenate([numbers(frame, "height")[flags(frame, "nap")] for frame in frames])
    every = np.concatenate(shapes)
    # A line that says where the ground is may well lie above it.
    ground = np.concatenate([numbers(frame, "ground_level")[flags(frame, "nap")] for frame in frames])
    heights = np.where(np.isnan(ground), heights, ground)
    known = shapely.has_z(every) | ~np.isnan(heights)
    lines = polylines(every[known])
    height = heights[known][lines.row]
    lines.xyz[:, 2] = np.where(np.isnan(height), lines.xyz[:, 2], height)
    return lines if known.any() else None
