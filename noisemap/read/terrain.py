"""Terrain heights from GeoTIFFs, such as map sheets of the AHN."""

import math
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.enums import Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.transform import from_origin
from rasterio.vrt import WarpedVRT
from rasterio.warp import transform_bounds

from noisemap.model.acoustics import Array, Bounds
from noisemap.model.gdal_data import raster_env
from noisemap.model.language import tr
from noisemap.model.model import Elevations
from noisemap.model.notes import InputError, Notes
from noisemap.read.crs import locate, parsed_crs
from noisemap.read.files import Files
from noisemap.read.sources import Source

MARGIN = 2_000
MAX_CELLS = 2_000_000
# Beyond these lie the nodata values that a file does not declare.
LOWEST, HIGHEST = -500, 9000


class _Sheet:
    """An open GeoTIFF, with its bounds and cell size in the model's CRS."""

    def __init__(self, dataset: rasterio.DatasetReader, label: str | int | None, crs: CRS, notes: Notes) -> None:
        self.dataset, self.name = dataset, Path(dataset.name).name
        if dataset.transform.is_identity:
            raise InputError(tr("{self}: has no place on the map. Export it from QGIS as a GeoTIFF.", self=self.name))
        if dataset.count > 2:
            raise InputError(
                tr(
                    "{self}: has {count} bands, like a picture. Give a raster of heights.",
                    self=self.name,
                    count=dataset.count,
                )
            )
        stated = parsed_crs(label or dataset.crs.to_wkt(), self.name) if label or dataset.crs else None
        middle = dataset.xy(dataset.height // 2, dataset.width // 2)
        self.crs = locate((float(middle[0]), float(middle[1])), stated, self.name, notes).crs
        self.is_projected_anew = self.crs != crs
        west, south, east, north = transform_bounds(self.crs.to_wkt(), crs.to_wkt(), *dataset.bounds)
        self.bounds = (west, min(south, north), east, max(south, north))
        area = (east - west) * abs(north - south)
        self.cell = math.sqrt(area / dataset.width / dataset.height) if self.is_projected_anew else min(dataset.res)

    def heights(self, crs: CRS, west: float, north: float, cell: float, shape: tuple[int, int]) -> Array:
        with WarpedVRT(
            self.dataset,
            src_crs=self.crs.to_wkt(),
            crs=crs.to_wkt(),
            transform=from_origin(west, north, cell, cell),
            height=shape[0],
            width=shape[1],
            dtype="float64",
            nodata=np.nan,
            resampling=Resampling.bilinear if self.is_projected_anew else Resampling.nearest,
        ) as warped:
            z = warped.read(1) * self.dataset.scales[0] + self.dataset.offsets[0]
        return np.where((z > LOWEST) & (z < HIGHEST), z, np.nan)


@raster_env()
def read_terrain(sources: Sequence[Source], around: Bounds, crs: CRS, files: Files) -> Elevations:
    """The heights within MARGIN of the model, on at most MAX_CELLS cells; `x` and `y` ascend and z is [y, x]."""
    if not all(source.file for source in sources):
        raise InputError(tr('[layers.terrain] has no file. Add file = "...", a GeoTIFF with heights in NAP.'))
    paths = [files.use(source.file) for source in sources if source.file]
    origin = ", ".join(path.name for path in paths)
    try:
        with ExitStack() as stack, warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            datasets = [stack.enter_context(rasterio.open(path, driver="GTiff")) for path in paths]
            sheets = [_Sheet(d, source.crs, crs, files.notes) for d, source in zip(datasets, sources, strict=True)]
            return _mosaic(sheets, around, crs, origin, files.notes)
    except RasterioError as error:
        raise InputError(
            tr(
                "{origin}: cannot be read as a GeoTIFF ({error}). Export it again from QGIS.",
                origin=origin,
                error=error,
            )
        ) from None


def _mosaic(sheets: list[_Sheet], around: Bounds, crs: CRS, origin: str, notes: Notes) -> Elevations:
    boxes = np.array([sheet.bounds for sheet in sheets])
    low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    start, end = np.maximum(low, np.subtract(around[:2], MARGIN)), np.minimum(high, np.add(around[2:], MARGIN))
    if not (start < end).all():
        raise InputError(
            tr("{origin}: does not cover the other layers. Check the map sheet and its CRS.", origin=origin)
        )
    finest = min(sheet.cell for sheet in sheets)
    cell = finest * math.ceil(math.sqrt(np.prod(end - start) / MAX_CELLS) / finest)
    # The cells line up with the file's own, so that heights are copied and not interpolated.
    west = low[0] + (start[0] - low[0]) // cell * cell
    north = high[1] - (high[1] - end[1]) // cell * cell
    shape = (max(2, math.ceil((north - start[1]) / cell - 1e-6)), max(2, math.ceil((end[0] - west) / cell - 1e-6)))
    z = np.full(shape, np.nan)
    for sheet in sheets:
        z = np.where(np.isnan(z), sheet.heights(crs, west, north, cell, shape), z)
        if sheet.is_projected_anew:
            notes.add(
                "info",
                "reprojected",
                tr("Is projected from {crs} to {crs2}.", crs=sheet.crs.name, crs2=crs.name),
                origin=sheet.name,
            )
    if np.isnan(z).all():
        raise InputError(
            tr(
                "{origin}: has no heights near the other layers. Check the map sheet, and that it is in m.",
                origin=origin,
            )
        )

    if cell > finest:
        text = tr(
            "Its {finest:g} m cells are sampled every {cell:g} m; a narrower crest may be missed.",
            finest=finest,
            cell=cell,
        )
        notes.add("assumption", "terrain-thinned", text, tr("Give dikes and banks as height_lines."), origin)
    if (start > low + cell).any() or (end < high - cell).any():
        notes.add(
            "assumption",
            "terrain-window",
            tr("Is read up to {margin:,} m around the other layers.", margin=MARGIN),
            origin=origin,
        )
    if (low > np.add(around[:2], cell)).any() or (high < np.subtract(around[2:], cell)).any():
        notes.add(
            "warning", "terrain-partial", tr("Covers only part of the other layers."), tr("Add map sheets."), origin
        )
    x, y = west + cell * (np.arange(shape[1]) + 0.5), north - cell * (np.arange(shape[0]) + 0.5)
    return Elevations(x, y[::-1].copy(), z[::-1].copy(), origin)
