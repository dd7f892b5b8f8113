"""The `measures` command."""

from typing import Unpack

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import Location, MeasuresKeywords
from noisemap.jobs.presenting import REPORT_FILES, present_project, present_report
from noisemap.model.model import Model
from noisemap.products.measures import measures as studied
from noisemap.products.side_runs import pass_on
from noisemap.read.load import load
from noisemap.write.geopackage import write_geopackage

GEOPACKAGE, MAP = "measures.gpkg", "map.png"
PICTURES = ("screen.png", "front.png", "facades.png")
SHOWN = ("dwellings", "screens", "source_measures", "other_screens", "clusters", "buildings", "existing_buildings")


def measures(
    *inputs: Location, out: Location | None = None, **options: Unpack[MeasuresKeywords]
) -> dict[str, gpd.GeoDataFrame]:
    """The cost-effectiveness of measures: the table `variants`, and the `screens` of each cluster's best variant.

    With them come `clusters`, `dwellings`, `facade_points`, the best variant's `source_measures`, and the tables
    `front`, `still_above` and `changes`.
    `options` are layers (paths or GeoDataFrames), among them `clusters`, `measures` and `screen_lines`, and settings.
    `out` is a folder for the GeoPackage, its QGIS project, the pictures, the report and its workbook.
    """
    with Job("measures", inputs, options) as job:
        folder = job.output_folder(out, GEOPACKAGE, MAP, *PICTURES, *REPORT_FILES)
        model = job.load()
        result = studied(model, job.settings, _ceilings(job, model))
        record = None
        if folder:
            # matplotlib loads slowly, and a call without `out` does not need it.
            from noisemap.write.reports.measures import cluster_pictures, measures_report, measures_sheet

            write_geopackage(folder / GEOPACKAGE, result.layers | result.tables)
            sheet = measures_sheet(result, job.settings)
            sheet.save(folder / MAP)
            pictures = cluster_pictures(result, [folder / name for name in PICTURES], job.work)
            report = measures_report(model, result, sheet, pictures)
            present_project(job, folder / GEOPACKAGE, [name for name in SHOWN if name in result.layers], report.title)
            record = job.record(result)
            present_report(job, report, record)
        job.finish(result, record)
    return result.layers | result.tables


def _ceilings(job: Job, model: Model) -> Model | None:
    if job.settings.ceilings is None:
        return None
    ceilings = load([job.settings.ceilings], source=job.settings.source or (model.kind.name if model.kind else None))
    job.reads(*ceilings.files)
    pass_on(ceilings, model.notes, ("warning", "provisional", "repair"))
    return ceilings
