"""The `map` command."""

from typing import Unpack

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import Location, MapKeywords
from noisemap.jobs.presenting import REPORT_FILES, present_project, present_report
from noisemap.products.noise_map import noise_map as computed_map
from noisemap.write.geopackage import write_geopackage
from noisemap.write.tables import write_csv
from noisemap.write.words import Words

PICTURES = {"lden": "map.png", "lnight": "map_night.png"}
TABLES, CHART = ("exposure", "exposure_totals"), "exposure.png"
FILES = (
    "noise_map.gpkg",
    *(f"{level}.{suffix}" for level in PICTURES for suffix in ("tif", "qml")),
    *(f"{name}{part}.csv" for name in TABLES for part in ("", "_per_authority")),
    *PICTURES.values(),
    CHART,
    *REPORT_FILES,
)


def noise_map(
    *inputs: Location, out: Location | None = None, **options: Unpack[MapKeywords]
) -> dict[str, gpd.GeoDataFrame]:
    """The layers of a noise map: `lden_bands`, `lnight_bands`, `facade_points`, `buildings` and the sources.

    With them come the tables `exposure` and `exposure_totals`, and where buildings have inhabitants the layers
    `exposure_points` and `exposure_buildings`.
    `options` are layers (paths or GeoDataFrames) and settings. `out` is a folder for the GeoPackage, its QGIS
    project, the rasters, the pictures, the report and its workbook.
    """
    with Job("map", inputs, options) as job:
        folder = job.output_folder(out, *FILES)
        model = job.load()
        job.reads(*filter(None, (job.settings.aviation_lden, job.settings.aviation_lnight)))
        result = computed_map(model, job.settings, job.work)
        record = None
        if folder:
            # matplotlib and rasterio load slowly, and a call without `out` needs neither.
            from noisemap.write.geotiff import write_geotiff
            from noisemap.write.pictures.charts import exposure_chart
            from noisemap.write.pictures.maps import map_sheet
            from noisemap.write.reports.noise_map import map_report

            geopackage = folder / "noise_map.gpkg"
            write_geopackage(geopackage, {**result.layers, **result.streams, **result.tables})
            for name, raster in result.rasters.items():
                write_geotiff(folder / f"{name}.tif", raster)
            maps = [map_sheet(model, result, level, job.settings) for level in PICTURES]
            for sheet, name in zip(maps, PICTURES.values(), strict=True):
                sheet.save(folder / name)
            for name in result.tables:
                write_csv(folder / f"{name}.csv", result.tables[name])
            exposure_chart(folder / CHART, result.tables["exposure"], Words())
            present_project(job, geopackage, ["buildings", "lden_bands"], maps[0].title, maps[0].subtitle)
            record = job.record(result)
            present_report(job, map_report(model, result, job.settings, maps, folder / CHART), record)
        job.finish(record=record)
    return {**result.layers, **result.tables}
