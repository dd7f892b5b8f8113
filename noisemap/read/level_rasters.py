"""Levels that were computed elsewhere, from a GeoTIFF."""

from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS, Transformer
from rasterio.windows import Window
from scipy.ndimage import map_coordinates

from noisemap.model.acoustics import Array
from noisemap.model.gdal_data import raster_env
from noisemap.model.language import tr
from noisemap.model.notes import InputError, Notes
from noisemap.read.crs import locate, parsed_crs
from noisemap.read.files import Files
from noisemap.read.rasters import reading

LOUDEST = 150


def raster_levels(path: Path, crs: CRS, x: Array, y: Array, notes: Notes) -> Array:
    """Interpolated between the cells that have a level. NaN in one that has none, and outside the raster."""
    with (
        Files(notes) as files,
        raster_env(),
        reading(path.name),
        rasterio.open(files.use(path), driver="GTiff") as raster,
    ):
        return _sampled(raster, path.name, crs, x, y, notes)


def _sampled(raster: rasterio.DatasetReader, name: str, crs: CRS, x: Array, y: Array, notes: Notes) -> Array:
    if raster.transform.is_identity or raster.count > 1:
        raise InputError(tr("{file}: is no raster of levels. Give a GeoTIFF with one band, in dB.", file=name))
    middle = raster.xy(raster.height // 2, raster.width // 2)
    label = parsed_crs(raster.crs.to_wkt(), name) if raster.crs else None
    own = locate((float(middle[0]), float(middle[1])), label, name, notes).crs
    x, y = Transformer.from_crs(crs, own, always_xy=True).transform(x, y)
    column, row, _ = np.reshape(tuple(~raster.transform), (3, 3)) @ [x, y, np.ones(len(x))]
    inside = (column >= 0) & (column < raster.width) & (row >= 0) & (row < raster.height)
    levels = np.full(len(x), np.nan)
    if not inside.any():
        return levels
    at = np.array([row[inside], column[inside]])
    first, stop = (
        np.maximum(at.min(axis=1).astype(int) - 1, 0),
        np.minimum(at.max(axis=1).astype(int) + 2, raster.shape),
    )
    cells = raster.read(1, window=Window.from_slices(*zip(first, stop, strict=True)), masked=True).astype(float)
    cells = cells.filled(np.nan) * raster.scales[0] + raster.offsets[0]
    # Programs mark the land without a level by 0, -999 and the like.
    known, at = (cells > 0) & (cells < LOUDEST), at - first[:, None]
    total, weight = (
        map_coordinates(values, at - 0.5, order=1, mode="nearest")
        for values in (np.where(known, cells, 0), 1.0 * known)
    )
    levels[inside] = total / np.where(known[tuple(at.astype(int))], weight, np.nan)
    return levels
