"""The `compare` command."""

from pathlib import Path
from typing import Any

import pandas as pd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import Location
from noisemap.jobs.noise_map import PICTURES
from noisemap.jobs.presenting import REPORT_FILES, present_project, present_report
from noisemap.model.model import Model
from noisemap.products import comparison
from noisemap.products.result import Result
from noisemap.read.map_run import GEOPACKAGE, RECORD, read_map_run
from noisemap.write.geopackage import write_geopackage
from noisemap.write.styles import difference_ranges
from noisemap.write.tables import write_csv
from noisemap.write.words import Words

TABLES = ("differences", "exposure_change", "totals_change")
CHART = "exposure_change.png"
FILES = (
    "comparison.gpkg",
    *(f"{level}_difference.{suffix}" for level in PICTURES for suffix in ("tif", "qml")),
    *(f"{name}.csv" for name in TABLES),
    *PICTURES.values(),
    CHART,
    *REPORT_FILES,
)


def compare(
    before: Location,
    after: Location,
    *,
    out: Location | None = None,
    language: str | None = None,
    authority: str | None = None,
    author: str | None = None,
    reference: str | None = None,
) -> dict[str, pd.DataFrame]:
    """What changes between two folders that `noise_map` wrote, always as after minus before.

    Returns the tables `exposure_change`, `totals_change`, `differences` and `run_differences`, the layer `buildings`
    and the surroundings. `out` is a folder for those, the difference rasters, the pictures and the report.
    """
    options = {"language": language, "authority": authority, "author": author, "reference": reference}
    with Job("compare", [before, after], options) as job:
        runs = [read_map_run(folder) for folder in job.inputs]
        job.reads(*(run.folder / name for run in runs for name in (RECORD, GEOPACKAGE, "lden.tif", "lnight.tif")))
        folder = job.output_folder(out, *FILES)
        job.model = Model({}, runs[1].layers["boundary"].crs)
        result = comparison.compare(runs[0], runs[1], job.model.notes)
        job.finish(result, _write(job, folder, job.model, result) if folder else None)
    return {**result.layers, **result.tables}


def _write(job: Job, folder: Path, model: Model, result: Result) -> dict[str, Any]:
    """Returns the record of the run."""
    # matplotlib loads slowly, and a call without `out` does not need it.
    from noisemap.write.geotiff import write_geotiff
    from noisemap.write.pictures.charts import change_chart
    from noisemap.write.pictures.maps import difference_sheet
    from noisemap.write.reports.noise_map import comparison_report

    words, geopackage = Words(), folder / "comparison.gpkg"
    write_geopackage(geopackage, {**result.layers, **result.tables})
    for name, raster in result.rasters.items():
        write_geotiff(folder / f"{name}.tif", raster, difference_ranges(words))
    for name in TABLES:
        write_csv(folder / f"{name}.csv", result.tables[name])
    maps = [difference_sheet(model, result, level, folder / f"{level}_difference.tif") for level in PICTURES]
    for sheet, name in zip(maps, PICTURES.values(), strict=True):
        sheet.save(folder / name)
    change_chart(folder / CHART, result.tables["exposure_change"], words)
    present_project(job, geopackage, ["buildings", "lden_difference.tif"], maps[0].title, maps[0].subtitle)
    record = job.record(result)
    present_report(job, comparison_report(result, maps, folder / CHART), record)
    return record
