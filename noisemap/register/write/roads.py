"""Road parts and their junctions."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.road.sources import JUNCTION_RADIUS
from noisemap.methods.sources.road_surfaces import (
    POROUS_PAVEMENT,
    POROUS_SURFACES,
    standard_surfaces,
    surface_number,
    widths,
)
from noisemap.methods.sources.road_traffic import flows, has_unknown_traffic, speeds
from noisemap.model.acoustics import PERIODS, Array
from noisemap.model.language import tr
from noisemap.model.layers import MAIN_CATEGORIES
from noisemap.model.model import flags, numbers, texts
from noisemap.register import mapping
from noisemap.register.write.document import Document
from noisemap.register.write.heights import Heights
from noisemap.register.write.objects import Markup, Objects, group, links
from noisemap.register.write.obstacles import write_ground
from noisemap.scene.shapes import unbroken_lines

_TWO_WHEELERS = [f"{category}_{period}" for category in ("motorcycle", "moped") for period in PERIODS]


def source_lines(document: Document, frame: gpd.GeoDataFrame, label: str, heights: Heights | None) -> Objects:
    """The road or track parts in the open: 3D with `heights`, for the kinds with ceilings, and else 2D."""
    in_tunnel = flags(frame, "tunnel")
    document.notes.about(
        frame, in_tunnel, "info", "delivery-tunnel", tr("Is silent in its tunnel and is not delivered.")
    )
    frame = frame[~in_tunnel]
    return Objects(document, frame, label, heights.lifted(frame, 0.0) if heights else unbroken_lines(frame))


def line_and_correction(parts: Objects, flat_name: str) -> Markup:
    if not parts.document.kind.has_ceilings:
        parts.cannot_hold("correction")
        return parts.geometry(flat_name)
    correction = numbers(parts.frame, "correction", default=0)
    return [parts.geometry("geluidbronregisterlijn"), parts.field(mapping.CORRECTION, correction)]


def write_roads(document: Document, roads: gpd.GeoDataFrame, heights: Heights | None) -> Objects:
    unknown = has_unknown_traffic(roads) & ~flags(roads, "tunnel")
    text = tr("Has no traffic data, which IMGeluid requires of a road part, and is not delivered.")
    document.notes.about(roads, unknown, "warning", "delivery-no-traffic", text)
    parts = source_lines(document, roads[~unknown], "wegdeel", heights)
    parts.cannot_hold(*_TWO_WHEELERS, "slope", *(["structure"] if heights else []))
    parts.write(
        "WegdeelGPP" if heights else "WegdeelBGE",
        parts.described_source(),
        line_and_correction(parts, "rijlijn"),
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


def write_pavement(document: Document, parts: Objects) -> None:
    """A road part has no width in IMGeluid, so one that is known becomes a ground area."""
    known = numbers(parts.frame, "width", "lanes") > 0
    strips = gpd.GeoDataFrame(
        {
            "id": [name.removeprefix(document.ids.name_for("wegdeel") + "-") for name in parts.local_ids],
            "origin": parts.frame["origin"],
            "absorption": np.where(np.isin(_surface_numbers(parts), POROUS_SURFACES), POROUS_PAVEMENT, 0.0),
        },
        geometry=shapely.buffer(
            parts.shapes, np.where(known, widths(parts.frame) / 2, 0), quad_segs=4, cap_style="flat"
        ),
    )
    write_ground(document, strips[known], "verharding")


def write_junctions(document: Document, junctions: gpd.GeoDataFrame, roads: Objects) -> None:
    """Rows that differ only in their road are one object."""
    targets = _junction_roads(junctions, roads)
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


def _junction_roads(junctions: gpd.GeoDataFrame, roads: Objects) -> list[list[str]]:
    """For each row the gml:ids of its road, or without one of all roads around it, as in the calculation."""
    named, parts = texts(junctions, "road_id"), roads.by("id")
    targets = [list(parts.get(road, ())) for road in named]
    free = np.flatnonzero(named == "")
    tree = shapely.STRtree(roads.shapes)
    for point, road in tree.query(junctions.geometry.to_numpy()[free], "dwithin", JUNCTION_RADIUS).T:
        targets[free[point]].append(roads.gml_ids[road])
    return targets
