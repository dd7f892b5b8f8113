"""The source lines on the track: five heights for the trains, and one for the structure of a steel bridge."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.rail.emission.bridges import power_on_steel, surcharge_rows
from noisemap.methods.rail.emission.power import SOURCE_HEIGHTS, power_on_track, train_groups
from noisemap.methods.rail.screens import TRACKSIDE
from noisemap.methods.rail.terms import ROOF_HEIGHT, lifted_source
from noisemap.methods.sources.track_bed import on_steel
from noisemap.methods.sources.track_pieces import NONE
from noisemap.model.acoustics import BANDS, PERIODS, Array
from noisemap.model.language import tr
from noisemap.model.model import Model, texts
from noisemap.scene.arrays import LINE, POWERS_PER_LINE, Lines
from noisemap.scene.edges import ends
from noisemap.scene.shapes import Polylines, nearest_z, polylines
from noisemap.scene.sources import SourceLines, source_lines

# A track has a slot for each source; the last is the structure's.
SLOT_HEIGHTS = np.array([*SOURCE_HEIGHTS, 0.0])
STRUCTURE = len(SOURCE_HEIGHTS)
# 6.6.4: a shorter steel bridge needs no surcharge.
SHORT_BRIDGE = 10.0
TROUGH_STEP = 10.0


class Tracks(NamedTuple):
    """The tracks near a tile. Those of track t are the sources first_source[t] up to first_source[t + 1]."""

    lines: Lines
    first_source: Array
    slot: Array  # per source


def sources_on(lines: Lines) -> tuple[Tracks, Lines]:
    """Tracks whose `power` has all slots, and the sources that sound on them. These have no vertices of their own."""
    power = lines.power.reshape(len(lines.line), len(SLOT_HEIGHTS), POWERS_PER_LINE)
    track, slot = np.nonzero(power.any(axis=2))
    source = lines.line[track]
    source["height"] = SLOT_HEIGHTS[slot]
    tracks = Tracks(lines, np.searchsorted(track, np.arange(len(lines.line) + 1)), np.ascontiguousarray(slot))
    return tracks, lines._replace(line=source, power=power[track, slot].ravel())


def piece_power(model: Model, pieces: gpd.GeoDataFrame, purpose: str) -> Array:
    """10^(L_E/10) as [piece, slot, period, band]."""
    groups, rail, bridge = train_groups(model), pieces["rail"].to_numpy(), pieces["bridge"].to_numpy()
    power = np.zeros((len(pieces), len(SLOT_HEIGHTS), len(PERIODS), len(BANDS)))
    power[:, :STRUCTURE] = power_on_track(model, groups)[rail]
    if "bridges" in model or "bridge_surcharges" in model:
        steel = _surcharged(model, pieces, purpose)
        power[steel, :STRUCTURE], power[steel, STRUCTURE:] = power_on_steel(model, groups, rail[steel], bridge[steel])
    model.notes.raise_errors()
    return power


def _surcharged(model: Model, pieces: gpd.GeoDataFrame, purpose: str) -> Array:
    """Which pieces lie on a steel bridge that has a surcharge."""
    bridges, notes, bridge = model["bridges"], model.notes, pieces["bridge"].to_numpy()
    rows, steel = np.arange(len(bridges)), on_steel(model, pieces)
    carrying, given = np.isin(rows, bridge[steel]), np.isin(rows, surcharge_rows(model)["bridge"])
    text = tr("Is not of steel, so its surcharges are not used: C_bb covers a concrete bridge (IVf 2.5.1).")
    notes.about(bridges, given & ~carrying & np.isin(rows, bridge), "warning", "surcharge-unused", text, "", "steel")

    by_default = carrying & ~given & (texts(bridges, "deck") != "") & (purpose == "reference-points")
    text = tr("Takes the default surcharge of its deck (IVg 2.3.2), which is known from a draft only.")
    notes.about(bridges, by_default, "provisional", "default-surcharge", text)
    lacking = carrying & ~given & ~by_default
    short = np.zeros(len(bridges), dtype=bool)
    for row in np.flatnonzero(lacking):
        joined = shapely.line_merge(shapely.multilinestrings(np.asarray(pieces.geometry.values)[bridge == row]))
        short[row] = shapely.length(shapely.get_parts(joined)).max() < SHORT_BRIDGE
    text = tr("Is a steel bridge shorter than {short_bridge:g} m, which needs no surcharge.", short_bridge=SHORT_BRIDGE)
    notes.about(bridges, short, "info", "short-bridge", text)
    remedy = tr("Add it to bridge_surcharges. The default of a `deck` holds for reference points only.")
    notes.about(
        bridges, lacking & ~short, "error", "no-surcharge", tr("Is a steel bridge without a surcharge."), remedy
    )
    result: Array = steel & np.isin(bridge, rows[given | by_default])
    return result


def track_lines(
    model: Model, pieces: gpd.GeoDataFrame, laid: Polylines, power: Array, hard_walls: Array
) -> SourceLines:
    """A line for each piece. Between hard trough walls each low source gets a line of its own, lifted to the rim."""
    _note_troughs(model, pieces)
    sheets, piece, powers = [laid], [np.arange(len(pieces))], [power.copy()]
    lifted = np.flatnonzero(pieces["trough"].to_numpy() != NONE)
    if len(lifted) and len(hard_walls):
        parts = np.flatnonzero(np.isin(laid.feature, lifted))
        own = np.isin(laid.part, parts)
        rail = polylines(
            shapely.linestrings(laid.xyz[own], indices=np.searchsorted(parts, laid.part[own])), TROUGH_STEP
        )
        rim, distance = nearest_z(_tops(hard_walls), rail.xyz[:, :2])
        rim, level, lifted = np.where(distance <= TRACKSIDE, rim, -np.inf), rail.xyz[:, 2], laid.feature[parts]
        for slot, height in enumerate(SOURCE_HEIGHTS):
            if height < ROOF_HEIGHT:
                z = lifted_source(level + height, level, rim) - height
                sheets.append(rail._replace(xyz=np.column_stack((rail.xyz[:, :2], z))))
                piece.append(lifted)
                powers.append(power[lifted] * (np.arange(len(SLOT_HEIGHTS)) == slot)[:, None, None])
                powers[0][lifted, slot] = 0

    emitter = np.zeros(sum(map(len, piece)), LINE)
    emitter["feature"] = np.arange(len(emitter))
    lines = source_lines(_joined(sheets, [len(rows) for rows in piece]), emitter, np.concatenate(powers))
    lines.line["feature"] = pieces["rail"].to_numpy()[np.concatenate(piece)][lines.line["feature"]]
    return lines


def open_field_lines(pieces: gpd.GeoDataFrame, laid: Polylines, power: Array) -> SourceLines:
    """A line for each source of the trains, as the kernel for the open field takes them."""
    emitter = np.zeros((len(pieces), STRUCTURE), LINE)
    emitter["feature"], emitter["height"] = np.arange(len(pieces))[:, None], SOURCE_HEIGHTS
    return source_lines(laid, emitter.ravel(), power[:, :STRUCTURE].reshape(-1, POWERS_PER_LINE))


def _tops(edges: Array) -> Polylines:
    vertices = [np.column_stack((xy, edges[f"top{end}"])) for end, xy in enumerate(ends(edges))]
    return polylines(shapely.linestrings(np.stack(vertices, axis=1)))


def _joined(sheets: list[Polylines], features: list[int]) -> Polylines:
    first_part, first_feature = np.cumsum([0, *(len(sheet.feature) for sheet in sheets)]), np.cumsum([0, *features])
    return Polylines(
        np.concatenate([sheet.xyz for sheet in sheets]),
        np.concatenate([sheet.part + first_part[k] for k, sheet in enumerate(sheets)]),
        np.concatenate([sheet.feature + first_feature[k] for k, sheet in enumerate(sheets)]),
    )


def _note_troughs(model: Model, pieces: gpd.GeoDataFrame) -> None:
    screens = model.layers.get("screens")
    is_wall = np.zeros(0, dtype=bool) if screens is None else texts(screens, "part") == "trough_wall"
    walls = shapely.STRtree([] if screens is None else screens.geometry.values[is_wall])
    troughs = model["troughs"].geometry.values if "troughs" in model else np.empty(0, dtype=object)
    trough, wall = walls.query(troughs, "dwithin", TRACKSIDE)
    if "troughs" in model:
        rows = np.arange(len(troughs))
        bare = np.isin(rows, pieces["trough"]) & ~np.isin(rows, trough)
        text, remedy = tr("Has no walls, so its sources are not lifted."), tr("Add screens whose part is trough_wall.")
        model.notes.about(model["troughs"], bare, "warning", "trough-without-walls", text, remedy)
    if screens is not None:
        alone = ~np.isin(np.arange(is_wall.sum()), wall)
        text, remedy = (
            tr("Is the wall of no trough, so it lifts no sources."),
            tr("Add the trough's floor to the troughs."),
        )
        model.notes.about(screens[is_wall], alone, "warning", "wall-without-trough", text, remedy)
