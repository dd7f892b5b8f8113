"""Keeps rasterio's GDAL on its own data files, and off the network."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import rasterio
from rasterio._env import GDALDataFinder, PROJDataFinder, set_proj_data_search_path

from noisemap.model.offline import NO_SUCH_PROXY, PROXIES, offline


@contextmanager
def raster_env(**options: Any) -> Iterator[None]:
    """Like `rasterio.Env`; every use of a raster's CRS belongs inside it.

    QGIS and PostGIS leave PROJ_LIB, PROJ_DATA or GDAL_DATA set, and rasterio follows those at each new `Env`. Its PROJ
    cannot read the database of another release, and a raster then loses its CRS without an error.
    A rasterio that is no wheel, as from conda, has no files of its own and does need those variables.
    """
    if folder := GDALDataFinder().search_wheel():
        options["GDAL_DATA"] = folder
    with offline(), rasterio.Env(**options, **dict.fromkeys(PROXIES, NO_SUCH_PROXY)):
        if folder := PROJDataFinder().search_wheel():
            set_proj_data_search_path(folder)
        yield
