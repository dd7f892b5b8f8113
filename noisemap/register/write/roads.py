"""Road parts and their junctions."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.junctions import surcharged_roads
from noisemap.methods.sources.road_surfaces import (
    POROUS_PAVEMENT,
    POROUS_SURFACES,
    ROUNDING,
    is_pavement,
    off_delivered_pavement,
    standard_surfaces,
    surface_number,
    widths,
)
from noisemap.methods.sources.road_traffic import flows, has_unknown_traffic, speeds
from noisemap.model.acoustics import PERIODS, Array
from noisemap.model.language import tr
from noisemap.model.layers import MAIN_CATEGORIES
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.register import mapping
from noisemap.register.write.document import Document
from noisemap.register.write.extras import write_extras
from noisemap.register.write.heights import Heights
from noisemap.register.write.objects import Markup, Objects, group, links
from noisemap.register.write.obstacles import write_ground
from noisemap.scene.canopies import clear_of_canopies
from noisemap.scene.shapes import polylines, strips, unbroken_lines

_TWO_WHEELERS = [f"{category}_{period}" for category in ("motorcycle", "moped") for period in PERIODS]


def source_lines(
    document: Document, frame: gpd.GeoDataFrame, label: str, heights: Heights | None, screens: Model | None = None
) -> Objects:
    """The road or track parts in the open: 3D with `heights`, for the kinds with ceilings, and else 2D.

    Roads give way to the canopies in the model `screens`.
    """
    in_tunnel = flags(frame, "tunnel")
    document.notes.about(
        frame, in_tunnel, "info", "delivery-tunnel", tr("Is silent in its tunnel and is not delivered.")
    )
    frame = frame[~in_tunnel]
    shapes = heights.lifted(frame, 0.0) if heights else unbroken_lines(frame)
    if heights and screens:
        shapes = _moved_for_canopies(screens.with_layers(roads=frame.reset_index(drop=True)), shapes)
    parts = Objects(document, frame, label, shapes)
    if heights:
        z = shapely.get_coordinates(parts.shapes, include_z=True)[:, 2]
        off_ground = heights.remark_ground_levels(parts, z, is_ground=flags(parts.frame, "nap"))
        parts.remark("structure", which=off_ground)
        parts.remark("deck_thickness", "width", "lanes", which=off_ground, warn=False)
    return parts


def _moved_for_canopies(model: Model, shapes: Array) -> Array:
    """The register gets the substitute screen, so it needs the driving lines that go with it (IVg 3.4.1)."""
    drawn = polylines(shapes)
    if not len(shapes) or (moved := clear_of_canopies(model, drawn, widths(model["roads"]))) is drawn:
        return shapes
    lines = shapely.linestrings(moved.xyz, indices=moved.part)
    return shapely.multilinestrings(lines, indices=moved.feature, out=shapes.copy())


def line_and_correction(parts: Objects, flat_name: str) -> Markup:
    if not parts.document.kind.has_ceilings:
        parts.remark("correction", which=numbers(parts.frame, "correction", default=0) != 0)
        return parts.geometry(flat_name)
    correction = numbers(parts.frame, "correction", default=0)
    return [parts.geometry("geluidbronregisterlijn"), parts.field(mapping.CORRECTION, correction)]


def write_roads(document: Document, model: Model, heights: Heights | None) -> Objects:
    roads = model["roads"]
    unknown = has_unknown_traffic(roads) & ~flags(roads, "tunnel")
    text = tr("Has no traffic data, which IMGeluid requires of a road part, and is not delivered.")
    document.notes.about(roads, unknown, "warning", "delivery-no-traffic", text)
    parts = source_lines(document, roads.assign(input_row=np.arange(len(roads)))[~unknown], "wegdeel", heights, model)
    has_two_wheelers = np.any([numbers(parts.frame, name) > 0 for name in _TWO_WHEELERS], axis=0)
    parts.remark(*_TWO_WHEELERS, which=has_two_wheelers)
    speed_columns = (name for name in parts.frame if re.fullmatch(r"speed(_(motorcycle|moped).*)?", name))
    parts.remark(*speed_columns, which=has_two_wheelers, warn=False)
    parts.remark("slope", which=numbers(parts.frame, "slope", default=0) != 0)
    line = line_and_correction(parts, "rijlijn")
    parts.write(
        "WegdeelGPP" if heights else "WegdeelBGE",
        parts.described_source(),
        line,
        parts.field(mapping.SURFACE, _surfaces(parts)),
        group("verkeersgegevens", *_traffic(parts)),
    )
    return parts


def _surface_numbers(parts: Objects) -> Array:
    """0 for a surface that is not in IVe table 2.3."""
    codes, names = pd.factorize(texts(parts.frame, "surface"))
    return np.array([surface_number(name) or 0 for name in names], dtype=int)[codes]


def _surfaces(parts: Objects) -> Array:
    number = _surface_numbers(parts)
    text, remedy = (
        tr("IMGeluid knows only the 17 surfaces of IVe table 2.3."),
        tr("Give it the one that it belongs to."),
    )
    own = (number == 0) & flows(parts.frame).any(axis=(1, 2))
    parts.notes.about(parts.frame, own, "error", "delivery-surface", text, remedy, "surface")
    # The schema spells the table's names without their first capital.
    spelt = [name if name.startswith("SMA") else name[0].lower() + name[1:] for name, _ in standard_surfaces().values()]
    return np.array(spelt, dtype=object)[np.maximum(number - 1, 0)]


def _traffic(parts: Objects) -> list[Markup]:
    def by_period(values: Array) -> Array:
        return values[:, : len(MAIN_CATEGORIES)].transpose(2, 1, 0).reshape(len(mapping.TRAFFIC) // 2, -1)

    columns = [*by_period(flows(parts.frame)), *by_period(np.nan_to_num(speeds(parts.frame)))]
    return [parts.field(field, values) for field, values in zip(mapping.TRAFFIC, columns, strict=True)]


def write_pavement(document: Document, model: Model, parts: Objects) -> None:
    """A road part has no width in IMGeluid, so the pavement that the calculation lays becomes ground areas."""
    first = np.unique(parts.row, return_index=True)[1]
    roads = gpd.GeoDataFrame(parts.frame).iloc[first]
    lines, local_ids = roads.force_2d().to_numpy(), np.array(parts.local_ids, dtype=object)[first]
    has_width, is_new = numbers(roads, "width", "lanes") > 0, np.isnan(numbers(roads, "register_version"))
    width, is_porous = widths(roads) * (has_width | is_new), np.isin(_surface_numbers(parts)[first], POROUS_SURFACES)
    own = model["ground"][is_pavement(model["ground"])] if "ground" in model else roads[:0]
    roads, areas = off_delivered_pavement(roads, own, ~has_width), []
    width *= roads.length.to_numpy() > 0
    # Where two overlap the later counts, and in the calculation that is the hard one.
    for which, absorption in ((is_porous, POROUS_PAVEMENT), (~is_porous, 0.0)):
        shapes = strips(roads[which], width[which])
        earlier = shapely.buffer(own.geometry.to_numpy()[numbers(own, "absorption") == absorption], ROUNDING)
        shapes = np.delete(shapes, shapely.STRtree(earlier).query(shapes, "covered_by")[0])
        # Named after the part of which each paves most.
        area, part = shapely.STRtree(lines[which]).query(shapes, "intersects")
        share = shapely.length(shapely.intersection(shapes[area], lines[which][part]))
        best = pd.Series(share).groupby(area).idxmax().to_numpy(dtype=int)
        names = local_ids[which][part[best]]
        areas += [(name, absorption, shape) for name, shape in zip(names, shapes[area[best]], strict=True)]
    frame = gpd.GeoDataFrame(areas, columns=["id", "absorption", "geometry"])
    frame["id"] = [name.removeprefix(document.ids.name_for("wegdeel") + "-") for name in frame["id"]]
    write_ground(document, frame.assign(origin=model["roads"]["origin"].iloc[0]), "verharding")


def write_junctions(document: Document, junctions: gpd.GeoDataFrame, roads: gpd.GeoDataFrame, parts: Objects) -> None:
    """Rows that differ only in their road are one object."""
    targets = _junction_roads(junctions, roads, parts)
    sameness = pd.DataFrame(
        {
            "id": texts(junctions, "id"),
            "type": texts(junctions, "type"),
            "q": numbers(junctions, "q", default=0),
            "place": shapely.to_wkb(junctions.geometry.to_numpy()),
        }
    )
    groups = sameness.groupby(list(sameness), sort=False).indices.values()
    merged = {rows[0]: list(dict.fromkeys(road for row in rows for road in targets[row])) for rows in groups}
    unused = np.isin(np.arange(len(junctions)), [row for row, found in merged.items() if not found])
    text = tr("Belongs to no delivered road, and is not delivered.")
    document.notes.about(junctions, unused, "warning", "delivery-junction", text)
    kept = sorted(row for row, found in merged.items() if found)
    frame = junctions.iloc[kept]
    if not document.kind.has_ceilings:
        linked = frame.assign(road_id=[merged[row] for row in kept])
        write_extras(document, "junctions", linked, "optrektoeslag", links="road_id")
        return
    points = Objects(document, frame, "optrektoeslag", shapely.force_2d(frame.geometry.to_numpy()))

    is_junction, q = texts(points.frame, "type") == "junction", numbers(points.frame, "q")
    factor = np.full(len(q), np.nan)
    for value in mapping.JUNCTION_FACTOR.words:
        factor[is_junction & (np.abs(q - value) < 0.01)] = value
    text = tr("IMGeluid takes a q of 1, 2/3 or 1/2 only (IVe table 2.5).")
    points.note(is_junction & np.isnan(factor), "error", "delivery-q", text, tr("Give 1, 0.667 or 0.5."))
    points.write(
        np.where(is_junction, "OptrektoeslagKruispunt", "Optrektoeslagpunt"),
        points.described_source(),
        points.geometry(),
        links("wegdeelGPP", [merged[kept[row]] for row in points.row]),
        points.field(mapping.JUNCTION_FACTOR, factor),
    )


def _junction_roads(junctions: gpd.GeoDataFrame, roads: gpd.GeoDataFrame, parts: Objects) -> list[list[str]]:
    """For each row the gml:ids of the parts of the roads that get its surcharge in the calculation."""
    targets: list[list[str]] = [[] for _ in range(len(junctions))]
    delivered = pd.DataFrame({"road": parts.frame["input_row"], "part": parts.gml_ids})
    pairs = surcharged_roads(roads, junctions).merge(delivered).sort_values(["junction", "road"], kind="stable")
    for junction, part in zip(pairs["junction"], pairs["part"], strict=True):
        targets[junction].append(part)
    return targets
