"""A building plan against the values of the Bkl for new noise-sensitive buildings.

| Step | File |
|---|---|
| The plan joins the existing buildings, and demolishes some | `site` |
| Points on its facades and plots (Or art. 3.2) | `points` |
| The attention areas that it lies in (Bkl art. 3.20) | `areas` |
| Each kind of source by itself, and all together (Bkl art. 3.24, 3.38, 3.39) | `levels` |
| The test (Bkl art. 5.78t to 5.78x) and the quiet side | `verdicts` |
| Existing buildings that get louder | `neighbours` |
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.model.model import SOURCE_LAYERS, Model, texts
from noisemap.model.settings import Settings
from noisemap.products.defaults import applied_settings
from noisemap.products.kept_sources import with_needs
from noisemap.products.plan.areas import attention_areas
from noisemap.products.plan.levels import Sources
from noisemap.products.plan.neighbours import louder_neighbours
from noisemap.products.plan.points import plan_points
from noisemap.products.plan.site import Site
from noisemap.products.plan.verdicts import VERDICTS, Assessment
from noisemap.products.receivers import Roofs
from noisemap.products.result import Result
from noisemap.products.side_runs import cropped

# Metres around the plan in which the result shows the existing buildings.
SHOWN_AROUND = 250.0


def assess(model: Model, settings: Settings, work: Path | None = None) -> Result:
    site = Site(model, settings)
    sources = Sources(site, settings)
    cumulation = sources.cumulation()
    with Engine(site.after, sources.propagations, settings.threads, settings.scheduler) as engine:
        roofs = Roofs(site.after, engine.land)
        points, table = plan_points(engine, roofs, site, settings)
        model.notes.tell()
        energies = sources.energies(engine, points)
        neighbours = louder_neighbours(engine, roofs, site, settings)
    areas, inside = attention_areas(site, list(sources.kinds), settings, work)
    table = table.assign(**sources.columns(energies, inside, table["unit"].to_numpy(), cumulation))
    places = shapely.points(points["x"], points["y"])
    tested = Assessment(site, sources, gpd.GeoDataFrame(table, geometry=places, crs=model.crs), inside, settings)

    around = cropped(site.remaining, site.outline, SHOWN_AROUND, "buildings").layers.get("buildings", ())
    optional = {
        "dwellings": tested.dwellings,
        "demolished": site.demolished,
        "attention_areas": areas,
        "existing_buildings": around,
        **{name: model[name] for name in (*SOURCE_LAYERS, "screens") if name in model},
    }
    layers = {"buildings": tested.buildings, "facade_points": tested.points, "neighbours": neighbours}
    layers |= {name: rows for name, rows in optional.items() if len(rows)}
    needs = with_needs(layers, model.with_layers(buildings=None), engine.land)
    own = settings.model_dump(include={"storey_height", "spacing", "quiet_side"})
    return Result(
        layers=needs,
        tables={"tests": tested.tests, "facade_levels": tested.facades},
        settings=applied_settings(sources.propagations) | own | {"cumulation": cumulation and cumulation.origin},
        figures={"points": len(points), "no_result": {}} | _figures(tested.buildings, len(site.demolished), neighbours),
    )


def _figures(buildings: pd.DataFrame, demolished: int, neighbours: pd.DataFrame) -> dict[str, int]:
    verdicts = texts(buildings, "verdict")
    counts = {name: int(np.sum(verdicts == name)) for name in VERDICTS if name in verdicts}
    return {"plan_buildings": len(buildings), **counts, "demolished": demolished, "neighbours": len(neighbours)}
