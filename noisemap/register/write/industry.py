"""Industrial sources, their site and the objects on it."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.industry.sources import PIECE_SIZE
from noisemap.methods.industry.surroundings import BUILDING_REFLECTANCE, CYLINDER_REFLECTANCE
from noisemap.methods.industry.zones import installation_damping, vegetation_damping
from noisemap.methods.sources.industry_pieces import split_sources
from noisemap.methods.sources.industry_power import per_band, running_shares, source_power
from noisemap.methods.sources.sites import AIR_ABSORPTION, with_ground_levels
from noisemap.model.acoustics import DUTCH_PERIODS, Array, decibels
from noisemap.model.industry_layers import DIRECTIVITY_ANGLES, INDUSTRY_BANDS
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.register import mapping
from noisemap.register.write.document import Document
from noisemap.register.write.extras import write_extras
from noisemap.register.write.geometry import in_centimetres, with_heights
from noisemap.register.write.heights import Heights
from noisemap.register.write.markup import element, link
from noisemap.register.write.objects import Markup, Objects, group

# IMGeluid has no code for a silent band.
SILENT = -200.0


def air_absorption(model: Model) -> Array:
    """dB/km in nine bands."""
    own = per_band(model["sites"], "air")[0] if "sites" in model else np.nan
    return np.where(np.isnan(own), AIR_ABSORPTION, own)


def write_sources(document: Document, model: Model, heights: Heights) -> None:
    rows = model["industry"]
    shapes, row, share = _as_points(model, heights)
    outlines = _write_outlines(document, model, heights)
    numbered = pd.Series(row).groupby(row).cumcount().to_numpy() + 1
    is_piece = np.bincount(row)[row] > 1
    ids = texts(rows, "id")[row] + np.where(is_piece, np.char.add("-", numbered.astype(str)), "")
    sources = Objects(document, rows.iloc[row].assign(id=ids), "bron", shapes, multiple=True)
    frame, row, share = sources.frame, row[sources.row], share[sources.row]
    _remark_directivity(sources)
    heights.remark_ground_levels(sources, None, flags(frame, "nap"))

    power = np.maximum(decibels(source_power(model)[row] * share[:, None]), SILENT)
    power[np.isnan(numbers(frame, "lw_31")), 0] = np.nan
    corrections = np.minimum(-decibels(running_shares(model)[row]), mapping.OFF)
    sources.write(
        "GeluidbronIndustrie",
        sources.described_source(),
        sources.geometry(),
        sources.field(mapping.SURFACE_LEVEL, _surface_levels(sources, heights)),
        sources.field(mapping.POWER, np.round(power, 2)),
        group("uitstralingsrichting", group("Uitstralingsrichtingwaarde", sources.fields(*mapping.SECTOR))),
        *(_running(sources, dagdeel, cb) for dagdeel, cb in zip(DUTCH_PERIODS.values(), corrections.T, strict=True)),
        sources.fields(*mapping.SOURCE_OPTIONS),
        outlines[row],
    )


def _remark_directivity(sources: Objects) -> None:
    frame = sources.frame
    sources.remark("contour_method", "double_screening", "pitch", *(f"di_{angle}" for angle in DIRECTIVITY_ANGLES))
    by_table = np.isin(texts(frame, "type"), ("wall", "roof")) & ~flags(frame, "di_included")
    text = tr("Its power lacks the directivity of a wall or roof. Only noisemap reads that from the omschrijving.")
    sources.note(by_table, "warning", "delivery-loses", text, tr("Give its power and opening angle with di_included."))
    sources.remark_values("di_included", np.zeros(len(frame)), by_table, warn=False)
    # IMGeluid's direction is never empty, so one that is given is told apart from that of the facade.
    sources.remark("direction", which=by_table, warn=False)


def _as_points(model: Model, heights: Heights) -> tuple[Array, Array, Array]:
    """Shapes with z in NAP, the row of each, and its share of that row's power, in the calculation's own pieces."""
    rows = model["industry"]
    is_point = (shapely.get_dimensions(rows.geometry.to_numpy()) == 0) & np.isnan(numbers(rows, "bottom"))
    shapes, row, share = heights.lifted(rows[is_point]), np.flatnonzero(is_point), np.ones(is_point.sum())
    if is_point.all():
        return shapes, row, share
    rest = with_ground_levels(model.with_layers(industry=rows[~is_point]), heights.land, "industry")
    pieces = split_sources(rest, heights.land, PIECE_SIZE)
    xy = np.column_stack((pieces["x"], pieces["y"]))
    z = pieces["z"] - heights.land.level(*xy.T) + heights.ground(rest["industry"], pieces["row"], xy)
    row = np.append(row, np.flatnonzero(~is_point)[pieces["row"]])
    order = np.argsort(row, kind="stable")
    return np.append(shapes, shapely.points(*xy.T, z))[order], row[order], np.append(share, pieces["share"])[order]


def _write_outlines(document: Document, model: Model, heights: Heights) -> Array:
    """The lines and areas that the points stand for. Gives for each source its link to one, or nothing."""
    rows = model["industry"]
    found = np.full(len(rows), "", dtype=object)
    drawn = np.flatnonzero(shapely.get_dimensions(rows.geometry.to_numpy()) > 0)
    found[drawn] = _outline_links(document, rows.iloc[drawn], heights.lifted(rows.iloc[drawn]))
    if "source_outlines" in model:
        named = np.where(found == "", texts(rows, "outline"), "")
        given = model["source_outlines"].drop_duplicates("id")
        given = given[given["id"].isin(set(named))].assign(nap=True)
        by_id = dict(zip(given["id"], _outline_links(document, given, heights.lifted(given, 0.0)), strict=True))
        found += np.array([by_id.get(name, "") for name in named], dtype=object)
    return found


def _outline_links(document: Document, frame: gpd.GeoDataFrame, shapes: Array) -> Array:
    """A source has one link, so of an outline in several parts the largest is written."""
    parts = (shapely.get_parts(shape) for shape in in_centimetres(shapes))
    largest = [max(own, key=lambda part: (part.area, part.length), default=shapely.Polygon()) for own in parts]
    outlines = Objects(document, frame, "brongeometrie", np.array(largest, dtype=object))
    is_area = shapely.get_dimensions(outlines.shapes) == 2
    ignores = outlines.where(is_area, outlines.field(mapping.IGNORES_OBJECTS))
    types = np.where(is_area, "VlakbronIndustrie", "LijnbronIndustrie")
    outlines.write(types, outlines.described(), outlines.geometry(), ignores)
    found = np.full(len(frame), "", dtype=object)
    found[outlines.row] = [
        link(name[0].lower() + name[1:], gml_id) for name, gml_id in zip(types, outlines.gml_ids, strict=True)
    ]
    return found


def _surface_levels(sources: Objects, heights: Heights) -> Array:
    """In NAP. The register asks it for a site (CVGG080), where it is the ground unless another is given."""
    frame, given = sources.frame, numbers(sources.frame, "surface_level")
    level = np.where(flags(frame, "nap"), given, np.nan)
    asked = np.flatnonzero(np.isnan(level) & (~np.isnan(given) | (sources.document.kind.layer == "industry")))
    xy = shapely.get_coordinates(shapely.centroid(sources.shapes[asked]))
    level[asked] = np.round(heights.ground(frame, asked, xy) + np.nan_to_num(given[asked]), 1)
    return level


def _running(sources: Objects, dagdeel: str, correction: Array) -> Markup:
    value = sources.field(mapping.OPERATING_TIME, correction)
    return group("bedrijfsduurcorrectie", group("BedrijfsduurcorrectieWaarde", value, element("dagdeel", dagdeel)))


def write_site(document: Document, model: Model, heights: Heights) -> str:
    """The site with its buildings, vegetation and installations. Gives the site's gml:id."""
    sites = model["sites"]
    site = Objects(document, sites.iloc[:1], "terrein", np.array([sites.force_2d().union_all()]), multiple=True)
    site.write(
        "Industrieterrein",
        site.text(
            "naam", np.where(texts(site.frame, "name") == "", texts(site.frame, "id"), texts(site.frame, "name"))
        ),
        site.text("omschrijving", texts(site.frame, "description")),
        element("typeTerrein", "industrieterrein"),
        site.geometry(),
        site.field(mapping.SITE_ABSORPTION),
    )
    for buildings, common in _prisms(document, model, "buildings", "bouwwerk", heights):
        buildings.write("Bouwwerk", common, _building_properties(buildings))
    for areas, common in _prisms(document, model, "vegetation", "vegetatie", heights):
        areas.write(
            "Vegetatiegebied", common, areas.field(mapping.DAMPING, vegetation_damping(areas.frame, model.notes)[0])
        )
    for areas, common in _prisms(document, model, "installations", "installatie", heights):
        damping, most = installation_damping(areas.frame, model.notes)
        limit = areas.field(mapping.MAX_DAMPING, most)
        areas.write("Procesinstallatiegebied", common, areas.field(mapping.DAMPING, damping), limit)
    if "housing" in model:
        write_extras(document, "housing", model["housing"], "woonwijk")
    document.notes.raise_errors()
    return str(site.gml_ids[0])


def _building_properties(buildings: Objects) -> Markup:
    frame = buildings.frame
    usual = np.where(flags(frame, "cylinder"), CYLINDER_REFLECTANCE, BUILDING_REFLECTANCE)
    reflection = np.column_stack([numbers(frame, f"reflection_{band}", "reflection") for band in INDUSTRY_BANDS])
    reflection[:, 1:] = np.where(np.isnan(reflection[:, 1:]), usual[:, None], reflection[:, 1:])
    correction = numbers(frame, "profile_correction", default=0)
    text, remedy = tr("IMGeluid takes a profile_correction of 0 or 2 dB only."), tr("Choose by IVh table 3.3.")
    buildings.note(~np.isin(correction, (0, 2)), "error", "delivery-range", text, remedy)
    return [
        buildings.field(mapping.REFLECTION, reflection),
        buildings.field(mapping.PROFILE_CORRECTION, correction),
        buildings.field(mapping.CYLINDER),
    ]


def _prisms(
    document: Document, model: Model, layer: str, label: str, heights: Heights
) -> Iterator[tuple[Objects, Markup]]:
    """A layer if it is there, with flat tops (CVGG131) at the mean of their corners, and the outline on the ground."""
    if layer not in model:
        return
    prisms = Objects(document, model[layer], label, heights.lifted(model[layer]))
    frame = prisms.frame
    xyz, row = shapely.get_coordinates(prisms.shapes, include_z=True, return_index=True)
    # The first corner comes again to close the ring.
    counts = np.diff(row, prepend=-1) == 0
    top = np.bincount(row, xyz[:, 2] * counts) / np.bincount(row, counts)
    sloping = np.bincount(row, np.abs(xyz[:, 2] - top[row]) > 0.01) > 0
    prisms.note(
        sloping, "repair", "delivery-level-top", tr("The register takes level tops only; it gets its mean height.")
    )
    ground = numbers(frame, "ground_level")[row]
    standing = ~flags(frame, "nap")[row]
    ground[standing] = heights.ground(frame, row[standing], xyz[standing, :2])
    feet = with_heights(prisms.shapes, ground)
    outline = prisms.geometry(shapes=with_heights(prisms.shapes, top[row]))
    yield prisms, [prisms.described(), outline, prisms.geometry("maaiveld", feet)]
