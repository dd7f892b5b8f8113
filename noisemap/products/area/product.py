"""From a model to its attention areas: the contour, the declared areas and the strips (IVc 1.5)."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from noisemap.engine.engine import Engine, source_layers
from noisemap.methods.calculation import points_at
from noisemap.methods.sources.road_traffic import is_emitting
from noisemap.methods.sources.sites import OBJECT_LAYERS
from noisemap.model.acoustics import Array, lden
from noisemap.model.kinds import KINDS, LOW_GRID, Kind
from noisemap.model.language import tr
from noisemap.model.layers import LAYERS
from noisemap.model.matching import how_to_map
from noisemap.model.model import SOURCE_LAYERS, Model, flags, texts
from noisemap.model.notes import InputError
from noisemap.model.propagation import Propagation
from noisemap.model.settings import Settings
from noisemap.products.area import boundaries
from noisemap.products.area.grid_output import grid_points, lden_raster
from noisemap.products.area.limits import check_contour_closes, check_extent
from noisemap.products.area.low_grid import low_grid_region
from noisemap.products.area.selection import selected
from noisemap.products.area.sources import SourceShapes
from noisemap.products.area.strips import strips
from noisemap.products.area.survey import Plan, Survey, survey
from noisemap.products.area.tile import Grid
from noisemap.products.contours import polygonal
from noisemap.products.defaults import applied_settings, kind_of
from noisemap.products.kept_sources import with_needs
from noisemap.products.kind_sources import with_sources_of
from noisemap.products.result import Result
from noisemap.products.sites import site_models


@dataclass(frozen=True)
class _Part:
    """What gets one area: a whole network, or an industrial site. `included` holds `declared` and the strips."""

    id: str
    model: Model
    included: shapely.Geometry
    declared: shapely.Geometry
    excluded: shapely.Geometry


def check_input(model: Model, settings: Settings) -> None:
    """Add to the model's notes what `attention_area` would note before it computes, errors included."""
    with model.notes.collecting():
        kind = _kind(model, settings)
        model = selected(model, kind)
        parts = _parts(model, kind)
        _grids(model, kind, settings)
        _limit(model, settings)
        _check_calculations(parts, kind, _propagation(kind, settings))


def attention_area(model: Model, settings: Settings, work: Path | None = None) -> Result:
    """Tiles are kept in the folder `work`, from which the result's streams and rasters are read."""
    kind = _kind(model, settings)
    model = selected(model, kind)
    parts, grids, limit = _parts(model, kind), _grids(model, kind, settings), _limit(model, settings)
    rules = _propagation(kind, settings)
    if len(parts) > 1:
        # A fault in the last site must not wait for the grids of the others.
        _check_calculations(parts, kind, rules)
    surveys: dict[str, Survey] = {}
    shapes = []
    for part in parts:
        step = tr("Computing site {id}", id=part.id) if len(parts) > 1 else tr("Computing the grid")
        sources, settled = SourceShapes(_sounding(part.model)), shapely.union(part.declared, part.excluded)
        with Engine(part.model, rules, settings.threads, settings.scheduler, work) as engine:
            check_contour_closes(engine, kind)
            surveys[part.id] = survey(engine, Plan(kind, grids, sources, settled, limit, settings.contour_only, step))
        shapes.append(_completed(surveys[part.id].contour(), part))

    areas = gpd.GeoDataFrame({"id": [part.id for part in parts]}, geometry=shapes, crs=model.crs)
    name_sites = kind.layer == "industry"
    areas, tables = _without_empty(areas, model, kind), {}
    if settings.per_boundary:
        areas = boundaries.divided(areas, model["boundary"], name_sites)
        tables["summary"] = boundaries.summary(areas, model["boundary"], model[kind.layer])
        areas = areas.drop(columns="boundary")
    areas = areas.assign(source=kind.name, standard_value=float(kind.standard_value), area_km2=areas.area / 1e6)

    computed = [done for done in surveys.values() if done.tiles]
    return Result(
        layers=with_needs({"attention_area": areas} | _taking_part(model, parts, settings), model, engine.land),
        streams={"grid_points": partial(grid_points, surveys, model.crs, name_sites)},
        tables=tables,
        rasters={"lden": lden_raster(computed, model.crs)} if computed else {},
        settings=applied_settings(dict.fromkeys(source_layers(model), rules)) | _grid_settings(kind, grids),
        figures={
            "area_km2": float(areas["area_km2"].sum()),
            "points": sum(done.computed for done in computed),
            "tiles": sum(len(done.tiles) for done in computed),
            "tiles_resumed": sum(done.resumed for done in computed),
        },
    )


def fixed_area(model: Model, settings: Settings) -> shapely.Geometry:
    """What is part of the area without calculation: the declared areas and the strips."""
    kind = _kind(model, settings)
    return shapely.union_all([part.included for part in _parts(with_sources_of(model, kind), kind)])


def grid_levels(model: Model, settings: Settings, xy: Array) -> Array:
    """The Lden that the grid would have at any places; with several sites, the highest."""
    kind, levels = _kind(model, settings), []
    for part in _parts(selected(model, kind), kind):
        with Engine(part.model, _propagation(kind, settings), settings.threads) as engine:
            energies = engine.energies(points_at(xy[:, 0], xy[:, 1], kind.grid.height), tr("Checking the area"))
            levels.append(lden(np.sum(list(energies.values()), axis=0)))
    return np.max(levels, axis=0)


def _taking_part(model: Model, parts: list[_Part], settings: Settings) -> dict[str, gpd.GeoDataFrame]:
    """All layers that the area depends on, so that its file gives the same area again."""
    whole = (*SOURCE_LAYERS, "sites", "diffractors", "height_lines", "declared_areas")
    layers = {name: model[name] for name in (*whole, *["boundary"] * settings.per_boundary) if name in model}
    for name in (name for name in (*OBJECT_LAYERS, "ground") if name in model):
        used = [feature for part in parts if name in part.model for feature in part.model[name]["id"]]
        layers[name] = model[name][model[name]["id"].isin(used)]
    if "receivers" in model and "ceiling" in model["receivers"]:
        layers["receivers"] = model["receivers"]
    return {name: rows for name, rows in layers.items() if len(rows)}


def _kind(model: Model, settings: Settings) -> Kind:
    kind = kind_of(model, settings)
    if kind is None:
        fitting = [name for name, kind in KINDS.items() if kind.layer in model] or list(KINDS)
        raise InputError(
            tr(
                "An attention area needs its kind of source. Add --source with one of: {fitting}.",
                fitting=", ".join(fitting),
            )
        )
    return kind


def _propagation(kind: Kind, settings: Settings) -> Propagation:
    """IVc 2.2, 2.3 and 2.6."""
    return Propagation(kind.ground, kind.max_distance, 1, settings.max_error, purpose="attention-area", kind=kind)


def _check_calculations(parts: list[_Part], kind: Kind, rules: Propagation) -> None:
    for part in parts:
        with Engine(part.model, rules) as engine:
            check_contour_closes(engine, kind)


def _parts(model: Model, kind: Kind) -> list[_Part]:
    check_extent(model)
    nothing = shapely.MultiPolygon()
    declared = _outline(model, "declared_areas") if "declared_areas" in model else nothing
    if "declared_areas" in model:
        text = tr("Is part of the attention area without calculation (IVc 1.1).")
        model.notes.about(model["declared_areas"], True, "info", "declared-area", text)
    if kind.layer != "industry":
        fixed = strips(model["roads"], kind, model.notes) if kind.layer == "roads" else np.empty(0)
        return [_Part(kind.name, model, shapely.union_all([declared, *fixed]), declared, nothing)]

    sites = site_models(model)
    owns = _shares_of_declared(declared, [own[kind.layer].union_all() if at is None else at for _, own, at in sites])
    return [
        _Part(name, own, share, share, nothing if outline is None else shapely.force_2d(outline))
        for (name, own, outline), share in zip(sites, owns, strict=True)
    ]


def _shares_of_declared(declared: shapely.Geometry, sites: list[shapely.Geometry]) -> list[shapely.Geometry]:
    """Each declared polygon goes to the nearest site, or to all that it touches."""
    polygons = shapely.get_parts(declared)
    polygon, site = shapely.STRtree(sites).query_nearest(polygons)
    return [shapely.MultiPolygon(list(polygons[polygon[site == index]])) for index in range(len(sites))]


def _outline(model: Model, layer: str) -> shapely.Geometry:
    return shapely.union_all(shapely.force_2d(np.asarray(model[layer].geometry)))


def _grids(model: Model, kind: Kind, settings: Settings) -> dict[Grid, shapely.Geometry | None]:
    heights = tuple(dict.fromkeys((kind.grid.height, *sorted(settings.extra_heights))))
    grids: dict[Grid, shapely.Geometry | None] = {Grid(heights, kind.grid.near, kind.grid.far): None}
    if (region := low_grid_region(model, kind)) is not None:
        grids[Grid((LOW_GRID.height,), LOW_GRID.near, LOW_GRID.far)] = region
    return grids


def _limit(model: Model, settings: Settings) -> shapely.Geometry | None:
    if settings.per_boundary:
        if "boundary" not in model:
            raise InputError(tr("--per-boundary needs polygons, such as those of municipalities. Add --boundary FILE."))
        rows = model["boundary"]
        remedy = tr("Add a column 'name', or {how_to_map}", how_to_map=how_to_map(LAYERS["boundary"]))
        text = tr("Has no name, so only its id tells it apart in the results.")
        model.notes.about(rows, texts(rows, "name") == "", "info", "no-name", text, remedy)
        text = tr(
            "The area is computed from all sources together and cut at the boundaries; beyond them it is left out."
        )
        model.notes.add("info", "per-boundary", text)
        return _outline(model, "boundary")
    if "boundary" in model:
        text = tr("The layer boundary is not used: an attention area reaches as far as its contour.")
        model.notes.add("info", "left-out", text, tr("Use --per-boundary to cut it at the boundaries."))
    return None


def _sounding(model: Model) -> Array:
    """The geometry of the sources, without those known to be silent."""
    shapes = []
    for layer in source_layers(model):
        rows = model[layer]
        shapes.append(np.asarray(rows.geometry)[is_emitting(rows) if layer == "roads" else ~flags(rows, "tunnel")])
    return np.concatenate(shapes)


def _completed(contour: shapely.Geometry, part: _Part) -> shapely.MultiPolygon:
    if not part.included.is_empty:
        contour = contour.union(part.included)
    if not part.excluded.is_empty:
        contour = contour.difference(part.excluded)
    return polygonal(contour)


def _without_empty(areas: gpd.GeoDataFrame, model: Model, kind: Kind) -> gpd.GeoDataFrame:
    for name in areas["id"][areas.is_empty]:
        where = tr("outside site {name}", name=name) if kind.layer == "industry" else tr("on the grid")
        text = tr(
            "The level reaches {standard_value:g} dB nowhere {where}, so that attention area is empty.",
            standard_value=kind.standard_value,
            where=where,
        )
        model.notes.add("warning", "empty-area", text, tr("Check the sources."))
    return areas[~areas.is_empty].reset_index(drop=True)


def _grid_settings(kind: Kind, grids: dict[Grid, Any]) -> dict[str, Any]:
    return {
        "standard_value": kind.standard_value,
        "grid_heights": list(next(iter(grids)).heights),
        "grid_spacing_near": kind.grid.near,
        "grid_spacing_far": kind.grid.far,
        "low_grid": len(grids) > 1,
    }
