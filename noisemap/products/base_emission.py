"""The basisgeluidemissie of each section of road or local railway, by bijlage IVd."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.rail.emission import rail_power
from noisemap.methods.road.emission import road_power
from noisemap.methods.sources.road_traffic import flows, has_unknown_traffic
from noisemap.model.acoustics import PERIOD_HOURS, PERIOD_PENALTIES, Array, decibels, energy, lden
from noisemap.model.kinds import KINDS, Kind
from noisemap.model.language import tr
from noisemap.model.layers import CATEGORIES, MAIN_CATEGORIES
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.notes import InputError, Notes
from noisemap.model.settings import Settings
from noisemap.products.defaults import kind_of
from noisemap.products.kind_sources import with_sources_of
from noisemap.products.result import Result
from noisemap.products.rounding import one_decimal
from noisemap.products.sections.finding import SLACK
from noisemap.scene.shapes import unbroken_lines

# Motor vehicles per day. Bkl art. 3.26: a road has a base emission above the first.
# Bkl art. 11.47: its change may be estimated below the second.
BASE_EMISSION_THRESHOLD = 2500
CALCULATION_THRESHOLD = 4500
COLUMNS = ["id", "emission", "emission_weighted", "type", "vehicles_per_day", "above_threshold", "may_estimate"]
_LAYERS = ("roads", "rails")
# A line that is shorter than this part of its section's longest one does not run along the whole section.
_ALONGSIDE = 2 / 3


@dataclass(frozen=True)
class Sections:
    """`table` has a row per section: COLUMNS, `name`, `origin`, `silent`, `staggered`, the `unrounded` and the
    `registered` emission, and the vehicles per day of each main category. `sources` have `section` filled."""

    table: gpd.GeoDataFrame
    sources: dict[str, gpd.GeoDataFrame]
    kind: Kind | None


def base_emissions(model: Model, settings: Settings) -> Result:
    """The layer `emission`, and the sources with their `section` and its `base_emission`."""
    found = sections(model, settings)
    table = found.table
    figures = {
        "sections": len(table),
        "sections_above_threshold": int(table["above_threshold"].sum()),
        "sections_without_emission": int(table["emission"].isna().sum()),
    }
    layers = {"emission": table[[*COLUMNS, "name", "geometry"]], **with_base_emission(found, table["emission"])}
    return Result(layers, settings={"source": found.kind and found.kind.name}, figures=figures)


def with_base_emission(found: Sections, levels: pd.Series) -> dict[str, gpd.GeoDataFrame]:
    """The sources, each line with the level of its section."""
    by_section = pd.Series(levels.to_numpy(), index=found.table["id"])
    return {name: rows.assign(base_emission=rows["section"].map(by_section)) for name, rows in found.sources.items()}


def road_emission(energies: Array) -> Array:
    """GE_weg of IVd 1.2.3, from the energies of a section's lines summed per period."""
    return lden(energies)


def railway_emission(energies: Array) -> Array:
    """GE_spoor of IVd 1.3 as it is printed: without the weights 12/24, 4/24 and 8/24."""
    return decibels((energies * energy(PERIOD_PENALTIES)).sum(axis=-1))


def sections(model: Model, settings: Settings) -> Sections:
    kind = kind_of(model, settings)
    model = with_emitting_lines(model, kind)
    sources = _with_sections({layer: model[layer] for layer in _LAYERS if layer in model}, model.notes)
    model = model.with_layers(**sources)
    for rows in sources.values():
        text = tr("Has separate parts. Its traffic counts once here, but once per part when computed from a delivery.")
        remedy = tr("Split it: carriageways share a section, and consecutive stretches get one each.")
        in_parts = shapely.get_num_geometries(unbroken_lines(rows)) > 1
        model.notes.about(rows, in_parts, "warning", "bge-parts", text, remedy)
    readers = {"roads": _road_lines, "rails": _rail_lines}
    lines = pd.concat([readers[name](model) for name in sources], ignore_index=True)
    model.notes.raise_errors()
    lines["municipal"] = np.concatenate([_kind_names(rows, kind) == "gemeentewegen" for rows in sources.values()])

    section, ids = pd.factorize(lines["section"])
    groups = lines.groupby(section)
    has_road, has_rail = groups["is_road"].any().to_numpy(), ~groups["is_road"].all().to_numpy()
    is_railway = ~has_road & ~groups["municipal"].any().to_numpy()
    energies = groups[["day", "evening", "night"]].sum().to_numpy()
    unknown = groups["unknown"].any().to_numpy()
    known_level = ~unknown & (energies.sum(axis=1) > 0)
    weighted = np.where(known_level, road_emission(energies), np.nan)
    unrounded = np.where(known_level & is_railway, railway_emission(energies), weighted)

    order = np.argsort(section, kind="stable")
    parts, owner = shapely.get_parts(shapely.force_2d(lines.geometry.values[order]), return_index=True)
    table = gpd.GeoDataFrame(
        {
            "id": pd.array(ids, dtype="string"),
            "emission": one_decimal(unrounded),
            "emission_weighted": one_decimal(weighted),
            "type": np.select([is_railway, has_rail & has_road, has_rail], ["railway", "road+tram", "tram"], "road"),
            **_thresholds(lines, section, has_road, has_rail),
            "name": groups["name"].first().astype("string").array,
            "origin": groups["origin"].first().to_numpy(),
            "unrounded": unrounded,
            "silent": ~unknown & ~known_level,
            "staggered": _is_staggered(lines, section),
            "registered": groups["registered"].max().to_numpy(),
            **{category: groups[category].sum().to_numpy() for category in MAIN_CATEGORIES},
        },
        geometry=shapely.multilinestrings(parts, indices=section[order][owner]),
        crs=model.crs,
    )
    _note_sections(table, lines, section, unknown, model.notes)
    return Sections(table, sources, kind)


def with_emitting_lines(model: Model, kind: Kind | None) -> Model:
    """The model with the sources of this kind alone, which has to be one with roads or rails."""
    if kind is not None and kind.layer == "industry":
        raise InputError(tr("Industrial sites have ceilings, not a base emission. Use reference-points."))
    if kind is not None:
        model = with_sources_of(model, kind)
    elif "roads" not in model and "rails" not in model:
        raise InputError(tr("There are no roads or rails, and only those have a base emission. Add such a layer."))
    text = tr("Is a source with ceilings, not a base emission: the figure has no legal meaning for it.")
    with_ceilings = [name for name, other in KINDS.items() if other.has_ceilings]
    for rows in (model[layer] for layer in _LAYERS if layer in model):
        which = np.isin(_kind_names(rows, kind), with_ceilings)
        model.notes.about(rows, which, "warning", "no-base-emission", text, tr("Select another kind with --source."))
    return model


def _kind_names(rows: gpd.GeoDataFrame, kind: Kind | None) -> Array:
    return texts(rows, "source_kind", kind.name if kind else "")


def _with_sections(sources: dict[str, gpd.GeoDataFrame], notes: Notes) -> dict[str, gpd.GeoDataFrame]:
    """A line without a section is a section by itself, named by its id unless another has that name."""
    given = {name: texts(rows, "section") for name, rows in sources.items()}
    taken = {section for names in given.values() for section in names}
    filled = {}
    for layer, rows in sources.items():
        names, ids = given[layer].copy(), texts(rows, "id")
        alone = names == ""
        last_number: dict[str, int] = {}
        for row in np.flatnonzero(alone):
            name = ids[row]
            while name in taken:
                last_number[ids[row]] = last_number.get(ids[row], 1) + 1
                name = f"{ids[row]}-{last_number[ids[row]]}"
            names[row] = name
            taken.add(name)
        text = tr("Has no section, and its id already names one, so its own section has a number added.")
        remedy = tr("Give it a section or an id of its own: later years are compared by that name.")
        notes.about(rows, alone & (names != ids), "repair", "section-renamed", text, remedy, "section")
        filled[layer] = rows.assign(section=pd.array(names, dtype="string"))
    return filled


def _lines(rows: gpd.GeoDataFrame, energies: Array, **columns: Array | bool | float) -> gpd.GeoDataFrame:
    """What roads and rails have in common. `energies` is [line, period]."""
    shared = {
        "section": texts(rows, "section"),
        "name": np.where(texts(rows, "name") == "", None, texts(rows, "name")),  # type: ignore[call-overload]
        "origin": texts(rows, "origin"),
        "registered": numbers(rows, "base_emission"),
        **dict(zip(("day", "evening", "night"), energies.T, strict=True)),
    }
    return gpd.GeoDataFrame({**shared, **columns}, geometry=rows.geometry.values)


def _without_correction(rows: gpd.GeoDataFrame, notes: Notes) -> gpd.GeoDataFrame:
    text = tr("A ceiling correction is no part of a base emission and is left out.")
    notes.about(rows, numbers(rows, "correction", default=0) != 0, "info", "bge-correction", text, "", "correction")
    return rows.drop(columns="correction", errors="ignore")


def _road_lines(model: Model) -> gpd.GeoDataFrame:
    roads, notes = model["roads"], model.notes
    text = tr("The slope is no part of a base emission and is left out (IVd 1.2.2).")
    notes.about(roads, numbers(roads, "slope") > 3, "info", "bge-slope", text, "", "slope")
    level_roads = _without_correction(roads, notes).drop(columns="slope", errors="ignore")
    main = len(MAIN_CATEGORIES)
    energies = road_power(level_roads, model.surfaces, notes)[:, :main].sum(axis=(1, 3), dtype=float)
    daily = (flows(roads) * PERIOD_HOURS).sum(axis=2)
    text = tr(
        "Motorcycles and mopeds are no part of a base emission (IVd 1.2.2); motorcycles do count for the thresholds."
    )
    notes.about(roads, daily[:, main:].sum(axis=1) > 0, "info", "bge-two-wheelers", text)
    return _lines(
        roads,
        energies,
        is_road=True,
        unknown=has_unknown_traffic(roads) & ~flags(roads, "tunnel"),
        low_traffic=flags(roads, "low_traffic"),
        exempt=flags(roads, "unpaved") | flags(roads, "home_zone"),
        vehicles=daily[:, :main].sum(axis=1) + daily[:, CATEGORIES.index("motorcycle")],
        **dict(zip(MAIN_CATEGORIES, daily.T, strict=False)),
    )


def _rail_lines(model: Model) -> gpd.GeoDataFrame:
    rails = model["rails"]
    energies = rail_power(model.with_layers(rails=_without_correction(rails, model.notes))).sum(axis=(1, 3))
    model.notes.about(rails, flags(rails, "tunnel"), "info", "tunnel", tr("Lies in a tunnel and is silent."))
    return _lines(
        rails,
        np.where(flags(rails, "tunnel")[:, None], 0.0, energies),
        **dict.fromkeys(("is_road", "unknown", "low_traffic", "exempt"), False),
        **dict.fromkeys(("vehicles", *MAIN_CATEGORIES), 0.0),
    )


def _thresholds(lines: pd.DataFrame, section: Array, has_road: Array, has_rail: Array) -> dict[str, Array]:
    """A test that unknown traffic leaves open is empty. Rails have no threshold and are always calculated."""

    def total(values: pd.Series) -> Array:
        # Rounded, so that hourly figures that add up to exactly 2,500 are not above it.
        return np.round(np.bincount(section, values.to_numpy(dtype=float)), 6)

    vehicles, unknown = total(lines["vehicles"]), total(lines["unknown"]) > 0
    undecided = total(lines["unknown"] & ~lines["low_traffic"]) > 0
    above = has_rail | (total(lines["vehicles"] * ~lines["exempt"]) > BASE_EMISSION_THRESHOLD)
    may_be_above = total(lines["unknown"] & ~lines["low_traffic"] & ~lines["exempt"]) > 0
    may_estimate = ~has_rail & (vehicles < CALCULATION_THRESHOLD)
    return {
        "vehicles_per_day": np.where(has_road & ~unknown, np.round(vehicles, 2), np.nan),
        "above_threshold": pd.arrays.BooleanArray(above, ~above & may_be_above),
        "may_estimate": pd.arrays.BooleanArray(may_estimate, may_estimate & undecided),
    }


def _note_sections(table: gpd.GeoDataFrame, lines: pd.DataFrame, section: Array, unknown: Array, notes: Notes) -> None:
    remedy = tr("Give the traffic of all its lines.")
    notes.about(table, unknown, "warning", "bge-unknown", tr("Has unknown traffic, so it has no emission."), remedy)
    notes.about(table, table["silent"], "info", "bge-silent", tr("Has no traffic in the open, so it has no emission."))
    text = tr(
        "The emission of a separate railway follows IVd 1.3 as printed, without the weights 12/24, 4/24 and 8/24; "
        "that the law means this is not confirmed. 'emission_weighted' is the true Lden, about 5 dB lower."
    )
    notes.about(table, table["type"] == "railway", "provisional", "bge-railway", text)
    text = tr("Has only rails. They are taken as part of a municipal road (IVd 1.2.1), but not added to any road.")
    remedy = tr("Give the tram the 'section' of the road that it runs in.")
    notes.about(table, table["type"] == "tram", "warning", "bge-lone-tram", text, remedy, "section")
    text = tr("Its lines do not all run side by side, but IVd adds their emission and traffic as if they did.")
    remedy = tr("Give consecutive stretches a section each.")
    notes.about(table, table["staggered"], "warning", "bge-staggered", text, remedy, "section")
    disputed = lines.groupby(section)["registered"].nunique() > 1
    text, remedy = tr("Its lines have different base emissions."), tr("Give each line the value of the whole section.")
    notes.about(table, disputed, "error", "bge-disputed", text, remedy, "base_emission")
    notes.raise_errors()


def _is_staggered(lines: gpd.GeoDataFrame, section: Array) -> Array:
    """Per section, whether a line is much shorter than the longest or has its middle beyond that one's ends."""
    shapes = np.asarray(lines.geometry.values)
    length = shapely.length(shapes)
    longest = pd.Series(length).groupby(section).idxmax().to_numpy()[section]
    other = np.flatnonzero(longest != np.arange(len(shapes)))
    middle = shapely.line_interpolate_point(shapes[other], 0.5, normalized=True)
    along = shapely.line_locate_point(shapes[longest[other]], middle, normalized=True)
    # One of two short lines may lack a few metres at each end.
    slack = np.where(np.bincount(section)[section[other]] == 2, 2 * SLACK, 0)
    shortest = np.minimum(_ALONGSIDE * length[longest[other]], length[longest[other]] - slack)
    astray = (length[other] < shortest) | (along <= 0) | (along >= 1)
    return np.bincount(section[other[astray]], minlength=section.max() + 1) > 0
