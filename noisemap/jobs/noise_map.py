"""The `map` command."""

from typing import Any

import geopandas as gpd

from noisemap.jobs.job import Job, Location
from noisemap.products.noise_map import noise_map as computed_map
from noisemap.write.geopackage import write_geopackage
from noisemap.write.words import Words

PICTURES = {"lden": "map.png", "lnight": "map_night.png"}
FILES = ("noise_map.gpkg", "lden.tif", "lden.qml", "lnight.tif", "lnight.qml", *PICTURES.values(), "report.html")


def noise_map(*inputs: Location, out: Location | None = None, **options: Any) -> dict[str, gpd.GeoDataFrame]:
    """The layers of a noise map: `lden_bands`, `lnight_bands`, `facade_points`, `buildings` and the sources.

    `options` are layers (paths or GeoDataFrames) and settings. `out` is a folder for the GeoPackage, the rasters,
    the pictures and the report.
    """
    with Job("map", inputs, options) as job:
        folder = job.output_folder(out, *FILES)
        model = job.load()
        result = computed_map(model, job.settings, job.work)
        record = None
        if folder:
            # matplotlib and rasterio load slowly, and a call without `out` needs neither.
            from noisemap.write.geotiff import write_geotiff
            from noisemap.write.pictures import map_picture
            from noisemap.write.report import write_report

            words, layers = Words(job.settings.language), {**result.layers, **result.streams, **result.tables}
            write_geopackage(folder / "noise_map.gpkg", layers, language=words.language)
            for name, raster in result.rasters.items():
                write_geotiff(folder / f"{name}.tif", raster)
            for level, name in PICTURES.items():
                map_picture(folder / name, model, result, level, job.settings, words)
            record = job.record(result)
            pictures = [folder / name for name in PICTURES.values()]
            write_report(folder / "report.html", record, pictures, result.tables, words)
        job.finish(record=record)
    return {**result.layers, **result.tables}
