"""The `map` command."""

from typing import Unpack

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import Location, MapKeywords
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
    "report.html",
)


def noise_map(
    *inputs: Location, out: Location | None = None, **options: Unpack[MapKeywords]
) -> dict[str, gpd.GeoDataFrame]:
    """The layers of a noise map: `lden_bands`, `lnight_bands`, `facade_points`, `buildings` and the sources.

    With them come the tables `exposure` and `exposure_totals`, and where buildings have inhabitants the layers
    `exposure_points` and `exposure_buildings`.
    `options` are layers (paths or GeoDataFrames) and settings. `out` is a folder for the GeoPackage, the rasters,
    the pictures and the report.
    """
    with Job("map", inputs, options) as job:
        folder = job.output_folder(out, *FILES)
        model = job.load()
        job.reads(*filter(None, (job.settings.aviation_lden, job.settings.aviation_lnight)))
        result = computed_map(model, job.settings, job.work)
        record = None
        if folder:
            # matplotlib and rasterio load slowly, and a call without `out` needs neither.
            from noisemap.write.charts import exposure_chart
            from noisemap.write.exposure import exposure_section
            from noisemap.write.geotiff import write_geotiff
            from noisemap.write.pictures import map_picture
            from noisemap.write.report import write_report

            words, layers = Words(job.settings.language), {**result.layers, **result.streams, **result.tables}
            write_geopackage(folder / "noise_map.gpkg", layers, language=words.language)
            for name, raster in result.rasters.items():
                write_geotiff(folder / f"{name}.tif", raster)
            for level, name in PICTURES.items():
                map_picture(folder / name, model, result, level, job.settings, words)
            for name in result.tables:
                write_csv(folder / f"{name}.csv", result.tables[name])
            exposure_chart(folder / CHART, result.tables["exposure"], words)
            record = job.record(result)
            pictures = [folder / name for name in PICTURES.values()]
            exposure = exposure_section(result.tables, folder / CHART, words)
            write_report(folder / "report.html", record, pictures, [], words, exposure)
        job.finish(record=record)
    return {**result.layers, **result.tables}
