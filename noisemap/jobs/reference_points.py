"""The `reference-points` command."""

from typing import Unpack

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import Location, ReferencePointsKeywords
from noisemap.jobs.presenting import REPORT_FILES, present_project, present_report, sources_of
from noisemap.model.kinds import find_kind
from noisemap.products.reference_points import reference_levels
from noisemap.write.tables import TABLE_SUFFIXES, write_table


def reference_points(
    *inputs: Location, out: Location | None = None, **options: Unpack[ReferencePointsKeywords]
) -> gpd.GeoDataFrame:
    """A row per reference point with `id`, `lden` and `lnight` by bijlage IVg, and `status` if it has a ceiling.

    The points are the receivers, or else are placed by the law's rules. `options` are layers and settings, among them
    `source`. `out` is a .csv, .gpkg or .xlsx file; the report comes beside it.
    """
    with Job("reference-points", inputs, options) as job:
        target = job.output_file(out, *TABLE_SUFFIXES, beside=REPORT_FILES)
        model = job.load()
        result = reference_levels(model, job.settings)
        rows = result.layers["reference_points"]
        record = None
        if target:
            from noisemap.write.reports.reference_points import reference_report

            kind = find_kind(result.settings["source"])
            layers = result.layers | sources_of(model, kind)
            write_table(target, rows, "reference_points", layers)
            report = reference_report(model, layers, kind, job.settings)
            present_project(job, target, ["reference_points"], report.title)
            record = job.record(result)
            present_report(job, report, record)
        job.finish(result, record)
    return rows
