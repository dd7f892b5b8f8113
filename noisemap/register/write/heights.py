"""Heights in NAP, which IMGeluid asks of everything that has a ceiling."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers
from noisemap.model.settings import Settings
from noisemap.register.write.geometry import with_heights
from noisemap.register.write.objects import Objects
from noisemap.scene.earthworks import LEAST_STEP
from noisemap.scene.land import DRAPE_STEP, build_land
from noisemap.scene.shapes import nearest_z


class Heights:
    def __init__(self, model: Model) -> None:
        self.tolerance = Settings.model_fields["terrain_tolerance"].default
        self.land, self.notes = build_land(model, self.tolerance), model.notes
        given = [rows for rows in model.layers.values() if "geometry" in rows and "ground_level" in rows]
        self._levels = np.concatenate([[], *(numbers(rows, "ground_level") for rows in given)])
        shapes = np.concatenate([np.empty(0, dtype=object), *(rows.geometry.to_numpy() for rows in given)])
        self._levelled = shapely.STRtree(np.where(np.isnan(self._levels), np.array(None), shapes))
        # A reader without height lines would put all of a site at one level.
        is_uneven = model.elevations is not None or len(np.unique(self._levels[~np.isnan(self._levels)])) > 1
        self._is_uneven_site = is_uneven and "industry" in model and "height_lines" not in model

    def ground(self, frame: pd.DataFrame, row: Array, xy: Array) -> Array:
        """The NAP level of the ground at points that belong to the rows `row`, found as a calculation finds it."""
        if not self.land.is_flat:
            return self.land.level(xy[:, 0], xy[:, 1]) + self.land.datum
        level = numbers(frame, "ground_level")[row]
        unknown = np.isnan(level)
        if unknown.any() and self.land.source_lines is not None:
            level[unknown] = nearest_z(self.land.source_lines, xy[unknown])[0]
        elif unknown.any() and len(self._levelled):
            level[unknown] = self._levels[self._levelled.nearest(shapely.points(xy[unknown]))]
            text = tr("For its height in NAP it takes the ground_level of the nearest feature that has one.")
            self.notes.about(frame, np.isin(np.arange(len(frame)), row[unknown]), "assumption", "delivery-ground", text)
        elif unknown.any():
            text = tr("The delivery gives heights in NAP, but the ground level is not known; it is taken as NAP 0.")
            self.notes.add(
                "warning", "delivery-ground", text, tr("Add terrain, height lines or a column ground_level.")
            )
        return np.nan_to_num(level)

    def remark_ground_levels(self, objects: Objects, z: Array | None, is_ground: Array, warn: bool = True) -> Array:
        """Which objects have a vertex whose NAP level `z` is off the ground. Without terrain these say where that is.

        For those that `is_ground` marks, z is the ground level if nothing else gives one.
        """
        xy, row = shapely.get_coordinates(objects.shapes, return_index=True)
        ground, count = self.ground(objects.frame, row, xy), len(objects.frame)
        off_ground = np.bincount(row, np.abs((ground if z is None else z) - ground) > LEAST_STEP, count) > 0
        says_nothing = is_ground & np.isnan(numbers(objects.frame, "ground_level")) & self.land.is_flat
        which = ((off_ground & self.land.is_flat) | self._is_uneven_site) & ~says_nothing
        mean = np.bincount(row, ground, count) / np.bincount(row, minlength=count)
        objects.remark_values("ground_level", mean.round(2), which, off_ground & warn)
        return off_ground & ~says_nothing

    def lifted(self, frame: gpd.GeoDataFrame, default_height: float = np.nan) -> Array:
        """The geometry with its `height` as z in NAP. Lines on the terrain get enough vertices to follow it."""
        shapes, in_nap = np.array(frame.geometry.to_numpy()), flags(frame, "nap")
        draped = ~in_nap & (shapely.get_dimensions(shapes) == 1) & (not self.land.is_flat)
        shapes[draped] = shapely.segmentize(shapes[draped], DRAPE_STEP)
        xyz, row = shapely.get_coordinates(shapes, include_z=True, return_index=True)
        height = numbers(frame, "height")[row]
        z = np.where(in_nap[row], np.where(np.isnan(height), xyz[:, 2], height), np.nan)
        rest = np.isnan(z)
        z[rest] = self.ground(frame, row[rest], xyz[rest, :2]) + np.nan_to_num(height[rest], nan=default_height)
        unknown = np.isin(np.arange(len(frame)), row[np.isnan(z)])
        self.notes.about(frame, unknown, "error", "no-height", tr("Has no height."), tr("Give it in metres."), "height")
        self.notes.raise_errors()
        return with_heights(shapes, z)
