"""The `explain` command."""

from typing import Unpack

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import ExplainKeywords, Location
from noisemap.jobs.presenting import present_project
from noisemap.products import explain as product
from noisemap.write.geopackage import write_geopackage
from noisemap.write.tables import write_csv

FILES = ("explain.gpkg", "paths.csv", "shares.csv", "paths.png", "cross_section.png")


def explain(
    *inputs: Location, out: Location | None = None, **options: Unpack[ExplainKeywords]
) -> dict[str, gpd.GeoDataFrame]:
    """Every path to the point `at` = (x, y, height): the layers `paths` and `receiver`, and the tables `shares`
    and `cross_sections`.

    `options` are layers (paths or GeoDataFrames) and settings. `out` is a folder for the tables, the GeoPackage
    and the pictures.
    """
    with Job("explain", inputs, options) as job:
        folder = job.output_folder(out, *FILES)
        model = job.load()
        result = product.explain(model, job.settings)
        layers = {**result.layers, **result.tables}
        if folder:
            from noisemap.write.pictures.cross_section import section_picture
            from noisemap.write.pictures.maps import paths_sheet

            write_geopackage(folder / "explain.gpkg", layers)
            write_csv(folder / "paths.csv", layers["paths"].round(4))
            write_csv(folder / "shares.csv", layers["shares"])
            sheet = paths_sheet(model, result)
            sheet.save(folder / "paths.png")
            section_picture(folder / "cross_section.png", result)
            present_project(job, folder / "explain.gpkg", ["receiver", "paths"], sheet.title, sheet.subtitle)
        job.finish(result)
    return layers
