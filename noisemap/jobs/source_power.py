"""The `source-power` command."""

import pandas as pd

from noisemap.jobs.job import Job
from noisemap.jobs.keywords import Location
from noisemap.jobs.measured import examples, worked_out


def source_power(
    table: Location | pd.DataFrame | None = None,
    *,
    out: Location | None = None,
    example: bool = False,
    language: str | None = None,
) -> pd.DataFrame:
    """A row per source with `lw_31` ... `lw_8000`: with coordinates, a layer `industry`. Turbines give `power_curves`.

    `out` is a .csv, .xlsx or .gpkg file, beside which come the sheets with the working and the conditions.
    With `example` it gives a made-up survey to fill in.
    """
    with Job("source-power", (), {"language": language}, needs_input=False) as job:
        tables = examples(job, table, out, "survey", "turbine") if example else worked_out(job, "survey", table, out)
    return next(iter(tables.values()))
