"""The search for a cluster's measure: score every variant, and verify the promising ones in full."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.engine.progress import report
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import numbers, texts
from noisemap.model.settings import Settings
from noisemap.products.measures import search
from noisemap.products.measures.law import DAMPER, LEAST_DECREASE, THIN_LAYER, TWO_LAYER
from noisemap.products.measures.lines import ABSORPTION, MOST_PIECES, ScreenLine, drawn_line
from noisemap.products.measures.own_variants import refuse_crossing
from noisemap.products.measures.paths import Layout, sorted_energies
from noisemap.products.measures.situations import NEW, Treatment, Variant, can_take, is_fast, split
from noisemap.products.measures.study import Study, Tested

# With more points than this, the search starts from those that are a dwelling's loudest behind some screen.
ALL_POINTS_UP_TO = 60
MOST_ROUNDS = 3
# A goal gets a verification for each of these: the dB of room that its candidates must have while none has held.
MARGINS = (0.0, 0.0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)
# Shares of the best variant's points, at which the front is verified too. They are examples and decide nothing.
CHEAPER = (0.85, 0.6)


class Goal(NamedTuple):
    """`allowed` gives the variants that seem to qualify, given a margin; `holds` judges a verified one."""

    allowed: Callable[[float], Array]
    holds: Callable[[Tested], bool]
    is_cheapest: bool = False
    tries: int = len(MARGINS)


class Search:
    def __init__(self, study: Study, line: ScreenLine, heights: Array) -> None:
        self.study, self.line, self.heights = study, line, np.array([0.0, *sorted(set(heights))])
        self.treatments = list(self._treatments())
        self.shapes = search.shapes(line.count, len(self.heights) - 1)
        self._sums = search.summing(self.shapes, len(self.heights), line.count + 1)
        by_piece = np.array([np.zeros(line.count), *map(line.points, self.heights[1:])])
        self._options = [study.priced(Variant(treatments=own)) for own in self._choices]
        added = search.screen_points(self._sums, by_piece)
        self._points = np.add.outer([own.points for own in self._options], added)
        self._has_screen = added != 0
        self._verified: dict[int, Tested] = {0: study.listed[0]}

    @property
    def _choices(self) -> list[tuple[Treatment, ...]]:
        return [(), *((own,) for own in self.treatments)]

    def variant(self, index: int) -> Variant:
        option, shape = divmod(index, len(self.shapes))
        heights = search.profile(self.shapes[shape], self.heights, self.line.count)
        return Variant(self.line.screens(heights, self.study.name), self._choices[option])

    def run(self) -> None:
        """Lists the chosen variants in the study.

        Leaving out points only flatters a variant. So if no verification finds a louder point than those that were
        scored, the choice among the scored ones holds for all.
        """
        owner, used, added = self.study.dwellings.owner, np.zeros(0, dtype=int), self._first_points()
        parts: list[Array] = []
        for _ in range(MOST_ROUNDS):
            parts.append(self._sampled(added))
            used = np.concatenate((used, added))
            energies = list(np.concatenate(parts, axis=-1))
            self.scores = search.scored(self._sums, self._points, energies, owner[used], self.study.budget)
            chosen = self._chosen()
            if not len(added := self._overlooked(used)):
                break
        for role, index in chosen.items():
            self.study.add(self._verified[index], role.split()[0])
        if (best := chosen.get("most_within_budget")) is not None and self._verified[best] is self.study.best:
            self.study.note_obstacles(self._verified[best])
            self._note_short_line(best)

    def _note_short_line(self, best: int) -> None:
        study, shape = self.study, self.shapes[best % len(self.shapes)]
        lacks = (study.per_dwelling(self._verified[best].levels) > study.budget.target).any()
        if lacks and shape["low"] and (shape["start"], shape["stop"]) == (0, self.line.count):
            text = tr(
                "The best screen of cluster {name} takes its whole line; a longer one may do more.", name=study.name
            )
            study.notes.add("warning", "line-too-short", text, tr("Give a longer line with --screen-lines."))

    def _treatments(self) -> Iterator[Treatment]:
        """The source measure that suits the traffic, over each stretch that treats more than the one before."""
        study = self.study
        sources, measure = study.calculator.situations.existing.sources, DAMPER
        if study.calculator.layer == "roads":
            near = split(
                sources[can_take(sources, Treatment("", None, is_searched=True))], study.frontage.reach.stretch
            )[0]
            if not len(near):
                return
            measure = TWO_LAYER if is_fast(near).any() else THIN_LAYER
            unknown = np.isnan(numbers(near, "paved_width", "lanes"))
            text = tr("Has no width, without which a quieter surface has no price; none is searched.")
            remedy = tr("Give the width of its pavement, or one for all with --paved-width.")
            study.notes.about(near, unknown, "warning", "no-paved-width", text, remedy, "width")
            if unknown.any():
                return
        treated = 0.0
        for area in study.frontage.stretches(measure):
            treatment = Treatment(measure, area, is_searched=True)
            length = split(sources[can_take(sources, treatment)], area)[0].length.sum()
            if length > treated + 1:
                treated = length
                yield treatment

    def _first_points(self) -> Array:
        dwellings, count, top = self.study.dwellings, self.line.count, len(self.heights) - 1
        if len(dwellings.points) <= ALL_POINTS_UP_TO:
            return np.arange(len(dwellings.points))
        found = [dwellings.loudest(self.study.without)]
        for margin, height in ((0, top), (0, (top + 1) // 2), (count // 4, (top + 1) // 2)):
            heights = np.zeros(count)
            heights[margin : count - margin] = self.heights[height]
            situation = self.study.calculator.situations.with_variant(Variant(self.line.screens(heights, "")))
            levels, _ = self.study.calculator.levels(situation, dwellings.points, tr("Finding the loudest facades"))
            found.append(dwellings.loudest(levels))
        return np.unique(np.concatenate(found))

    def _overlooked(self, used: Array) -> Array:
        """The points that gave a verified variant a higher whole level than those that were scored."""
        found = [np.zeros(0, dtype=int)]
        for tested in self._verified.values():
            scored = np.full(len(tested.levels), -1.0)
            scored[used] = tested.levels[used]
            differs = self.study.per_dwelling(scored) < self.study.per_dwelling(tested.levels)
            found.append(self.study.dwellings.loudest(tested.levels)[differs])
        return np.unique(np.concatenate(found))

    def _sampled(self, which: Array) -> Array:
        """As [source measure, height, role, node, point]. Only the longest stretch is computed."""
        calculator, line = self.study.calculator, self.line
        vertices = shapely.get_coordinates(line.line) @ np.array([1, 1j])
        layout = Layout(vertices, line.nodes, [own.area for own in self.treatments])
        choices, runs = self._choices[:1] + self._choices[1:][-1:], []
        step, expected = (
            tr("Sorting the paths of cluster {name}", name=self.study.name),
            len(choices) * len(self.heights),
        )
        report(step, 0, expected)
        for treatments in choices:
            treated = calculator.situations.with_variant(Variant(treatments=treatments))
            for height in self.heights:
                screens = calculator.situations.with_variant(Variant(line.screens(np.full(line.count, height), "")))
                model = calculator.situations.model_of(treated._replace(screens=screens.screens))
                # A path that is too weak to matter in the open may well matter beside a screen.
                with calculator.engine(model, None if height else 0.0) as engine:
                    points = calculator.placed(engine, self.study.dwellings.points[which])
                    runs.append(sorted_energies(engine, calculator.layer, points, layout))
                report(step, len(runs), expected)
        plain, quiet = np.array(runs[: len(self.heights)]), np.array(runs[-len(self.heights) :])
        return np.array(
            [quiet[:, :zones].sum(axis=1) + plain[:, zones:].sum(axis=1) for zones in range(len(self._choices))]
        )

    def _chosen(self) -> dict[str, int]:
        scores, budget = self.scores, self.study.budget
        option = np.arange(len(self._choices))[:, None]
        is_priced, is_built = np.isfinite(scores.points), self._has_screen

        def passing(among: Array | bool, margin: float) -> Array:
            decreases = (scores.decrease >= LEAST_DECREASE - 0.5 + margin) | ~self._has_screen
            return among & (scores.points < budget.points * (1 - margin / 20)) & decreases & (scores.reduction > 0)

        def paying(among: Array | bool, tries: int = 3) -> Goal:
            return Goal(partial(passing, among), lambda tested: tested.pays, tries=tries)

        standard = budget.kind.standard_value
        goals = {
            "most_within_budget": paying(True, len(MARGINS)),
            "cheapest_to_standard": Goal(
                lambda margin: is_priced & (scores.highest <= standard + 0.5 - margin),
                lambda tested: tested.outcome.highest <= standard,
                is_cheapest=True,
            ),
        }
        if self.treatments:
            goals["screen_alone"] = paying((option == 0) & is_built, len(MARGINS))
            goals["with_source_measure"] = paying((option > 0) & is_built)
            goals["source_alone"] = paying((option > 0) & ~is_built)
        chosen = {role: index for role, goal in goals.items() if (index := self._best(goal)) is not None}
        paying_ones = [index for index, tested in self._verified.items() if tested.pays]
        if paying_ones:
            chosen["most_within_budget"] = best = max(paying_ones, key=lambda index: self._verified[index].merit)
            for share in CHEAPER:
                index = self._best(paying(scores.points <= share * self._verified[best].outcome.points, 1))
                if index is not None and index not in chosen.values():
                    chosen[f"cheaper {share}"] = index
        if "cheapest_to_standard" not in chosen:
            most = self._best(Goal(lambda _: is_priced & (scores.reduction > 0), lambda _: True, tries=2))
            chosen |= {} if most is None else {"most_reduction": most}
        return chosen

    def _best(self, goal: Goal) -> int | None:
        """Verify candidates, the most promising first, until none promises more than the best that held."""
        points, reduction = self.scores.points.ravel(), self.scores.reduction.ravel()

        def merit(reduction: float, points: float) -> tuple[float, ...]:
            return (-round(points, 1),) if goal.is_cheapest else (round(reduction, 2), -round(points, 1))

        best: tuple[tuple[float, ...], int] | None = None
        tried: list[int] = []
        for margin in MARGINS[: goal.tries]:
            allowed = goal.allowed(margin if best is None else 0.0).flatten()
            allowed[tried] = False
            if not len(left := np.flatnonzero(allowed)):
                break
            if not goal.is_cheapest:
                left = left[reduction[left] == reduction[left].max()]
            left = left[points[left] == points[left].min()]
            index = int(left[np.argmin(self.scores.highest.ravel()[left].round(3))])
            if best is not None and merit(float(reduction[index]), points[index]) <= best[0]:
                break
            tried.append(index)
            if index not in self._verified:
                step = tr("Verifying a variant for cluster {name}", name=self.study.name)
                self._verified[index] = self.study.tested(self.variant(index), step)
            tested = self._verified[index]
            found = merit(tested.outcome.reduction, tested.outcome.points)
            if goal.holds(tested) and (best is None or found > best[0]):
                best = found, index
        return None if best is None else best[1]

    def front(self) -> pd.DataFrame:
        """Without and with a source measure, the variants that no cheaper one equals. None of it is verified."""
        points, reduction, size = self.scores.points.ravel(), self.scores.reduction.ravel(), len(self.shapes)
        treated = [own.treated[texts(own.treated, "state") == NEW].length.sum() for own in self._options]
        parts = []
        for first, stop in ((0, size), (size, len(points)))[: 1 + bool(self.treatments)]:
            index = first + search.front(points[first:stop], reduction[first:stop])
            option, shape = np.divmod(index, size)
            heights = np.array(
                [self.line.built(search.profile(own, self.heights, self.line.count)) for own in self.shapes[shape]]
            )
            enough = self.scores.decrease.ravel()[index] >= LEAST_DECREASE - 0.5
            columns = {
                "cluster": self.study.name,
                "measure": self.treatments[0].measure if first else "screen",
                "screen_length": ((heights > 0).sum(axis=1) * self.line.nodes[1]).round(1),
                "screen_height": heights.max(axis=1),
                "treated_length": np.round(treated, 1)[option],
                "measure_points": points[index].round(),
                "reduction": reduction[index].astype(float).round(2),
                "within_budget": points[index] < self.study.budget.points,
                "meets_5_db": pd.array(np.where(self._has_screen[shape], enough, None), dtype="boolean"),
            }
            parts.append(pd.DataFrame(columns))
        return pd.concat(parts, ignore_index=True)


def line_to_search(study: Study, drawn: gpd.GeoDataFrame | None, settings: Settings) -> ScreenLine:
    notes, absorption, line = study.notes, ABSORPTION[study.calculator.layer], study.frontage.line
    if drawn is None:
        text = tr(
            "The line of the screen is a proposal beside the source; whether it can be built there is not checked."
        )
        notes.add("assumption", "proposed-line", text, tr("Give your own with --screen-lines."))
    else:
        refuse_crossing(drawn, np.ones(len(drawn), dtype=bool), study.pricing.tree, notes)
        text = tr("Does not join the other lines of cluster {name}, which is searched along one line.", name=study.name)
        remedy = tr("Join them, or make a cluster for each.")
        joined_up = drawn_line(drawn)
        notes.about(drawn, joined_up is None, "error", "broken-line", text, remedy)
        notes.raise_errors()
        line, absorption = joined_up, float(numbers(drawn, "absorption", default=absorption).mean())
    if drawn is None or np.isnan(numbers(drawn, "absorption")).any():
        text = tr("The searched screen has an absorption of {absorption:g}.", absorption=absorption)
        notes.add("assumption", "new-absorption", text, tr("Choose with the column 'absorption' of --screen-lines."))
    if line.length > MOST_PIECES * settings.screen_step:
        text = tr(
            "The line of cluster {name} is long, and is searched in steps of {step:.0f} m.",
            name=study.name,
            step=line.length / MOST_PIECES,
        )
        notes.add("assumption", "longer-steps", text)
    return ScreenLine(line, settings.screen_step, absorption, study.pricing, study.existing_screens())
