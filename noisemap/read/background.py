"""A picture to draw a map on, such as a topographic map or an aerial photo."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.enums import ColorInterp, Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.vrt import WarpedVRT
from rasterio.warp import transform_bounds

from noisemap.model.acoustics import Array, Bounds
from noisemap.model.gdal_data import raster_env
from noisemap.model.language import tr
from noisemap.model.notes import InputError, Notes

_WHITE = 255


@contextmanager
def _opened(path: Path) -> Iterator[rasterio.DatasetReader]:
    remedy = tr("Save the map in QGIS as a georeferenced .tif: Project > Import/Export > Export Map to Image.")
    if not path.is_file():
        raise InputError(tr("{file}: this background does not exist. {remedy}", file=path, remedy=remedy))
    try:
        with raster_env(), warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            with rasterio.open(path.absolute(), driver="GTiff") as picture:
                if picture.transform.is_identity or set(picture.dtypes) != {"uint8"}:
                    text = tr("{file}: is no picture with a place on the map. {remedy}", file=path, remedy=remedy)
                    raise InputError(text)
                yield picture
    except RasterioError as error:
        raise InputError(tr("{file}: cannot be read as a GeoTIFF. {remedy}", file=path, remedy=remedy)) from error


def check_background(path: Path, sources: Bounds, crs: CRS, notes: Notes) -> None:
    """Before the long work, as the picture is read only after it."""
    with _opened(path) as picture:
        left, bottom, right, top = transform_bounds(picture.crs or crs, crs, *picture.bounds)
        if not (left <= sources[2] and sources[0] <= right and bottom <= sources[3] and sources[1] <= top):
            text, remedy = tr("This background does not reach the sources."), tr("Check its extent and its CRS.")
            notes.add("warning", "background-elsewhere", text, remedy, path.name)


def background_crs(path: Path, default: CRS) -> str:
    with _opened(path) as picture:
        return (picture.crs or default).to_wkt()


def background_pixels(path: Path, view: Bounds, crs: CRS, width: int) -> Array:
    """[row, column, red green blue] of exactly `view`, white where the picture has nothing."""
    height = round(width * (view[3] - view[1]) / (view[2] - view[0]))
    with _opened(path) as picture:
        has_palette, has_alpha = ColorInterp.palette in picture.colorinterp, ColorInterp.alpha in picture.colorinterp
        cells = rasterio.Affine((view[2] - view[0]) / width, 0, view[0], 0, (view[1] - view[3]) / height, view[3])
        grid = {"crs": crs, "transform": cells, "width": width, "height": height}
        resampling = Resampling.nearest if has_palette else Resampling.bilinear
        with WarpedVRT(picture, picture.crs or crs, resampling=resampling, add_alpha=not has_alpha, **grid) as warped:
            *bands, alpha = warped.read()
        if has_palette:
            palette = picture.colormap(1)
            pixels = np.array([palette.get(index, (0, 0, 0))[:3] for index in range(256)], np.uint8)[bands[0]]
        else:
            pixels = np.dstack((bands * 3)[:3] if len(bands) < 3 else bands[:3])
    pixels[alpha < _WHITE / 2] = _WHITE
    return pixels
