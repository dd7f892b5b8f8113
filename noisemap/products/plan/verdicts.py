"""The test of Bkl art. 5.78t to 5.78x, and the quiet side: per point, facade, dwelling and building."""

from collections.abc import Iterator
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.model.acoustics import Array
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.model import numbers, texts
from noisemap.products.noise_map.limits import values_of
from noisemap.products.plan.levels import suffix_of
from noisemap.products.plan.site import TERMS, Site
from noisemap.products.rounding import whole_decibels
from noisemap.products.uses import OTHER

# From good to bad.
VERDICTS = ("not_sensitive", "meets_standard", "meets_limit", "by_exception", "exception_claimed", "over_limit")
NOT_SENSITIVE, MEETS_STANDARD, MEETS_LIMIT, BY_EXCEPTION, EXCEPTION_CLAIMED, OVER_LIMIT = range(len(VERDICTS))
# Bkl art. 5.78v, 5.78w and 5.78x.
ALLOWANCE = 5.0
INDICATORS = {"all": "Lden", "day_evening": "Lde", "day": "Lday"}
TEST_COLUMNS = [
    *("building_id", "source", "in_attention_area", "indicator", "level_rounded", "standard_value", "limit_value"),
    *("exception", "allowed_level", "verdict"),
]


class Rule(NamedTuple):
    """The values for the level in one column."""

    kind: Kind
    column: str
    standard: float
    limit: float

    def allowed(self, exception: Array) -> Array:
        """The limit with the exception that is claimed. That for seaports concerns industry only."""
        raising = ("replacement", "change_of_use", *["seaport"] * (self.kind.layer == "industry"))
        return self.limit + ALLOWANCE * np.isin(exception, raising)

    def grades(self, points: pd.DataFrame) -> Array:
        """Indexes of VERDICTS. Silence meets the standard value."""
        level, exception = whole_decibels(points[self.column]), texts(points, "exception")
        cases = {
            NOT_SENSITIVE: texts(points, "use") == OTHER,
            MEETS_STANDARD: ~(level > self.standard),
            MEETS_LIMIT: level <= self.limit,
            BY_EXCEPTION: level <= self.allowed(exception),
            EXCEPTION_CLAIMED: exception == "other",
        }
        return np.select(list(cases.values()), list(cases), OVER_LIMIT)


def rules_of(kind: Kind) -> Iterator[Rule]:
    for name, (standard, _, limit) in values_of(kind).items():
        yield Rule(kind, name.replace("lden", "level") + suffix_of(kind), standard, limit)


class Assessment:
    """Each table has the highest levels and the worst verdict of the points that a row stands for."""

    def __init__(
        self, site: Site, kinds: list[Kind], points: gpd.GeoDataFrame, inside: dict[Kind, Array], quiet: float | None
    ) -> None:
        self._site, self._inside, self._quiet = site, inside, quiet
        self._rules = [rule for kind in kinds for rule in rules_of(kind)]
        self._levels = [name for name in points if name.startswith(("lden", "lday", "leve", "lnight", "lcum"))]
        self._ids = {"building_id": texts(site.units, "id")[points["unit"]]}
        if len(site.dwellings):
            self._ids["dwelling_id"] = np.array([*texts(site.dwellings, "id"), None])[points["dwelling"]]
        least = np.where(points["use"] == OTHER, NOT_SENSITIVE, MEETS_STANDARD)
        grade = np.max([least, *(rule.grades(points) for rule in self._rules)], axis=0)
        self._points = points.assign(**self._ids, indicator=points["hours"].map(INDICATORS), grade=grade)
        self._on_walls = self._points[self._points["facade"].notna()]

    def _worst(self, points: pd.DataFrame, *keys: str) -> pd.DataFrame:
        return points.groupby(list(keys))[[*self._levels, "grade"]].max()

    def _judged(self, rows: pd.DataFrame, *leading: str) -> pd.DataFrame:
        """The columns `leading`, the levels and the verdict, which is empty for a row without points."""
        shown = [name for name in self._levels if name not in ("lday", "levening", "lnight", "level")]
        judged = rows.filter([*leading, *self._levels, "geometry"])
        judged = judged.astype({name: "Int64" for name in ("facade", "storey", "storeys") if name in judged})
        rounded = {f"{name}_rounded": whole_decibels(rows[name]) for name in shown}
        return judged.assign(**rounded, verdict=rows["grade"].map(dict(enumerate(VERDICTS))))

    def points(self) -> gpd.GeoDataFrame:
        return self._judged(self._points, *self._ids, "facade", "facing", "storey", "height", "length", "indicator")

    def facades(self) -> pd.DataFrame:
        """A row for each facade and storey of a building or dwelling."""
        keys = ["unit", "dwelling", "facade", "storey"]
        places = self._on_walls.groupby(keys).agg(
            dict.fromkeys([*self._ids, "facing", "indicator"], "first") | {"height": "mean", "length": "sum"}
        )
        rows = places.join(self._worst(self._on_walls, *keys)).reset_index()
        return self._judged(rows, *self._ids, "facade", "facing", "storey", "height", "length", "indicator")

    def open_places(self) -> pd.DataFrame:
        """A row for each height over a plot, pitch or berth, with the percentage of its points that meets a value."""
        points, keys = self._points[self._points["facade"].isna()], ["unit", "storey"]
        shares = {"within_standard": points["grade"] <= MEETS_STANDARD, "within_limit": points["grade"] <= MEETS_LIMIT}
        places = points.assign(**{name: 100.0 * meets for name, meets in shares.items()}).groupby(keys)
        places = places.agg(
            dict.fromkeys(["building_id", "height", "indicator"], "first") | dict.fromkeys(shares, "mean")
        )
        rows = places.join(self._worst(points, *keys)).reset_index()
        return self._judged(rows, "building_id", "storey", "height", "indicator", *shares)

    def dwellings(self) -> gpd.GeoDataFrame:
        rows = self._site.dwellings
        rows = rows.assign(building_id=texts(self._site.units, "id")[rows["unit"]])
        rows = rows.join(self._worst(self._points, "dwelling"))
        judged = self._judged(rows, "id", "name", "building_id", "storey", "storeys", *TERMS)
        return self._with_quiet_side(judged, self._sides().groupby("dwelling").min())

    def buildings(self) -> gpd.GeoDataFrame:
        """Of flats, the quietest facade is that of the dwelling or storey which is worst off."""
        site, inside, sides = self._site, self._inside, self._sides()
        units, notes = site.units, site.after.notes
        are_flats, is_drawn = numbers(units, "dwellings") > 1, units.index.isin(site.dwellings["unit"])
        text = tr("Its dwellings are not drawn, so it has a quiet side if every storey has a quiet facade.")
        guessed = are_flats & ~is_drawn & site.is_built & (self._quiet is not None)
        notes.about(units, guessed, "assumption", "quiet-per-storey", text)
        unit, dwelling, _, storey = (sides.index.get_level_values(level).to_numpy() for level in range(4))
        home = np.select([is_drawn[unit], are_flats[unit]], [dwelling, storey], 0)
        quietest = sides[home >= 0].groupby([unit[home >= 0], home[home >= 0]]).min().groupby(level=0).max()

        areas = [", ".join(kind.name for kind in inside if inside[kind][row]) for row in units.index]
        rows = units.assign(attention_areas=areas).join(self._worst(self._points, "unit"))
        own = units.columns.drop(
            ["geometry", "demolish", "storey", *["nap"] * (not units["nap"].any())], errors="ignore"
        )
        self._note_claims(rows)
        return self._with_quiet_side(self._judged(rows, *own, "attention_areas"), quietest)

    def _sides(self) -> pd.Series:
        """The level of all sources on each facade and storey; minus infinity where nothing is heard."""
        return self._worst(self._on_walls, "unit", "dwelling", "facade", "storey")["level"].fillna(-np.inf)

    def _with_quiet_side(self, rows: gpd.GeoDataFrame, quietest: pd.Series) -> gpd.GeoDataFrame:
        quietest = quietest.reindex(rows.index)
        rows = rows.assign(level_quietest=quietest.replace(-np.inf, np.nan))
        if self._quiet is None:
            return rows
        is_quiet = pd.Series(whole_decibels(quietest) <= self._quiet, index=rows.index, dtype="boolean")
        return rows.assign(has_quiet_side=is_quiet.mask(quietest.isna()))

    def tests(self) -> pd.DataFrame:
        """A row for each building and kind of source, and more where its dwellings are tested differently."""
        points, tables = self._points[self._points["use"] != OTHER], [pd.DataFrame()]
        for rule in self._rules:
            own = points.assign(grade=rule.grades(points))
            if rule.column.startswith("lnight"):
                own = own[own["hours"] == "all"].assign(indicator="Lnight")
            rows = own.groupby(["unit", "building_id", "indicator", "exception"])[[rule.column, "grade"]].max()
            rows = rows.reset_index()
            rows = rows.assign(
                source=rule.kind.name,
                in_attention_area=self._inside[rule.kind][rows["unit"]],
                level_rounded=whole_decibels(rows[rule.column]),
                standard_value=rule.standard,
                limit_value=rule.limit,
                allowed_level=np.where(rows["exception"] == "none", np.nan, rule.allowed(texts(rows, "exception"))),
                exception=rows["exception"].mask(rows["exception"] == "none"),
                verdict=rows["grade"].map(dict(enumerate(VERDICTS))),
            )
            self._note_outside(rule.kind, rows["unit"][~rows["in_attention_area"] & (rows["grade"] > MEETS_STANDARD)])
            tables.append(rows.set_index("unit"))
        return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True).reindex(columns=TEST_COLUMNS)

    def _note_outside(self, kind: Kind, rows: pd.Series) -> None:
        text = tr(
            "Lies outside the attention area of the {kind}, but is above their standard value, and is tested for it.",
            kind=kind.english,
        )
        units, remedy = self._site.units, tr("Check that the area is complete and belongs to these sources.")
        self._site.after.notes.about(units, units.index.isin(rows), "warning", "outside-area", text, remedy)

    def _note_claims(self, units: pd.DataFrame) -> None:
        def with_grade(grade: int) -> Array:
            return units.index.isin(self._points["unit"][self._points["grade"] == grade])

        notes = self._site.after.notes
        text = tr("Stays within the limit only by the exception that is claimed, whose conditions are not checked.")
        notes.about(units, with_grade(BY_EXCEPTION), "assumption", "exception", text, "", "exception")
        text = tr("Is above the limit, and claims an exception that cannot be tested by a level.")
        remedy = tr("Give its grounds in the decision (Bkl art. 5.78o, 5.78y or 5.78aa).")
        notes.about(units, with_grade(EXCEPTION_CLAIMED), "warning", "exception", text, remedy, "exception")
