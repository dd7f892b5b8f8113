"""The `attention-area` command."""

from typing import Unpack

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import AttentionAreaKeywords, Location
from noisemap.jobs.presenting import REPORT_FILES, present_project, present_report
from noisemap.model.kinds import find_kind
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.products import area
from noisemap.products.result import Raster
from noisemap.write.geopackage import write_geopackage
from noisemap.write.tables import write_csv

FILES = ("attention_area.gpkg", "lden.tif", "lden.qml", "map.png", *REPORT_FILES)


def attention_area(
    *inputs: Location, out: Location | None = None, **options: Unpack[AttentionAreaKeywords]
) -> gpd.GeoDataFrame:
    """The geluidaandachtsgebied of one kind of source by bijlage IVc, a row per area.

    `options` are layers (paths or GeoDataFrames) and settings. `out` is a folder for the GeoPackage, its QGIS
    project, the grid, the picture, the report and its workbook.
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
            from noisemap.write.pictures.maps import area_sheet
            from noisemap.write.reports.attention_area import area_report

            kind, geopackage = find_kind(result.settings["source"]), folder / "attention_area.gpkg"
            write_geopackage(geopackage, {**result.layers, **result.streams, **result.tables})
            write_geotiff(folder / "lden.tif", result.rasters.get("lden") or _empty_raster(model))
            if settings.per_boundary:
                write_csv(folder / "summary.csv", result.tables["summary"])
            grid = None if settings.contour_only else folder / "lden.tif"
            sheet = area_sheet(model, result, kind, grid, settings)
            sheet.save(folder / "map.png")
            present_project(job, geopackage, ["attention_area"], sheet.title, sheet.subtitle)
            record = job.record(result)
            present_report(job, area_report(model, result, kind, sheet), record)
        job.finish(record=record)
    return result.layers["attention_area"]


def _empty_raster(model: Model) -> Raster:
    """Where nothing was computed, a file without levels still replaces that of an earlier run."""
    left, _, _, top = model.bounds(*SOURCE_LAYERS)
    return Raster(left, top, 1, 1, 1, model.crs, lambda: iter(()))
