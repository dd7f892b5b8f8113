"""Annoyance-weighted cumulation (gecumuleerd geluid, Omgevingsregeling art. 3.25), by a table that the user names."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array, decibels, energy, lden
from noisemap.model.columns import Column, Layer
from noisemap.model.industry_layers import GIVEN_SOURCES
from noisemap.model.kinds import KINDS, USUAL_KINDS
from noisemap.model.language import Phrase, tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.names import plain
from noisemap.model.notes import InputError, Notes
from noisemap.model.settings import Settings
from noisemap.model.table import checked_layer
from noisemap.products.activity_levels import letmaal
from noisemap.products.defaults import kind_of
from noisemap.products.kind_sources import is_light_rail
from noisemap.read.files import Files
from noisemap.scene.shapes import last_covering

DRAFT = "draft-2019"
DRAFT_TABLE = Path(__file__).parent / "tables" / "cumulation-draft-2019.csv"
SOURCES = {
    "roads": ("road", "wegen", "weg", "wegverkeer", "VL"),
    "rails": ("rail", "railways", "spoorwegen", "spoor", "railverkeer", "RL"),
    "industry": ("industrie", "industrieterreinen", "IL"),
    "wind_turbines": ("WT",),
    "aviation": ("luchtvaart", "LL"),
    "shooting": ("schietbanen", "schietgeluid", "SG"),
}
TABLE = Layer(
    "cumulation tables",
    (),
    (),
    (
        Column("source", ("bron", "geluidbronsoort"), "choice", required=True, choices=SOURCES),
        Column("quantity", ("dosismaat",), "choice", choices={"lden": ("bs,dan",), "letmaal": ()}),
        Column("constant", ("constante",), required=True, low=-200, high=200, unit="dB"),
        Column("linear", ("lineair",), required=True, low=-10, high=10),
        Column("quadratic", ("kwadratisch",), low=-0.2, high=0.2),
        Column("threshold", ("drempel",), low=0, high=100, unit="dB"),
        Column("status", (), "text"),
    ),
)
# The layer to whose sound a layer's own may belong (bijlage IVc 1.3), and what it is then.
PARTS_OF_OTHERS = {"industry": ("rails", Phrase("standing trains")), "rails": ("roads", Phrase("trams in a road"))}
# A conversion rises with the level here, and stays this close to it; anything else is a slip.
USUAL_LEVEL, LARGEST_SHIFT = 60.0, 40.0
# A point this close to a building is on its facade.
ON_FACADE = 0.5


class Conversion(NamedTuple):
    """L* = constant + linear·L + quadratic·L², for a source whose level L is above the threshold."""

    quantity: str
    constant: float
    linear: float
    quadratic: float
    threshold: float

    def weighted(self, level: Any) -> Any:
        return self.constant + level * (self.linear + self.quadratic * level)

    def slope(self, level: Any) -> Any:
        return self.linear + 2 * self.quadratic * level


@dataclass(frozen=True)
class Cumulation:
    conversions: dict[str, Conversion]
    origin: str
    notes: Notes
    counted_as: dict[str, str] = field(default_factory=dict)  # layers that are part of another kind of source
    areas: dict[str, shapely.STRtree] = field(default_factory=dict)  # a source that has these counts only in them

    def require(self, layers: Iterable[str]) -> None:
        sources = dict.fromkeys(self.counted_as.get(layer, layer) for layer in layers)
        if missing := [name for name in sources if name not in self.conversions]:
            raise InputError(
                tr(
                    "{origin}: has no row for {missing}. Add it, or leave that source out.",
                    origin=self.origin,
                    missing=tr(" and ").join(missing),
                )
            )

    def level(
        self, energies: Mapping[str, Array], given: Mapping[str, Array] | None = None, points: Array | None = None
    ) -> Array:
        """Lcum from each layer's energies [point, period], and from levels that are `given`; -inf for silence.

        With `points`, a source counts only in its attention areas.
        """
        self.require([*energies, *(given or {})])
        by_source: dict[str, Array] = {}
        for layer, values in energies.items():
            source = self.counted_as.get(layer, layer)
            by_source[source] = by_source.get(source, 0) + values
        if points is not None:
            xy = np.column_stack((points["x"], points["y"]))
            for source in by_source.keys() & self.areas.keys():
                by_source[source] = by_source[source] * (last_covering(self.areas[source], xy) >= 0)[:, None]
        levels = {
            name: letmaal(decibels(values)) if self.conversions[name].quantity == "letmaal" else lden(values)
            for name, values in by_source.items()
        }
        return decibels(
            np.sum([self._energy(name, level) for name, level in {**levels, **(given or {})}.items()], axis=0)
        )

    def _energy(self, source: str, level: Array) -> Array:
        conversion = self.conversions[source]
        counts = level > conversion.threshold
        level = np.where(counts, level, USUAL_LEVEL)
        if np.any(conversion.slope(level) < 0):
            turn = -conversion.linear / (2 * conversion.quadratic)
            text = tr(
                "The conversion for {source} turns at {turn:.1f} dB, and is used where less sound gives more.",
                source=source,
                turn=turn,
            )
            remedy = tr("Give a threshold, below which the source does not count.")
            self.notes.add("warning", "conversion-turns", text, remedy, self.origin)
        return np.where(counts, energy(conversion.weighted(level)), 0.0)


def cumulation_for(
    model: Model, settings: Settings, layers: Iterable[str], receivers: pd.DataFrame | None = None
) -> Cumulation | None:
    """The table that the settings name, if any, checked for these layers and for the receivers' own levels."""
    given = [] if receivers is None else list(given_levels(receivers))
    for name in given:
        use = tr("counts in lcum, but not in lden") if settings.cumulation else tr("is only used with --cumulation")
        model.notes.add("info", "given-level", tr("The receivers' column {name} {use}.", name=name, use=use))
    if settings.cumulation is None:
        return None
    cumulation = replace(read_cumulation(settings.cumulation, model.notes), counted_as=_counted_as(model, settings))
    cumulation.require([*layers, *given])
    sources = {layer: cumulation.counted_as.get(layer, layer) for layer in USUAL_KINDS if layer in model}
    return replace(cumulation, areas=_attention_areas(model, dict.fromkeys(sources.values())))


def _attention_areas(model: Model, sources: Iterable[str]) -> dict[str, shapely.STRtree]:
    """Where each source counts by Bkl art. 3.38(3): in its areas, and all round the buildings that reach into them."""
    notes, found = model.notes, {}
    areas = model.layers.get("attention_areas", pd.DataFrame({"id": [], "origin": []}))
    kinds = texts(areas, "source")
    text, remedy = tr("Does not say whose attention area it is."), tr("Give one of: {kinds}.", kinds=", ".join(KINDS))
    notes.about(areas, kinds == "", "error", "no-kind", text, remedy, "source")
    notes.raise_errors()
    for source in sources:
        own = np.array([KINDS[kind].layer == source for kind in kinds], dtype=bool)
        if not own.any():
            text = tr(
                "In lcum the {source} count everywhere; Bkl art. 3.38 asks for them only in their attention area.",
                source=source,
            )
            notes.add("assumption", "cumulated-everywhere", text, tr("Give that area in the layer attention_areas."))
            continue
        named = set(texts(model[source], "source_kind")) - {""} if source in model else set()
        if len(named | set(kinds[own])) > 1:
            text = tr(
                "The {source} are of several kinds; in lcum all count wherever one of them has an attention area.",
                source=source,
            )
            notes.add("warning", "cumulated-kinds", text, tr("Give the area of each, or compute the kinds apart."))
        shapes = shapely.force_2d(np.asarray(model["attention_areas"].geometry.values)[own])
        if "buildings" in model:
            footprints = model["buildings"].geometry
            reached = np.unique(footprints.sindex.query(shapely.boundary(shapes), "intersects")[1])
            shapes = np.append(shapes, shapely.buffer(np.asarray(footprints.values)[reached], ON_FACADE))
        shapely.prepare(shapes)
        found[source] = shapely.STRtree(shapes)
    return found


def _counted_as(model: Model, settings: Settings) -> dict[str, str]:
    """The layers that are wholly part of another kind of source: by `source_kind`, or by the kind of the input."""
    kind, counted_as = kind_of(model, settings), {}
    for layer, (host, what) in PARTS_OF_OTHERS.items():
        if layer not in model:
            continue
        named = texts(model[layer], "source_kind")
        if kind is not None:
            may_be_part = is_light_rail(model) if layer == "rails" else "sites" not in model
            named = np.where((named == "") & may_be_part, kind.name, named)
        is_part = np.isin(named, [name for name, own in KINDS.items() if own.layer == host])
        if is_part.all():
            counted_as[layer] = host
            text = tr(
                "The layer {layer} is cumulated as {what}, with the conversion for {host}.",
                layer=layer,
                what=what,
                host=host,
            )
            model.notes.add("assumption", "cumulated-as", text)
        else:
            text = tr(
                "Belongs to the {host}, but is cumulated as {layer} with the rest of its layer.", host=host, layer=layer
            )
            remedy = tr("Compute the {what} apart to convert them as {host}.", what=what, host=host)
            model.notes.about(model[layer], is_part, "warning", "cumulated-as", text, remedy, "source_kind")
    return counted_as


def given_levels(receivers: pd.DataFrame) -> dict[str, Array]:
    """The levels at receivers of the sources that are not computed here; NaN where there is none."""
    levels = {name: numbers(receivers, name) for name in GIVEN_SOURCES}
    return {name: level for name, level in levels.items() if not np.isnan(level).all()}


def table_path(name: str | Path) -> Path:
    """The file that a name stands for."""
    if plain(name) == plain(DRAFT):
        return DRAFT_TABLE
    if not Path(name).suffix:
        raise InputError(
            tr(
                "'{name}' is no cumulation table. Give a .csv or .xlsx file, or {draft} for the 2019 draft's.",
                name=name,
                draft=DRAFT,
            )
        )
    with Files(Notes()) as files:
        return files.use(Path(name))


def read_cumulation(name: str | Path, notes: Notes) -> Cumulation:
    with Files(notes) as files:
        table, *others = files.tables(table_path(name))
        if others:
            notes.add(
                "warning", "first-table", tr("Only this first table is used for cumulation."), origin=table.origin
            )
        rows = checked_layer(table.read(notes), TABLE, table.origin, notes)
    notes.raise_errors()
    if not len(rows):
        raise InputError(tr("{origin}: has no rows. Add one for each kind of source.", origin=table.origin))
    twice = rows["source"].duplicated(keep=False)
    notes.about(
        rows, twice, "error", "source-twice", tr("Has the same source as another row."), tr("Keep one."), "source"
    )
    unnamed = texts(rows, "quantity") == ""
    notes.about(rows, unnamed, "assumption", "cumulation-lden", tr("Converts from Lden."), "", "quantity")
    terms = [numbers(rows, column, default=0.0) for column in ("constant", "linear", "quadratic")]
    conversions = list(
        map(Conversion, texts(rows, "quantity", "lden"), *terms, numbers(rows, "threshold", default=-np.inf))
    )
    odd = [
        own.slope(USUAL_LEVEL) <= 0 or abs(own.weighted(USUAL_LEVEL) - USUAL_LEVEL) > LARGEST_SHIFT
        for own in conversions
    ]
    text = tr(
        "Does not rise at {usual_level:g} dB, or shifts that level by more than {largest_shift:g} dB.",
        usual_level=USUAL_LEVEL,
        largest_shift=LARGEST_SHIFT,
    )
    notes.about(rows, odd, "error", "odd-conversion", text, tr("Check L* = constant + linear·L + quadratic·L²."))
    notes.raise_errors()
    for status in dict.fromkeys(texts(rows, "status")):
        if status:
            remedy = tr("For a decision, take the coefficients from art. 3.25 of the Omgevingsregeling.")
            notes.add(
                "provisional", "cumulation-status", tr("Its status is: {status}.", status=status), remedy, table.origin
            )
    return Cumulation(dict(zip(rows["source"], conversions, strict=True)), table.origin, notes)
