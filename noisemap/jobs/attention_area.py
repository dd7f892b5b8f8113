"""The `attention-area` command."""

from typing import Unpack

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import AttentionAreaKeywords, Location
from noisemap.model.kinds import find_kind
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.products import area
from noisemap.products.result import Raster
from noisemap.write.geopackage import write_geopackage
from noisemap.write.tables import write_csv
from noisemap.write.words import Words

FILES = ("attention_area.gpkg", "lden.tif", "lden.qml", "map.png", "report.html")


def attention_area(
    *inputs: Location, out: Location | None = None, **options: Unpack[AttentionAreaKeywords]
) -> gpd.GeoDataFrame:
    """The geluidaandachtsgebied of one kind of source by bijlage IVc, a row per area.

    `options` are layers (paths or GeoDataFrames) and settings. `out` is a folder for the GeoPackage, the grid, the
    picture and the report.
    """
    with Job("attention-area", inputs, options) as job:
        settings = job.settings
        folder = job.output_folder(out, *FILES, *["summary.csv"] * settings.per_boundary)
        model = job.load()
        result = area.attention_area(model, settings, job.work)
        record = None
        if folder:
            # matplotlib and rasterio load slowly, and a call without `out` needs neither.
            from noisemap.write.geotiff import write_geotiff
            from noisemap.write.pictures import area_picture
            from noisemap.write.report import plain_table, write_report

            words, layers = Words(settings.language), {**result.layers, **result.streams, **result.tables}
            write_geopackage(folder / "attention_area.gpkg", layers, language=settings.language)
            write_geotiff(folder / "lden.tif", result.rasters.get("lden") or _empty_raster(model))
            if settings.per_boundary:
                write_csv(folder / "summary.csv", result.tables["summary"])
            grid = None if settings.contour_only else folder / "lden.tif"
            area_picture(folder / "map.png", model, result, find_kind(result.settings["source"]), grid, words)
            record = job.record(result)
            tables = [plain_table(name, table, words) for name, table in result.tables.items()]
            write_report(folder / "report.html", record, [folder / "map.png"], tables, words)
        job.finish(record=record)
    return result.layers["attention_area"]


def _empty_raster(model: Model) -> Raster:
    """Where nothing was computed, a file without levels still replaces that of an earlier run."""
    left, _, _, top = model.bounds(*SOURCE_LAYERS)
    return Raster(left, top, 1, 1, 1, model.crs, lambda: iter(()))
