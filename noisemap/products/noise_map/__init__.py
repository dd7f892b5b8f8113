"""A noise map: rasters, 5 dB bands, and the levels on buildings."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from noisemap.engine.engine import Engine
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.model.settings import Settings
from noisemap.products.defaults import applied_settings, propagation_for
from noisemap.products.kept_sources import with_needs
from noisemap.products.noise_map.authorities import exposure_per_authority
from noisemap.products.noise_map.aviation import aviation_areas, with_aviation
from noisemap.products.noise_map.bands import band_layer
from noisemap.products.noise_map.buildings import building_levels, facade_levels
from noisemap.products.noise_map.exposure import map_exposure
from noisemap.products.noise_map.grid import MapGrid, map_boundary
from noisemap.products.noise_map.indicators import Indicators
from noisemap.products.noise_map.limits import TESTS, tested_buildings
from noisemap.products.receivers import Roofs
from noisemap.products.result import Result


def noise_map(model: Model, settings: Settings, work: Path | None = None) -> Result:
    """Finished tiles go to the folder `work`, from which an interrupted run resumes."""
    propagations = propagation_for(model, settings, estimate=True)
    boundary = map_boundary(model, settings.spacing)
    indicators = Indicators(model, settings, list(propagations))
    aviation = aviation_areas(model, settings, boundary)
    with Engine(model, propagations, settings.threads, settings.scheduler, work) as engine:
        roofs = Roofs(model, engine.land)
        grid = MapGrid(engine, roofs, boundary, settings, indicators)
        layers = {f"{name}_bands": band_layer(grid, name) for name in ("lden", "lnight")}
        points = None
        if settings.facades and "buildings" in model:
            rows = np.flatnonzero(shapely.intersects(boundary, roofs.footprints))
            height = settings.height if settings.method == "cnossos" else None
            points = facade_levels(engine, roofs, rows, settings, indicators, height)
            if settings.method == "cnossos":
                layers |= building_levels(model, rows, points, indicators.names)
            elif settings.method == "rmg2012":
                layers |= building_levels(model, rows, points, [*indicators.names, "lden_deducted"])
            else:
                layers |= tested_buildings(engine, rows, points, settings, indicators, work)
        elif "buildings" in model:
            layers["buildings"] = model["buildings"]
        exposure = map_exposure(engine, roofs, grid, settings, indicators, points)
        if settings.per_authority:
            exposure.tables.update(exposure_per_authority(engine, roofs, grid, settings, exposure, work))
    exposure = with_aviation(exposure, model, settings, aviation)
    layers |= exposure.layers
    layers |= {name: model[name] for name in (*SOURCE_LAYERS, "screens", "boundary") if name in model}
    facade_points = len(layers.get("facade_points", ()))
    own = settings.model_dump(include={"height", "spacing", "facades", "storey_height"})
    computed = grid.computed + facade_points + exposure.figures.pop("points")
    figures = {"points": computed, "facade_points": facade_points, "no_result": grid.no_result}
    if engine.estimates and facade_points:
        figures["verified_points"] = int((~layers["facade_points"]["estimated"]).sum())
    return Result(
        layers=with_needs(layers, model, engine.land),
        tables=exposure.tables,
        rasters={name: grid.raster(name) for name in indicators.names},
        settings=applied_settings(propagations)
        | own
        | {"estimate": engine.estimates, "cumulation": settings.cumulation and settings.cumulation.name},
        figures=figures | _building_figures(layers) | exposure.figures,
    )


def _building_figures(layers: dict[str, gpd.GeoDataFrame]) -> dict[str, int]:
    if "facade_points" not in layers:
        return {}
    buildings = layers["buildings"]
    return {"buildings": len(buildings)} | {
        f"buildings_{name}": int(buildings[name].sum()) for name in TESTS if name in buildings
    }
