"""The `assess` command."""

from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import AssessKeywords, Location
from noisemap.jobs.presenting import REPORT_FILES, present_project, present_report
from noisemap.model.language import tr
from noisemap.model.model import Model
from noisemap.products.plan import assess as assessed
from noisemap.products.plan.levels import suffix_of
from noisemap.products.result import Result
from noisemap.write.geopackage import write_geopackage

if TYPE_CHECKING:
    from noisemap.write.report import Report

GEOPACKAGE, MAP, FACADES = "assessment.gpkg", "map.png", "facades.png"
SHOWN = ("facade_points", "buildings", "neighbours", "demolished")


def assess(
    *inputs: Location, out: Location | None = None, **options: Unpack[AssessKeywords]
) -> dict[str, gpd.GeoDataFrame]:
    """A building plan against the law: the plan's `buildings` with their `verdict`, and its `facade_points`.

    With them come the louder `neighbours`, the table `tests` (per building and kind of source), and where the plan
    has them `dwellings`, `demolished`, `attention_areas`, `facade_levels` and `plot_levels`.
    `options` are layers (paths or GeoDataFrames), among them `plan`, and settings. `out` is a folder for the
    GeoPackage, its QGIS project, the pictures, the report and its workbook.
    """
    with Job("assess", inputs, options) as job:
        folder = job.output_folder(out, GEOPACKAGE, MAP, FACADES, *REPORT_FILES)
        model = job.load(whole_downloads=True)
        result = assessed(model, job.settings, job.work)
        record = None
        if folder:
            write_geopackage(folder / GEOPACKAGE, result.layers | result.tables)
            report = _pictured_report(job, folder, model, result)
            present_project(job, folder / GEOPACKAGE, SHOWN, report.title)
            record = job.record(result)
            present_report(job, report, record)
        job.finish(result, record)
    return result.layers | result.tables


def _pictured_report(job: Job, folder: Path, model: Model, result: Result) -> "Report":
    # matplotlib loads slowly, and a call without `out` does not need it.
    from noisemap.write.pictures.facades import facade_picture
    from noisemap.write.pictures.plan_maps import plan_sheets
    from noisemap.write.reports.plan import exceeding_kinds, plan_report

    sheets, pictures = plan_sheets(model, result, job.settings), [folder / FACADES]
    sheets[0].save(folder / MAP)
    facade_picture(pictures[0], result.layers, "lden", tr("Lden of all sources on each storey"))
    for kind in exceeding_kinds(result) if result.tables["tests"]["source"].nunique() > 1 else ():
        job.work.mkdir(parents=True, exist_ok=True)
        pictures.append(job.work / f"{kind.name}.png")
        title = tr(
            "The {kind}: standard value {standard:g} dB, limit {limit:g} dB",
            kind=kind.english,
            standard=kind.standard_value,
            limit=kind.limit_new_building,
        )
        facade_picture(pictures[-1], result.layers, "level" + suffix_of(kind), title)
    return plan_report(model, result, job.settings, sheets, pictures)
