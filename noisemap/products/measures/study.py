"""One cluster: its budget, and each variant by the full calculation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import numbers, texts
from noisemap.model.notes import Note, Notes
from noisemap.products.measures.dwellings import Dwellings
from noisemap.products.measures.law import DAMPER, TWO_LAYER, Budget, Outcome
from noisemap.products.measures.levels import Calculator
from noisemap.products.measures.lines import Frontage
from noisemap.products.measures.pricing import Priced, Pricing
from noisemap.products.measures.situations import NEW, Variant, beside, is_fast, joined, split
from noisemap.products.rounding import whole_decibels

# Bijlage IVj, table 1, in metres per track.
SHORTEST_DAMPERS = 50.0
# D counts from the nearest rail, and our lines lie between the rails.
GAUGE = 1.435


@dataclass
class Tested:
    """`levels` are unrounded and for each point. `roles` say why it is listed."""

    variant: Variant
    priced: Priced
    levels: Array
    outcome: Outcome
    notes: list[Note]
    name: str = ""
    roles: list[str] = field(default_factory=list)

    @property
    def merit(self) -> tuple[float, float]:
        return self.outcome.reduction, -round(self.outcome.points, 3)

    @property
    def pays(self) -> bool:
        return self.outcome.passes and self.outcome.reduction > 0


@dataclass
class Study:
    """`without` is the unrounded level at each point without measures."""

    name: str
    dwellings: Dwellings
    without: Array
    budget: Budget
    frontage: Frontage
    calculator: Calculator
    pricing: Pricing
    listed: list[Tested] = field(default_factory=list)

    @property
    def notes(self) -> Notes:
        return self.calculator.situations.model.notes

    @property
    def best(self) -> Tested | None:
        """Of the variants that pass, the cheapest with the largest reduction."""
        return max((tested for tested in self.listed if tested.pays), key=lambda tested: tested.merit, default=None)

    def per_dwelling(self, levels: Array) -> Array:
        return whole_decibels(levels[self.dwellings.loudest(levels)])

    def priced(self, variant: Variant, notes: Notes | None = None) -> Priced:
        situation = self.calculator.situations.with_variant(variant)
        return self.pricing.of(situation, self.frontage.reach, Notes() if notes is None else notes)

    def existing_screens(self) -> gpd.GeoDataFrame:
        """With the `measure_points` that they cost this cluster."""
        elsewhere = split(self.calculator.situations.existing.screens, self.frontage.reach.between)[1]
        return joined(self.priced(Variant()).screens, elsewhere.assign(measure_points=0.0))

    def tested(self, variant: Variant, step: str) -> Tested:
        situation, priced = self.calculator.situations.with_variant(variant), self.priced(variant)
        levels, notes = self.without, []
        if situation.has_measures:
            levels, side = self.calculator.levels(situation, self.dwellings.points, step)
            notes = list(side.notes)
        outcome = self.budget.outcome(priced.points, self.per_dwelling(levels), priced.builds_a_screen)
        return Tested(variant, priced, levels, outcome, notes)

    def list_given(self, own: Mapping[str, Variant]) -> None:
        """The existing measures alone, and the user's variants."""
        step = tr("Computing a variant for cluster {name}", name=self.name)
        self.add(self.tested(Variant(), step), "existing_measures", "00" if "0" in own else "0")
        for name, variant in own.items():
            self.add(self.tested(variant, step), "own_variant", name)

    def add(self, tested: Tested, role: str, name: str = "") -> None:
        """List it, and tell what there is to say about it."""
        tested.roles.append(role)
        if not any(tested is other for other in self.listed):
            taken = {other.name for other in self.listed}
            tested.name = name or next(own for number in count(1) if (own := f"S{number}") not in taken)
            self.listed.append(tested)
            # The parts of a rail that was cut for dampers share its id on purpose.
            grave = [note for note in tested.notes if note.severity in ("warning", "provisional")]
            self.tell([note for note in grave if note.code != "shared-rail-id"])
            self.check(tested.variant)
            self._note_conditions(tested)

    def check(self, variant: Variant) -> None:
        """Tell what there is to say about its points."""
        self.priced(variant, found := Notes())
        self.tell(list(found))

    def tell(self, notes: list[Note]) -> None:
        """Variants share most of their features, and so most of their notes."""
        told = {(note.code, note.origin, feature) for note in self.notes for feature in note.features or ("",)}
        self.notes.extend(
            [note for note in notes if any((note.code, note.origin, own) not in told for own in note.features or ("",))]
        )

    def _note_conditions(self, tested: Tested) -> None:
        """Those of bijlage IVj that the input can show."""
        new = tested.priced.treated
        new = new[texts(new, "state") == NEW]
        measure = texts(new, "measure")
        if (measure == TWO_LAYER).any():
            slow = (measure == TWO_LAYER) & ~is_fast(new)
            text = tr("Gets two-layer porous asphalt, which annex IVj allows only above 70 km/h.")
            self.notes.about(new, slow, "warning", "measure-condition", text)
        if (measure == DAMPER).any():
            every = tested.priced.treated
            lines = shapely.force_2d(every.geometry.to_numpy())
            runs = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapely.get_parts(lines))))
            least = max(SHORTEST_DAMPERS, 2 * self.frontage.nearest - GAUGE)
            short = shapely.multilinestrings(runs[shapely.length(runs) < least - 0.5])
            text = tr(
                "Gets dampers over less than {length:.0f} m, which annex IVj asks of each track at this distance.",
                length=least,
            )
            which = shapely.dwithin(
                short, shapely.line_interpolate_point(new.geometry.to_numpy(), 0.5, normalized=True), 0.01
            )
            self.notes.about(new, which, "warning", "measure-condition", text)

    def note_obstacles(self, tested: Tested) -> None:
        """What a searched screen runs through."""
        model, screens = self.calculator.situations.model, tested.variant.screens
        text = tr("The best screen of cluster {name} runs through or across it.", name=self.name)
        remedy = tr("Check that it can be built there, or give another line with --screen-lines.")
        for layer in ("buildings", "roads", "rails"):
            if layer in model and screens is not None:
                met = model[layer].sindex.query(screens.geometry.to_numpy(), "intersects")[1]
                self.notes.about(model[layer], model[layer].index.isin(met), "warning", "in-the-way", text, remedy)

    def replaced(self, tested: Tested) -> tuple[float, float]:
        """The metres of existing screen that it replaces, and their least known age (Bkl art. 3.49(4))."""
        new, old = tested.variant.screens, self.calculator.situations.existing.screens
        if new is None or not len(new) or not len(gone := split(old, beside(new.geometry.to_numpy()))[0]):
            return 0.0, np.nan
        return float(gone.length.sum()), float(np.fmin.reduce(numbers(gone, "age_years")))
