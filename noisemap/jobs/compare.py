"""The `compare` command."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import Location
from noisemap.jobs.noise_map import PICTURES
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
    "report.html",
)


def compare(
    before: Location, after: Location, *, out: Location | None = None, language: str | None = None
) -> dict[str, pd.DataFrame]:
    """What changes between two folders that `noise_map` wrote, always as after minus before.

    Returns the tables `exposure_change`, `totals_change`, `differences` and `run_differences`, the layer `buildings`
    and the surroundings. `out` is a folder for those, the difference rasters, the pictures and the report.
    """
    with Job("compare", [before, after], {"language": language}) as job:
        runs = [read_map_run(folder) for folder in job.inputs]
        job.reads(*(run.folder / name for run in runs for name in (RECORD, GEOPACKAGE, "lden.tif", "lnight.tif")))
        folder = job.output_folder(out, *FILES)
        job.model = Model({}, runs[1].layers["boundary"].crs)
        result = comparison.compare(runs[0], runs[1], job.model.notes)
        record = None
        if folder:
            record = job.record(result)
            _write(folder, job.model, result, record, Words(job.settings.language))
        job.finish(record=record)
    return {**result.layers, **result.tables}


def _write(folder: Path, model: Model, result: Result, record: Mapping[str, Any], words: Words) -> None:
    # matplotlib loads slowly, and a call without `out` does not need it.
    from noisemap.write.charts import change_chart
    from noisemap.write.exposure import change_section, difference_tables
    from noisemap.write.geotiff import write_geotiff
    from noisemap.write.pictures import difference_picture
    from noisemap.write.report import write_report

    write_geopackage(folder / "comparison.gpkg", {**result.layers, **result.tables}, language=words.language)
    for name, raster in result.rasters.items():
        write_geotiff(folder / f"{name}.tif", raster, difference_ranges(words))
    for name in TABLES:
        write_csv(folder / f"{name}.csv", result.tables[name])
    for level, name in PICTURES.items():
        difference_picture(folder / name, model, result, level, folder / f"{level}_difference.tif", words)
    change_chart(folder / CHART, result.tables["exposure_change"], words)
    pictures = [folder / name for name in PICTURES.values()]
    section = change_section(result.tables, folder / CHART, words)
    write_report(folder / "report.html", record, pictures, difference_tables(result.tables, words), words, section)
