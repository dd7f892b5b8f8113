"""The user's variants and lines, checked and given to their clusters."""

import re
from collections.abc import Iterator, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.road_surfaces import road_surfaces
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.measure_layers import SOURCE_MEASURES
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.notes import Notes
from noisemap.products.measures.law import DAMPER, T_TOP
from noisemap.products.measures.lines import ABSORPTION
from noisemap.products.measures.situations import Situations, Treatment, Variant, beside, can_take, split

# A line for a surface or dampers holds for the source lines this close to it: those of its own lane or track.
ON_THE_LINE = 1.75


def by_cluster(model: Model, layer: str, outlines: Mapping[str, shapely.Geometry]) -> dict[str, gpd.GeoDataFrame]:
    """A row belongs to the cluster that it names, or else to the nearest."""
    if layer not in model:
        return {}
    rows, names = model[layer], np.array(list(outlines), dtype=object)
    named = texts(rows, "cluster")
    text = tr("Names a cluster that does not exist, or that has no dwellings.")
    remedy = tr("Use one of: {names}.", names=", ".join(names[:20]))
    model.notes.about(rows, (named != "") & ~np.isin(named, names), "error", "no-cluster", text, remedy, "cluster")
    model.notes.raise_errors()
    nearest = names[shapely.STRtree(list(outlines.values())).nearest(rows.geometry.to_numpy())]
    if len(names) > 1:
        text, remedy = tr("Names no cluster, and counts for the nearest."), tr("Fill the column to decide.")
        model.notes.about(rows, named == "", "assumption", "nearest-cluster", text, remedy, "cluster")
    groups = rows.groupby(np.where(named == "", nearest, named))
    return {str(name): own.reset_index(drop=True) for name, own in groups}


def own_variants(rows: gpd.GeoDataFrame, situations: Situations, sources: shapely.STRtree) -> dict[str, Variant]:
    """A row may belong to several variants, as in "A; B". One that names none is a variant by itself."""
    notes = situations.model.notes
    rows = rows.assign(measure=texts(rows, "measure", "screen"))
    _check(rows, situations, sources)
    listed = np.where(texts(rows, "variant") == "", texts(rows, "id"), texts(rows, "variant"))
    names = pd.Series(
        [list(dict.fromkeys(filter(None, re.split(r"\s*;\s*", text.strip())))) for text in listed]
    ).explode()
    found = {}
    for name, index in names.groupby(names, sort=False).groups.items():
        own = rows.loc[index]
        screens, tops = own[own["measure"].isin(("screen", "bank"))], own[own["measure"] == T_TOP]
        variant = Variant(_as_screens(screens, situations), tuple(_treatments(own)), tuple(tops.geometry))
        standing = situations.with_variant(variant).screens
        loose = [not len(split(standing, beside(np.array([line])))[0]) for line in tops.geometry]
        text, remedy = tr("Is a T-top, but lies along no screen."), tr("Draw it on an existing or a new screen.")
        notes.about(tops, loose, "error", "no-screen", text, remedy)
        found[str(name)] = variant
    notes.raise_errors()
    return found


def refuse_crossing(rows: gpd.GeoDataFrame, which: Array, sources: shapely.STRtree, notes: Notes) -> None:
    shapes = rows.geometry.to_numpy()
    row, source = sources.query(shapes, "intersects")
    on_it = shapely.length(shapely.intersection(shapes[row], sources.geometries[source])) > 0
    text = tr("Runs along a driving line or the centre of a track.")
    remedy = tr("Draw the screen beside the road or railway.")
    notes.about(rows, which & np.isin(np.arange(len(rows)), row[on_it]), "error", "screen-on-source", text, remedy)
    text, remedy = tr("Crosses a driving line or a track."), tr("Check that it passes over or under it.")
    notes.about(rows, which & np.isin(np.arange(len(rows)), row[~on_it]), "warning", "screen-crosses", text, remedy)


def _check(rows: gpd.GeoDataFrame, situations: Situations, sources: shapely.STRtree) -> None:
    notes, measure, shapes = situations.model.notes, texts(rows, "measure"), rows.geometry.to_numpy()
    at_source, is_screen = np.isin(measure, list(SOURCE_MEASURES)), np.isin(measure, ("screen", "bank"))
    is_for_rail = situations.layer == "rails"
    wrong = ~is_screen & ((measure == DAMPER) != is_for_rail)
    text = tr("Is no measure for the {kind}.", kind=situations.kind.name)
    notes.about(rows, wrong, "error", "other-source", text, tr("Remove it, or choose another --source."), "measure")
    text, remedy = tr("Is a polygon, but only a surface or dampers can be."), tr("Draw the line of its top.")
    notes.about(rows, ~at_source & (shapely.get_dimensions(shapes) == 2), "error", "geometry-type", text, remedy)
    height = numbers(rows, "height")
    has_top = np.where(flags(rows, "nap"), shapely.has_z(shapes) | ~np.isnan(height), height > 0)
    remedy = tr("Give it in metres above the ground.")
    notes.about(rows, is_screen & ~has_top, "error", "no-height", tr("Has no height."), remedy, "height")
    text, remedy = tr("A T-top takes its points from the table."), tr("Give a table of your own with --points-table.")
    priced = (measure == T_TOP) & ~np.isnan(numbers(rows, "measure_points"))
    notes.about(rows, priced, "warning", "points-unused", text, remedy, "measure_points")
    notes.raise_errors()

    refuse_crossing(rows, is_screen, sources, notes)
    lines = situations.existing.sources
    bare = [not len(split(lines[can_take(lines, own)], own.area)[0]) for own in _treatments(rows)]
    text = tr("Covers no driving line, or no jointless track on concrete sleepers or slab that has no dampers yet.")
    remedy = tr("Draw a polygon over the source lines, or a line along one.")
    notes.about(rows[at_source], bare, "error", "no-source", text, remedy)
    paved = rows[at_source & (texts(rows, "surface") != "")]
    if len(paved):
        road_surfaces(paved.assign(lv_day=1.0), situations.model.surfaces, notes)
    notes.raise_errors()


def _as_screens(rows: gpd.GeoDataFrame, situations: Situations) -> gpd.GeoDataFrame:
    default, is_bank = ABSORPTION[situations.layer], texts(rows, "measure") == "bank"
    text = tr("Is a new screen without an absorption, and gets {absorption:g}.", absorption=default)
    lacks = np.isnan(numbers(rows, "absorption")) & ~is_bank
    situations.model.notes.about(rows, lacks, "assumption", "new-absorption", text, "", "absorption")
    absorption = np.where(lacks, default, numbers(rows, "absorption"))
    own = rows.drop(columns=["variant", "cluster", "measure", "surface", "width"], errors="ignore")
    return own.assign(type=texts(rows, "measure"), absorption=absorption).reset_index(drop=True)


def _treatments(rows: gpd.GeoDataFrame) -> Iterator[Treatment]:
    columns = texts(rows, "surface"), numbers(rows, "width"), numbers(rows, "measure_points")
    for measure, shape, *given in zip(rows["measure"], rows.geometry, *columns, strict=True):
        if measure in SOURCE_MEASURES:
            is_area = shapely.get_dimensions(shape) == 2
            yield Treatment(
                measure, shapely.force_2d(shape) if is_area else beside(np.array([shape]), ON_THE_LINE), *given
            )
