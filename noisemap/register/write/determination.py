"""A determination (vaststelling): the source data, what is fixed for them, and the attention area."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.imgeluid_layers import RECEIVER_DATES
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.notes import InputError
from noisemap.register import mapping
from noisemap.register.fields import Number
from noisemap.register.write import extras, industry, obstacles, rails, roads
from noisemap.register.write.collection import write_calculation, write_collection, write_documents
from noisemap.register.write.decisions import is_unchanged, write_decisions
from noisemap.register.write.document import Document
from noisemap.register.write.geometry import gml, in_centimetres, with_heights
from noisemap.register.write.heights import Heights
from noisemap.register.write.ids import SECTION_LABEL
from noisemap.register.write.markup import element, link
from noisemap.register.write.objects import Markup, Objects, Properties, links


@dataclass(frozen=True)
class SourceData:
    """What has been written, as far as other objects refer to it."""

    lines: list[Objects]
    calculations: list[str]
    site: str | None
    heights: Heights | None


def write_source_data(document: Document, model: Model) -> SourceData:
    """All of the model that a determination of this kind may hold. For industry the model is one site."""
    kind = document.kind
    heights = Heights(model) if kind.has_ceilings else None
    lines, site = [], None
    if "roads" in model:
        lines.append(roads.write_roads(document, model, heights))
    if "rails" in model:
        lines.append(rails.write_rails(document, model, heights))
        extras.write_wheel_roughness(document, model)
    calculations = [write_calculation(document)] if lines else []
    if "junctions" in model and "roads" in model:
        roads.write_junctions(document, model["junctions"], model["roads"], lines[0])
    if heights:
        if "industry" in model:
            industry.write_sources(document, model, heights)
            calculations.append(write_calculation(document, industry.air_absorption(model)))
        if kind.layer == "industry":
            site = industry.write_site(document, model, heights)
        elif kind.layer == "rails":
            rails.write_structures(document, model, heights, lines[0])
        obstacles.write_obstacles(document, model, heights)
        if kind.layer == "roads":
            roads.write_pavement(document, model, lines[0])
    if not kind.has_ceilings:
        if "rails" in model:
            extras.write_flat_structures(document, model)
        write_documents(document)
    document.notes.raise_errors()
    return SourceData(lines, calculations, site, heights)


def write_base_emissions(document: Document, data: SourceData, sections: gpd.GeoDataFrame) -> Array:
    """`sections` have an `id` that the lines' `section` names, and an `emission`. Gives their gml:ids."""
    parts: dict[str, list[str]] = {}
    versions: dict[str, float] = {}
    for lines in data.lines:
        for section, gml_ids in lines.by("section").items():
            parts.setdefault(section, []).extend(gml_ids)
        versions |= _section_versions(lines.frame)
    if sections.empty:
        raise InputError(tr("No section has a base emission, so there is nothing to deliver. Check the traffic."))
    objects = Objects(document, sections.assign(register_version=sections["id"].map(versions)), SECTION_LABEL)
    objects.write(
        "Basisgeluidemissieobject",
        objects.field(mapping.BASE_EMISSION, numbers(objects.frame, "emission")),
        link("metadataBerekening", data.calculations[0]),
        links("geluidemissieobject", [parts.get(section, []) for section in objects.frame["id"]]),
    )
    return objects.gml_ids


def _section_versions(lines: pd.DataFrame) -> dict[str, float]:
    """For the sections that came from the register."""
    versions = numbers(lines, "section_version")
    known = ~np.isnan(versions)
    return dict(zip(texts(lines, "section")[known], versions[known], strict=True))


def write_ceilings(document: Document, data: SourceData, points: gpd.GeoDataFrame) -> Array:
    """`points` are receivers with `lden`, `lnight`, `height` above the ground and `nap_height`. Gives their gml:ids."""
    assert data.heights, "only kinds with ceilings have reference points"
    z = numbers(points, "nap_height").copy()
    row = np.flatnonzero(np.isnan(z))
    xy = shapely.get_coordinates(points.geometry.to_numpy()[row])
    z[row] = data.heights.ground(points, row, xy) + numbers(points, "height")[row]
    objects = Objects(document, points, "gpp", with_heights(points.geometry.to_numpy(), z))
    height = np.round(numbers(objects.frame, "height"), 1)
    lowest, highest = mapping.REFERENCE_HEIGHT.span
    usual = (height >= lowest) & (height <= highest)
    text = tr("IMGeluid takes a hoogteReferentiepunt of 3.5 to 4.5 m only, so this point has just its height in NAP.")
    objects.note(~usual, "warning", "delivery-height", text)
    changed = ~is_unchanged(objects.frame) & ~np.isnan(numbers(objects.frame, "ceiling"))
    common = [
        objects.geometry("geometrieReferentiepunt"),
        objects.field(mapping.REFERENCE_HEIGHT, np.where(usual, height, np.nan)),
        objects.field(mapping.CEILING, audible(objects, "lden")),
        _allowance(objects, mapping.ALLOWANCE),
        _dates(objects, "exempt_from", "exempt_until"),
        objects.field(mapping.BY_LAW, flags(objects.frame, "by_law") & ~changed),
        *(link("berekening", calculation) for calculation in data.calculations),
        links("besluit", write_decisions(document, objects.frame)),
    ]
    if data.site is None:
        objects.write("Geluidproductieplafondobject", common)
        return objects.gml_ids
    objects.write(
        "GeluidproductieplafondobjectIndustrie",
        common,
        objects.field(mapping.CEILING_LNIGHT, audible(objects, "lnight")),
        _allowance(objects, mapping.ALLOWANCE_LNIGHT),
        link("industrieterrein", data.site),
    )
    return objects.gml_ids


def audible(points: Properties, column: str) -> Array:
    """The register knows no silence and no level below 0 dB."""
    levels = numbers(points.frame, column)
    text = tr("Its {column} is below 0 dB, or no sound reaches it; it is delivered as 0 dB.", column=column)
    points.note(~(levels >= 0), "warning", "delivery-silent", text, tr("Check the point and the sources."))
    return np.where(levels >= 0, levels, 0.0)


def _allowance(points: Objects, field: Number) -> Markup:
    return [points.field(field), _dates(points, f"{field.column}_from", f"{field.column}_until")]


def _dates(points: Objects, *columns: str) -> Markup:
    markup = []
    for column in columns:
        given = texts(points.frame, column)
        days = pd.to_datetime(pd.Series(given, dtype="string").str[:10], format="%Y-%m-%d", errors="coerce")
        wrong = days.isna() & (given != "")
        points.notes.about(
            points.frame, wrong, "error", "delivery-date", tr("Is no date."), tr("Write 2026-07-01."), column
        )
        markup.append(points.text(RECEIVER_DATES[column], days.dt.strftime("%Y-%m-%d").fillna("")))
    return markup


def finish_determination(document: Document, data: SourceData, area: shapely.Geometry) -> None:
    (rounded,) = in_centimetres(np.array([shapely.force_2d(area)]))
    if rounded.is_empty:
        raise InputError(tr("The attention area is empty, but a determination needs one (CVGG120). Check the sources."))
    source = mapping.SOURCES[document.kind.name][2]
    markup = element("geometrie", gml(rounded, multiple=True)) + element("geluidbronsoort", source)
    area_link = link("geluidaandachtsgebied", document.write_one("Geluidaandachtsgebied", "aandachtsgebied", markup))
    write_collection(document, area_link + (link("terrein", data.site) if data.site else ""))
    document.notes.raise_errors()
