"""The `reference-points` command."""

from typing import Unpack

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import Location, ReferencePointsKeywords
from noisemap.products.reference_points import reference_levels
from noisemap.write.tables import write_table


def reference_points(
    *inputs: Location, out: Location | None = None, **options: Unpack[ReferencePointsKeywords]
) -> gpd.GeoDataFrame:
    """A row per reference point with `id`, `lden` and `lnight` by bijlage IVg, and `status` if it has a ceiling.

    The points are the receivers, or else are placed by the law's rules. `options` are layers and settings, among them
    `source`. `out` is a .csv or .gpkg file.
    """
    with Job("reference-points", inputs, options) as job:
        target = job.output_file(out, ".csv", ".gpkg")
        result = reference_levels(job.load(), job.settings)
        rows = result.layers["reference_points"]
        if target:
            write_table(target, rows, "reference_points")
        job.finish(result)
    return rows
