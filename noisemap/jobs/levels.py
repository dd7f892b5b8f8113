"""The `levels` command."""

from typing import Unpack

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import LevelsKeywords, Location
from noisemap.products.levels import receiver_levels
from noisemap.write.tables import write_table


def levels(*inputs: Location, out: Location | None = None, **options: Unpack[LevelsKeywords]) -> gpd.GeoDataFrame:
    """A row per receiver with `id`, `lden`, `lday`, `levening` and `lnight` in dB, unrounded.

    `options` are layers (paths or GeoDataFrames) and settings. `out` is a .csv or .gpkg file.
    """
    with Job("levels", inputs, options) as job:
        target = job.output_file(out, ".csv", ".gpkg")
        result = receiver_levels(job.load(), job.settings)
        rows = result.layers["levels"]
        if target:
            write_table(target, rows.drop(columns="geometry") if target.suffix.lower() == ".csv" else rows, "levels")
        job.finish(result)
    return rows
