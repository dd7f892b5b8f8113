"""Industrial sources as points with their spectra (bijlage XXXIII 2.4)."""

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.cnossos.point_kernel import SOURCE
from noisemap.methods.sources.industry_pieces import merged, split_sources
from noisemap.methods.sources.industry_placing import face_own_walls, keep_apart_near, step_off_walls
from noisemap.methods.sources.industry_power import penalty_factors, running_shares, source_power
from noisemap.model.acoustics import Array
from noisemap.model.industry_layers import DIRECTIVITY_ANGLES
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.scene.arrays import GROUND, WALL
from noisemap.scene.buildings import Roofs
from noisemap.scene.ground import Ground
from noisemap.scene.land import Land

# Lines and areas are never cut finer than this, in metres.
SMALLEST_PIECE = 1.0


def industry_points(model: Model, land: Land, ground: Ground, roofs: Roofs, edges: Array) -> tuple[Array, Array]:
    """A tree of SOURCE for each source, and the A-weighted power as [row, period, band]."""
    rows, notes = model["industry"], model.notes
    power = source_power(model)[:, None, 1:] * running_shares(model)[:, :, None]
    pieces = _pieces(model, land, edges)
    points, row = np.zeros(len(pieces), SOURCE), pieces["row"]
    for name in ("x", "y", "z", "size", "share", "gap", "row", "skip"):
        points[name] = pieces[name]
    for name in ("normal_x", "normal_y"):
        points[name] = pieces[name] * flags(rows, "ignore_reflection")[row]
    points["is_point"] = (shapely.get_dimensions(rows.geometry.values) == 0)[row]

    roof, given = roofs.at(points["x"], points["y"]), numbers(rows, "source_ground")
    under = np.where(np.isfinite(roof), 0.0, ground.at(points["x"], points["y"]))
    points["ground"] = np.where(np.isnan(given[row]), under, given[row])
    text = tr("G_s is that of the ground or roof under the source.")
    notes.about(rows, np.isnan(given), "assumption", "source-ground", text, "", "source_ground")
    indoors = np.bincount(row, (points["z"] < roof) & (points["skip"] == np.arange(len(points)) + 1), len(rows)) > 0
    text, remedy = (
        tr("Lies inside a building, which screens it."),
        tr("Put it above the roof or 0.1 m before the wall."),
    )
    notes.about(rows, indoors, "warning", "source-indoors", text, remedy)

    _set_directivity(points, rows, model)
    _note_unused(rows, model)
    return points, power


def _pieces(model: Model, land: Land, edges: Array) -> Array:
    """Sources on a facade stand just before it, as in bijlage IVh, and pieces stay small among obstacles."""
    leaves, walls = split_sources(model, land, SMALLEST_PIECE), edges[edges["kind"] == WALL]
    step_off_walls(leaves, model["industry"], walls, model.notes)
    face_own_walls(leaves, model["industry"], walls, model.notes)
    tree = merged(leaves)
    keep_apart_near([edges[edges["kind"] != GROUND]], tree)
    return tree


def _set_directivity(points: Array, rows: gpd.GeoDataFrame, model: Model) -> None:
    direction, opening = np.radians(numbers(rows, "direction")), numbers(rows, "opening", default=360)
    table = np.column_stack([numbers(rows, f"di_{angle}") for angle in DIRECTIVITY_ANGLES])
    is_narrow, has_table = (opening > 0) & (opening < 360), ~np.isnan(table).all(axis=1)
    undirected = (is_narrow | has_table) & np.isnan(direction)
    text, remedy = tr("Has a directivity but no direction."), tr("Give the compass direction in degrees.")
    model.notes.about(rows, undirected, "error", "no-direction", text, remedy, "direction")
    gaps = has_table & np.isnan(table).any(axis=1)
    model.notes.about(
        rows, gaps, "error", "partial-directivity", tr("Its directivity has gaps."), tr("Fill di_0 ... di_180.")
    )
    row = points["row"]
    points["axis_x"], points["axis_y"] = np.nan_to_num((np.sin(direction), np.cos(direction)))[:, row]
    points["least_cosine"] = np.where(is_narrow, np.cos(np.radians(opening / 2)), -np.inf)[row]
    points["directivity"] = np.nan_to_num(table)[row]


def _note_unused(rows: gpd.GeoDataFrame, model: Model) -> None:
    notes = model.notes
    text = tr("Is not used: CNOSSOS starts at 63 Hz.")
    notes.about(rows, ~np.isnan(numbers(rows, "lw_31")), "info", "no-31-hz-band", text, "", "lw_31")
    text = tr("Gets no penalty: tonal and impulsive sources are outside CNOSSOS (2.5.1).")
    notes.about(rows, (penalty_factors(model) > 1.001).any(axis=1), "warning", "no-penalty", text)
    text = tr(
        "Has no built-in directivity in CNOSSOS: its wall or roof screens and reflects it, as far as it is modelled."
    )
    notes.about(rows, np.isin(texts(rows, "type"), ("wall", "roof")), "assumption", "surface-source", text, "", "type")
    for name in ("ignore_building", "ignore_objects"):
        text = tr("Is not used: in CNOSSOS every object counts for every source.")
        notes.about(rows, flags(rows, name), "warning", "nothing-ignored", text, "", name)
