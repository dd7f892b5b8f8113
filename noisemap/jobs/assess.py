"""The `assess` command."""

from typing import Unpack

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import AssessKeywords, Location
from noisemap.jobs.presenting import REPORT_FILES, present_project, present_report
from noisemap.products.plan import assess as assessed
from noisemap.write.geopackage import write_geopackage

GEOPACKAGE, MAP, FACADES = "assessment.gpkg", "map.png", "facades.png"


def assess(
    *inputs: Location, out: Location | None = None, **options: Unpack[AssessKeywords]
) -> dict[str, gpd.GeoDataFrame]:
    """A building plan against the law: the plan's `buildings` with their `verdict`, and its `facade_points`.

    With them come the louder `neighbours`, and the tables `tests` (per building and kind of source) and
    `facade_levels`.
    `options` are layers (paths or GeoDataFrames), among them `plan`, and settings. `out` is a folder for the
    GeoPackage, its QGIS project, the pictures, the report and its workbook.
    """
    with Job("assess", inputs, options) as job:
        folder = job.output_folder(out, GEOPACKAGE, MAP, FACADES, *REPORT_FILES)
        model = job.load()
        result = assessed(model, job.settings, job.work)
        record = None
        if folder:
            # matplotlib loads slowly, and a call without `out` does not need it.
            from noisemap.write.facade_picture import facade_picture
            from noisemap.write.reports.plan import plan_report, plan_sheets

            write_geopackage(folder / GEOPACKAGE, result.layers | result.tables)
            sheets = plan_sheets(model, result, job.settings)
            sheets[0].save(folder / MAP)
            facade_picture(folder / FACADES, result.layers)
            report = plan_report(model, result, job.settings, sheets, folder / FACADES)
            shown = ["facade_points", "buildings", "neighbours", "demolished", "existing_buildings", "attention_areas"]
            present_project(job, folder / GEOPACKAGE, shown, report.title)
            record = job.record(result)
            present_report(job, report, record)
        job.finish(result, record)
    return result.layers | result.tables
