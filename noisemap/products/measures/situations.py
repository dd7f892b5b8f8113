"""The situation without measures (Bkl art. 3.48), the one with the existing measures, and a variant on top of that."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.road_surfaces import standard_surfaces, surface_number
from noisemap.methods.sources.road_traffic import is_emitting, speeds
from noisemap.methods.sources.track_bed import FIRST_TRAM_TRACK
from noisemap.model.acoustics import Array
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS, Model, flags, numbers, texts
from noisemap.model.notes import InputError
from noisemap.products.measures.law import DAMPER, THIN_LAYER, TWO_LAYER
from noisemap.products.side_runs import heard_only

# The numbers of IVe table 2.3 and IVf table 2.3.
REFERENCE_SURFACE, POROUS_ASPHALT, CONCRETE_SLEEPERS, SLAB_TRACK, JOINTED = 1, 2, 1, 11, 2
SURFACES = {TWO_LAYER: (4, 5), THIN_LAYER: (16, 17)}
WITH_DAMPERS = {CONCRETE_SLEEPERS: 10, SLAB_TRACK: 12}
# A screen that names no kind of source is a measure if it comes this close to the source, in metres.
ALONG_THE_SOURCE = 50.0
# A new screen takes the place of an existing one within this distance.
SAME_PLACE = 3.0
SHORTEST = 0.05
SLOWEST_ON_TWO_LAYERS = 70.0
NEW, EXISTING = "new", "existing"


class Treatment(NamedTuple):
    """A quieter surface or dampers on all source lines within `area`. `points` are the user's, for the whole."""

    measure: str
    area: shapely.Geometry
    surface: str = ""
    width: float = np.nan
    points: float = np.nan
    is_searched: bool = False


@dataclass(frozen=True)
class Variant:
    """What is added to the existing measures. `tops` are lines along the screens that get a T-top."""

    screens: gpd.GeoDataFrame | None = None
    treatments: tuple[Treatment, ...] = ()
    tops: tuple[shapely.Geometry, ...] = ()


class Situation(NamedTuple):
    """`screens` are those that are measures. `sources` also have `measure`, `state`, `paved_width`, `is_heard`."""

    sources: gpd.GeoDataFrame
    screens: gpd.GeoDataFrame

    @property
    def has_measures(self) -> bool:
        return bool(len(self.screens) or (texts(self.sources, "measure") != "").any())


class Situations:
    def __init__(self, model: Model, kind: Kind, paved_width: float | None = None) -> None:
        self.kind, self.layer = kind, kind.layer
        self.model, heard = _of_one_kind(model, kind)
        given = self.model[self.layer].assign(is_heard=heard)
        given["paved_width"] = numbers(given, "width", default=paved_width or np.nan)
        standard, measure = (_standard_roads if self.layer == "roads" else _standard_track)(given, kind)
        kept = given.assign(measure=measure, state=EXISTING)
        for name in ("surface", "track"):
            if name in given:
                kept[name] = standard[name].where(measure == "", given[name])
        if "joints" in given:
            kept["joints"] = standard["joints"]

        screens = self.model.layers.get("screens", no_rows(model))
        is_measure = self._is_measure(screens, given.geometry.to_numpy()[heard])
        self._other_screens, own = screens[~is_measure], screens[is_measure].assign(state=EXISTING)
        self.without = Situation(standard.assign(measure="", state=EXISTING), own.iloc[:0])
        self.existing = Situation(kept, own.reset_index(drop=True))
        self._given = given

    def keep(self, which: Array) -> None:
        """Makes these existing screens part of the surroundings, in every situation."""
        screens = self.existing.screens
        self._other_screens = joined(self._other_screens, screens[which])
        self.existing = self.existing._replace(screens=screens[~which].reset_index(drop=True))

    def changes(self) -> pd.DataFrame:
        """What the situation without measures alters, which is noted too."""
        rows = self._changes(self._given, self.without.sources, self.existing.screens)
        return pd.DataFrame(list(rows), columns=["layer", "id", "name", "as_given", "without_measures"])

    def _is_measure(self, screens: gpd.GeoDataFrame, lines: Array) -> Array:
        named = texts(screens, "source_kind")
        near = np.zeros(len(screens), dtype=bool)
        near[shapely.STRtree(lines).query(screens.geometry.to_numpy(), "dwithin", ALONG_THE_SOURCE)[0]] = True
        is_structure = (texts(screens, "type") == "flyover") | (texts(screens, "part") != "")
        is_structure |= texts(screens, "profile") == "platform"
        return np.where(named == "", near, named == self.kind.name) & ~is_structure & ~flags(screens, "exempt")

    def _changes(
        self, given: gpd.GeoDataFrame, standard: gpd.GeoDataFrame, screens: gpd.GeoDataFrame
    ) -> Iterator[tuple[str, str, str | None, str, str]]:
        notes, remedy = self.model.notes, tr("Set its column 'exempt' to keep it as it is.")
        before, after = _described(given), _described(standard)
        text = tr("Gets the standard quality in the situation without measures (Bkl art. 3.29, 3.48).")
        notes.about(given, before != after, "assumption", "standard-quality", text, remedy)
        for row in np.flatnonzero(before != after):
            yield self.layer, given["id"].iloc[row], texts(given, "name")[row] or None, before[row], after[row]
        text = tr("Is an existing measure, and is left out of the situation without measures (Bkl art. 3.48).")
        notes.about(screens, len(screens) > 0, "assumption", "existing-measure", text, remedy)
        for number, name in zip(screens["id"], texts(screens, "name"), strict=True):
            yield "screens", number, name or None, tr("Screen or bank"), tr("Removed")

    def with_variant(self, variant: Variant) -> Situation:
        sources, screens = self.existing
        for treatment in variant.treatments:
            sources = _treated(sources, treatment)
        if variant.screens is not None and len(variant.screens):
            kept = split(screens, beside(variant.screens.geometry.to_numpy()))[1]
            screens = joined(kept, variant.screens.assign(state=NEW))
        if variant.tops:
            topped, rest = split(screens, beside(np.array(variant.tops)))
            screens = joined(rest, topped.assign(profile="t-top", has_new_top=True))
        return Situation(sources, screens)

    def model_of(self, situation: Situation) -> Model:
        screens = joined(self._other_screens, situation.screens)
        return self.model.with_layers(**{self.layer: situation.sources, "screens": screens})

    def at_the_ceilings(self, ceilings: Model) -> Model:
        """The source data of the ceilings in our surroundings."""
        ceilings, _ = _of_one_kind(ceilings, self.kind)
        own = {self.layer, "junctions", "trains", "screens", "diffractors", "roughness_spectra", "bridges"}
        own |= {"bridge_surcharges", "tunnels", "troughs", "canopies"}
        layers = {name: rows for name, rows in ceilings.layers.items() if name in own}
        layers |= {name: rows.to_crs(self.model.crs) for name, rows in layers.items() if getattr(rows, "crs", None)}
        layers["screens"] = joined(self._other_screens, layers.get("screens", self._other_screens.iloc[:0]))
        return self.model.with_layers(**{"junctions": None, **layers})


def no_rows(model: Model) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame({"id": [], "origin": []}, geometry=[], crs=model.crs).astype({"id": object})


def joined(*frames: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    filled = [frame for frame in frames if len(frame)]
    if len(filled) <= 1:
        return [*filled, *frames][0].reset_index(drop=True)
    # An empty column would decide the type of the others.
    return pd.concat([frame.dropna(axis=1, how="all") for frame in filled], ignore_index=True)


def beside(lines: Array, distance: float = SAME_PLACE) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapely.get_parts(shapely.force_2d(lines)))))
    return shapely.union_all(shapely.buffer(parts, distance, cap_style="flat"))


def split(rows: gpd.GeoDataFrame, area: shapely.Geometry) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The parts of lines inside an area and outside it. Each keeps its share of the user's `measure_points`."""
    shapes, halves = rows.geometry.to_numpy(), []
    meets = shapely.intersects(area, shapes)
    meets[meets] = shapely.length(shapely.intersection(shapes[meets], area)) >= SHORTEST
    if not meets.any():
        return rows.iloc[:0], rows
    for cut in (shapely.intersection, shapely.difference):
        parts, owner = shapely.get_parts(cut(shapes[meets], area), return_index=True)
        long = shapely.length(parts) >= SHORTEST
        half = rows[meets].iloc[owner[long]]
        if "measure_points" in half:
            share = shapely.length(parts[long]) / shapely.length(half.geometry.to_numpy())
            half = half.assign(measure_points=numbers(half, "measure_points") * share)
        halves.append(half.set_geometry(gpd.array.from_shapely(parts[long], crs=rows.crs)).reset_index(drop=True))
    return halves[0], joined(rows[~meets], halves[1])


def can_take(sources: gpd.GeoDataFrame, treatment: Treatment) -> Array:
    able = flags(sources, "is_heard")
    if treatment.measure == DAMPER:
        able &= np.isin(numbers(sources, "track"), list(WITH_DAMPERS)) & (numbers(sources, "joints") == 1)
    if treatment.is_searched:
        able &= (texts(sources, "measure") == "") & ~flags(sources, "exempt")
        if treatment.measure == TWO_LAYER:
            able &= is_fast(sources)
    return able


def is_fast(roads: gpd.GeoDataFrame) -> Array:
    """Bijlage IVj allows two-layer porous asphalt above 70 km/h, which is taken as that of cars by day."""
    return speeds(roads)[:, 0, 0] > SLOWEST_ON_TWO_LAYERS


def _treated(sources: gpd.GeoDataFrame, treatment: Treatment) -> gpd.GeoDataFrame:
    able = can_take(sources, treatment)
    inside, outside = split(sources[able], treatment.area)
    if not len(inside):
        return sources
    lengths = shapely.length(inside.geometry.to_numpy())
    inside = inside.assign(measure=treatment.measure, state=NEW)
    if not np.isnan(treatment.width):
        inside["paved_width"] = treatment.width
    inside["measure_points"] = treatment.points * lengths / lengths.sum()
    if treatment.measure == DAMPER:
        inside["track"] = inside["track"].map(WITH_DAMPERS)
    else:
        inside["surface"] = treatment.surface or str(SURFACES[treatment.measure][0])
    return joined(sources[~able], outside, inside)


def _of_one_kind(model: Model, kind: Kind) -> tuple[Model, Array]:
    """Levels are those of one kind of source (Bkl art. 3.24). The others stay in the scene, in silence."""
    rows = model[kind.layer]
    own = np.isin(texts(rows, "source_kind"), ("", kind.name))
    has_traffic = is_emitting(rows) if kind.layer == "roads" else rows["id"].isin(model["trains"]["rail_id"]).to_numpy()
    heard = own & has_traffic & ~flags(rows, "tunnel")
    if not heard.any():
        text = tr(
            "{origin}: there are no {kind} with traffic. Check the traffic, the column 'source_kind' and --source.",
            origin=rows["origin"].iloc[0],
            kind=kind.name,
        )
        raise InputError(text)
    text = tr("Is left out: it is no part of the {kind}.", kind=kind.name)
    model.notes.about(rows, ~own, "info", "other-kind", text)
    for layer in (layer for layer in SOURCE_LAYERS if layer in model and layer != kind.layer):
        text = tr("The layer {layer} is not heard: the test is for one kind of source.", layer=layer)
        model.notes.add("info", "left-out", text)
    return heard_only(model, kind.layer, own), heard


def _surface_numbers(roads: gpd.GeoDataFrame) -> Array:
    index, names = pd.factorize(texts(roads, "surface"))
    return np.array([surface_number(name) or 0 for name in names])[index]


def _standard_roads(roads: gpd.GeoDataFrame, kind: Kind) -> tuple[gpd.GeoDataFrame, Array]:
    """Porous asphalt. Local roads have no standard quality, and only lose a surface that has points."""
    number, free = _surface_numbers(roads), flags(roads, "is_heard") & ~flags(roads, "exempt")
    measure = np.select([free & np.isin(number, own) for own in SURFACES.values()], list(SURFACES), "")
    changed = free & (number != POROUS_ASPHALT) if kind.has_ceilings else measure != ""
    # A missing surface is still reported as such.
    changed &= texts(roads, "surface") != ""
    standard = str(POROUS_ASPHALT if kind.has_ceilings else REFERENCE_SURFACE)
    return roads.assign(surface=np.where(changed, standard, texts(roads, "surface"))), measure


def _standard_track(rails: gpd.GeoDataFrame, kind: Kind) -> tuple[gpd.GeoDataFrame, Array]:
    """Welded rail on concrete sleepers. Switches, tram track and the slab of the HSL cannot have that."""
    track, joints = numbers(rails, "track").astype(int), numbers(rails, "joints").astype(int)
    free = flags(rails, "is_heard") & ~flags(rails, "exempt") & (track < FIRST_TRAM_TRACK) & (joints <= JOINTED)
    standard = np.where(track >= SLAB_TRACK, SLAB_TRACK, CONCRETE_SLEEPERS)
    measure = np.where(free & np.isin(track, list(WITH_DAMPERS.values())), DAMPER, "")
    return rails.assign(track=np.where(free, standard, track), joints=np.where(free, 1, joints)), measure


def _described(sources: gpd.GeoDataFrame) -> Array:
    if "track" in sources:
        pairs = zip(numbers(sources, "track"), numbers(sources, "joints"), strict=True)
        return np.array([f"bb = {track:.0f}, m = {joints:.0f}" for track, joints in pairs], dtype=object)
    names = {number: name for number, (name, _) in standard_surfaces().items()}
    pairs = zip(_surface_numbers(sources), texts(sources, "surface"), strict=True)
    return np.array([names.get(int(number), text) for number, text in pairs], dtype=object)
