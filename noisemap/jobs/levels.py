"""The `levels` command."""

from typing import Unpack

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import LevelsKeywords, Location
from noisemap.jobs.presenting import present_project
from noisemap.model.language import tr
from noisemap.products.levels import receiver_levels
from noisemap.write.tables import TABLE_SUFFIXES, write_table


def levels(*inputs: Location, out: Location | None = None, **options: Unpack[LevelsKeywords]) -> gpd.GeoDataFrame:
    """A row per receiver with `id`, `lden`, `lday`, `levening` and `lnight` in dB, unrounded.

    `options` are layers (paths or GeoDataFrames) and settings. `out` is a .csv, .gpkg or .xlsx file.
    """
    with Job("levels", inputs, options) as job:
        target = job.output_file(out, *TABLE_SUFFIXES)
        result = receiver_levels(job.load(), job.settings)
        rows = result.layers["levels"]
        if target:
            write_table(target, rows.drop(columns="geometry") if target.suffix.lower() == ".csv" else rows, "levels")
            present_project(job, target, ["levels"], tr("Levels at the receivers"))
        job.finish(result)
    return rows
