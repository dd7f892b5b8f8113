"""Levels as a cloud-optimised GeoTIFF, with its QGIS style beside it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.windows import Window

from noisemap.model.acoustics import Array, Bounds
from noisemap.model.blocked_files import patiently
from noisemap.model.gdal_data import raster_env
from noisemap.model.language import tr
from noisemap.products.result import Raster
from noisemap.write.qml import raster_qml
from noisemap.write.styles import Range, level_ranges

NODATA = -9999.0
CACHE_BYTES = 64 * 2**20


def write_geotiff(path: Path, raster: Raster, ranges: Sequence[Range] = ()) -> None:
    """Goes through a sparse file, one block in memory at a time."""
    draft = path.with_suffix(".draft.tif")
    # Decibels must not be averaged, so overviews pick cells.
    # Level 1 takes 60% of the default's time, for files that are 4% larger.
    options = {"compress": "deflate", "level": "1", "predictor": "yes", "resampling": "nearest", "bigtiff": "if_safer"}
    failure = OSError(tr("{path} could not be written whole. Check that the disk is not full", path=path.name))
    try:
        with raster_env(GDAL_CACHEMAX=CACHE_BYTES, GDAL_PAM_ENABLED=False):
            written = _write_draft(draft, raster, path.stem)
            rasterio.shutil.copy(draft, path, driver="COG", **options)
            # GDAL only logs a write that fails while it closes a file.
            with rasterio.open(path) as file:
                found = sum(int((file.read(1, window=part) != NODATA).sum()) for _, part in file.block_windows())
    except (RasterioError, CPLE_BaseError) as error:
        raise failure from error
    if found != written:
        raise failure
    patiently(Path.unlink, draft)
    path.with_suffix(".qml").write_text(raster_qml(ranges or level_ranges()), encoding="utf-8")


def _write_draft(path: Path, raster: Raster, name: str) -> int:
    """Returns the number of cells with a level."""
    layout = {
        "width": max(raster.columns, 1),
        "height": max(raster.rows, 1),
        "transform": rasterio.Affine(raster.spacing, 0, raster.left, 0, -raster.spacing, raster.top),
        "crs": raster.crs.to_wkt(),
    }
    storage = {"tiled": True, "sparse_ok": True, "bigtiff": "if_safer"}
    written = 0
    with rasterio.open(path, "w", "GTiff", count=1, dtype="float32", nodata=NODATA, **layout, **storage) as file:
        file.set_band_description(1, name)
        file.set_band_unit(1, "dB")
        for row, column, values in raster.blocks():
            cells = np.where(np.isfinite(values), values, NODATA).astype(np.float32)
            file.write(cells, 1, window=Window(column, row, values.shape[1], values.shape[0]))
            written += int(np.isfinite(values).sum())
    return written


def preview(path: Path, pixels: int) -> tuple[Array, Bounds]:
    """The levels of a written file in at most `pixels` a side, with NaN for no result, and their outer bounds."""
    with raster_env(GDAL_CACHEMAX=CACHE_BYTES), rasterio.open(path) as file:
        step = -(-max(file.shape) // pixels)
        values = file.read(1, out_shape=(-(-file.height // step), -(-file.width // step)), masked=True)
        return values.filled(np.nan), tuple(file.bounds)
