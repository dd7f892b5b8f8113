"""GeoTIFFs of heights, such as map sheets of the AHN."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.enums import Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.transform import from_origin
from rasterio.vrt import WarpedVRT
from rasterio.warp import transform_bounds

from noisemap.model.acoustics import Array
from noisemap.model.gdal_data import raster_env
from noisemap.model.language import tr
from noisemap.model.notes import InputError, Notes
from noisemap.read.crs import locate, parsed_crs
from noisemap.read.files import Files
from noisemap.read.formats import is_named_surface_model
from noisemap.read.sources import SURFACE_MODEL, Source

# Beyond these lie the nodata values that a file does not declare.
LOWEST, HIGHEST = -500, 9000


class Sheet:
    """An open GeoTIFF, with its bounds and cell size in the model's CRS."""

    def __init__(self, dataset: rasterio.DatasetReader, name: str, source: Source, crs: CRS, notes: Notes) -> None:
        self.dataset, self.name, self.source, self._target = dataset, name, source, crs
        if dataset.transform.is_identity:
            raise InputError(tr("{self}: has no place on the map. Export it from QGIS as a GeoTIFF.", self=name))
        if dataset.count > 2:
            raise InputError(
                tr(
                    "{self}: has {count} bands, like a picture. Give a raster of heights.",
                    self=name,
                    count=dataset.count,
                )
            )
        stated = parsed_crs(source.crs or dataset.crs.to_wkt(), name) if source.crs or dataset.crs else None
        middle = dataset.xy(dataset.height // 2, dataset.width // 2)
        self._crs = locate((float(middle[0]), float(middle[1])), stated, name, notes).crs
        self._is_projected_anew = self._crs != crs
        west, south, east, north = transform_bounds(self._crs.to_wkt(), crs.to_wkt(), *dataset.bounds)
        self.bounds = (west, min(south, north), east, max(south, north))
        area = (east - west) * abs(north - south)
        self.cell = math.sqrt(area / dataset.width / dataset.height) if self._is_projected_anew else min(dataset.res)
        if self._is_projected_anew:
            text = tr("Is projected from {crs} to {crs2}.", crs=self._crs.name, crs2=crs.name)
            notes.add("info", "reprojected", text, origin=name)

    def heights(self, west: float, north: float, cell: float, shape: tuple[int, int]) -> Array:
        """As [row, column] from the north-west, with NaN for holes."""
        with (
            reading(self.name),
            WarpedVRT(
                self.dataset,
                src_crs=self._crs.to_wkt(),
                crs=self._target.to_wkt(),
                transform=from_origin(west, north, cell, cell),
                height=shape[0],
                width=shape[1],
                dtype="float64",
                nodata=np.nan,
                resampling=Resampling.bilinear if self._is_projected_anew else Resampling.nearest,
            ) as warped,
        ):
            z = warped.read(1) * self.dataset.scales[0] + self.dataset.offsets[0]
        return np.where((z > LOWEST) & (z < HIGHEST), z, np.nan)


def open_sheets(layer: str, sources: Sequence[Source], crs: CRS, files: Files) -> list[Sheet]:
    """They stay open as long as `files`. Of an archive with both kinds of sheet, each layer takes its own."""
    files.enter_context(raster_env())
    sheets = []
    for source in sources:
        if not source.file:
            raise InputError(
                tr('[layers.{layer}] has no file. Add file = "...", a GeoTIFF with heights in NAP.', layer=layer)
            )
        rasters = files.rasters(source.file)
        own = [pair for pair in rasters if is_named_surface_model(pair[0].name) == (layer == SURFACE_MODEL)]
        for path, name in own or rasters:
            with reading(name):
                dataset = files.enter_context(rasterio.open(path, driver="GTiff"))
                sheets.append(Sheet(dataset, name, source, crs, files.notes))
    return sheets


def mosaic(sheets: Sequence[Sheet], west: float, north: float, cell: float, shape: tuple[int, int]) -> Array:
    """Where sheets overlap, the first that has a height counts."""
    z, east, south = np.full(shape, np.nan), west + cell * shape[1], north - cell * shape[0]
    for sheet in sheets:
        if sheet.bounds[0] < east and sheet.bounds[2] > west and sheet.bounds[1] < north and sheet.bounds[3] > south:
            z = np.where(np.isnan(z), sheet.heights(west, north, cell, shape), z)
    return z


@contextmanager
def reading(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            yield
    except RasterioError as error:
        raise InputError(
            tr("{origin}: cannot be read as a GeoTIFF ({error}). Export it again from QGIS.", origin=name, error=error)
        ) from None
