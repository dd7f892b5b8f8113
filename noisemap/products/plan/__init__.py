"""A building plan against the values of the Bkl for new noise-sensitive buildings.

| Step | File |
|---|---|
| The plan joins the existing buildings, and demolishes some | `site` |
| Points on its facades and open places (Or art. 3.2) | `points` |
| The attention areas that it lies in (Bkl art. 3.20) | `areas` |
| Each kind of source by itself, and all together (Bkl art. 3.24, 3.38, 3.39) | `levels` |
| The test (Bkl art. 5.78t to 5.78x) and the quiet side | `verdicts` |
| Existing buildings that get louder | `neighbours` |
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from noisemap.engine.engine import Engine, source_layers
from noisemap.model.model import SOURCE_LAYERS, Model, texts
from noisemap.model.settings import Settings
from noisemap.products.defaults import applied_settings
from noisemap.products.kept_sources import with_needs
from noisemap.products.plan.areas import attention_areas, given_areas
from noisemap.products.plan.levels import Sources, with_kinds
from noisemap.products.plan.neighbours import louder_neighbours
from noisemap.products.plan.points import plan_points
from noisemap.products.plan.site import Site
from noisemap.products.plan.verdicts import VERDICTS, Assessment
from noisemap.products.receivers import Roofs
from noisemap.products.result import Result
from noisemap.products.side_runs import cropped

__all__ = ["Site", "assess", "check_input"]

# Metres around the plan in which the result shows the existing buildings.
SHOWN_AROUND = 250.0


def _prepared(model: Model, settings: Settings) -> tuple[Site, Sources]:
    source_layers(model)
    site = Site(with_kinds(model, settings), settings)
    sources = Sources(site, settings)
    given_areas(site.before, sources.kinds)
    return site, sources


def check_input(model: Model, settings: Settings) -> None:
    """Add to the model's notes what `assess` would note before it computes."""
    site, sources = _prepared(model, settings)
    sources.cumulation()
    with Engine(site.after, sources.propagations, threads=1) as engine:
        plan_points(engine, Roofs(site.after, engine.land), site, settings)


def assess(model: Model, settings: Settings, work: Path | None = None) -> Result:
    site, sources = _prepared(model, settings)
    cumulation = sources.cumulation()
    with Engine(site.after, sources.propagations, settings.threads, settings.scheduler) as engine:
        roofs = Roofs(site.after, engine.land)
        points, table = plan_points(engine, roofs, site, settings)
        model.notes.tell()
        energies = sources.energies(engine, points)
        neighbours = louder_neighbours(engine, roofs, site, settings)
    areas, inside = attention_areas(site, sources.kinds, settings, work)
    table = table.assign(**sources.columns(energies, table, inside, cumulation))
    table = gpd.GeoDataFrame(table, geometry=shapely.points(points["x"], points["y"]), crs=model.crs)
    tested = Assessment(site, sources.kinds, table, inside, settings.quiet_side)

    around = cropped(site.remaining, site.outline, max(SHOWN_AROUND, settings.neighbour_distance), "buildings")
    optional = {
        "dwellings": tested.dwellings() if len(site.dwellings) else (),
        "demolished": site.demolished,
        "attention_areas": areas,
        "existing_buildings": around.layers.get("buildings", ()),
        **{name: site.before[name] for name in (*SOURCE_LAYERS, "screens") if name in model},
    }
    layers = {"buildings": tested.buildings(), "facade_points": tested.points(), "neighbours": neighbours}
    layers |= {name: rows for name, rows in optional.items() if len(rows)}
    tables = {"tests": tested.tests()}
    if table["facade"].notna().any():
        tables["facade_levels"] = tested.facades()
    if table["facade"].isna().any():
        tables["plot_levels"] = tested.open_places()
    verdicts = texts(layers["buildings"], "verdict")
    return Result(
        layers=with_needs(layers, model.with_layers(buildings=None), engine.land),
        tables=tables,
        settings=applied_settings(sources.propagations)
        | {"quiet_side": settings.quiet_side, "cumulation": cumulation and cumulation.origin},
        figures={
            "points": len(points),
            "plan_buildings": len(verdicts),
            **{name: int(np.sum(verdicts == name)) for name in VERDICTS if name in verdicts},
            "demolished": len(site.demolished),
            "neighbours": len(neighbours) if settings.neighbour_distance else None,
        },
    )
