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
from noisemap.model.settings import Settings
from noisemap.products.noise_map.limits import values_of
from noisemap.products.plan.levels import Sources, suffix_of
from noisemap.products.plan.site import Site
from noisemap.products.rounding import whole_decibels
from noisemap.products.uses import OTHER

# From good to bad.
VERDICTS = ("not_sensitive", "meets_standard", "meets_limit", "by_exception", "exception_claimed", "over_limit")
NOT_SENSITIVE, MEETS_STANDARD, MEETS_LIMIT, BY_EXCEPTION, EXCEPTION_CLAIMED, OVER_LIMIT = range(len(VERDICTS))
# Bkl art. 5.78v, 5.78w and 5.78x.
ALLOWANCE = 5.0
INDICATORS = {"all": "Lden", "day_evening": "Lde", "day": "Lday"}


class Test(NamedTuple):
    kind: Kind
    column: str
    standard: float
    limit: float

    def allowed(self, exception: Array) -> Array:
        """The limit with the exception that is claimed. That for seaports concerns industry only."""
        raising = ("replacement", "change_of_use", *["seaport"] * (self.kind.layer == "industry"))
        return self.limit + ALLOWANCE * np.isin(exception, raising)

    def grades(self, levels: Array, units: pd.DataFrame) -> Array:
        """Indexes of VERDICTS, for levels that each have their row of `units`. Silence meets the standard value."""
        level, exception = whole_decibels(levels), texts(units, "exception")
        cases = {
            NOT_SENSITIVE: texts(units, "use") == OTHER,
            MEETS_STANDARD: ~(level > self.standard),
            MEETS_LIMIT: level <= self.limit,
            BY_EXCEPTION: level <= self.allowed(exception),
            EXCEPTION_CLAIMED: exception == "other",
        }
        return np.select(list(cases.values()), list(cases), OVER_LIMIT)


def _tests_of(kind: Kind) -> Iterator[Test]:
    for name, (standard, _, limit) in values_of(kind).items():
        yield Test(kind, name.replace("lden", "level") + suffix_of(kind), standard, limit)


class Assessment:
    """`points`, `facades`, `dwellings` and `buildings` have the highest levels and the worst verdict of each.

    `tests` has a row for each building and kind of source.
    """

    def __init__(
        self, site: Site, sources: Sources, points: gpd.GeoDataFrame, inside: dict[Kind, Array], settings: Settings
    ) -> None:
        self._units, self._quiet = site.units, settings.quiet_side
        self._tests = [test for kind in sources.kinds for test in _tests_of(kind)]
        self._levels = [name for name in points if name.startswith(("lden", "lday", "leve", "lnight", "lcum"))]
        ids = {"building_id": texts(site.units, "id")[points["unit"]]}
        if len(site.dwellings):
            ids["dwelling_id"] = np.array([*texts(site.dwellings, "id"), None])[points["dwelling"]]
        points = gpd.GeoDataFrame(pd.concat([pd.DataFrame(ids), points], axis=1), crs=points.crs)

        by_facade = points.groupby(["unit", "dwelling", "facade", "storey"], dropna=False)
        facades = by_facade[[*ids, "facing"]].first().join(by_facade[["height", *self._levels]].max())
        facades = facades.join(by_facade["length"].sum(min_count=1)).reset_index()
        self.points, self.facades = (
            self._judged(rows).drop(columns=["unit", "dwelling"]) for rows in (points, facades)
        )
        self.facades = self.facades[[*ids, *self.facades.columns.drop(list(ids))]]

        areas = [", ".join(kind.name for kind in inside if inside[kind][row]) for row in site.units.index]
        own = site.units.assign(unit=site.units.index, attention_areas=areas)
        own = own.join(points.groupby("unit")[self._levels].max()).join(self._sides(facades, site))
        self.buildings = self._finished(own)
        own = site.dwellings.filter(["id", "name", "storey", "storeys", "unit", "geometry"])
        own = own.assign(building_id=texts(site.units, "id")[own["unit"]])
        own = own.join(points.groupby("dwelling")[self._levels].max())
        self.dwellings = self._finished(
            own.assign(level_quietest=_side_levels(facades).groupby(facades["dwelling"]).min())
        )
        self.tests = self._by_kind(inside)
        self._note_claims(site)

    def _judged(self, rows: pd.DataFrame) -> pd.DataFrame:
        units = self._units.iloc[rows["unit"]]
        least = np.where(texts(units, "use") == OTHER, NOT_SENSITIVE, MEETS_STANDARD)
        grade = np.max([least, *(test.grades(rows[test.column].to_numpy(), units) for test in self._tests)], axis=0)
        shown = [name for name in self._levels if name not in ("lday", "levening", "lnight", "level")]
        rounded = {f"{name}_rounded": whole_decibels(rows[name]) for name in shown}
        return rows.assign(**rounded, verdict=np.array(VERDICTS, dtype=object)[grade])

    def _sides(self, facades: pd.DataFrame, site: Site) -> pd.Series:
        """The level on the quietest facade. Of flats, that of the storey or dwelling which is worst off."""
        level, unit = _side_levels(facades), facades["unit"].to_numpy()
        are_flats = numbers(site.units, "dwellings") > 1
        is_drawn = site.units.index.isin(site.dwellings["unit"])
        text = tr("Its dwellings are not drawn, so it has a quiet side if every storey has a quiet facade.")
        guessed = are_flats & ~is_drawn & site.is_built & (self._quiet is not None)
        site.after.notes.about(site.units, guessed, "assumption", "quiet-per-storey", text)
        home = np.select([is_drawn[unit], are_flats[unit]], [facades["dwelling"], facades["storey"]], 0)
        quietest = level[home >= 0].groupby([unit[home >= 0], home[home >= 0]]).min()
        return quietest.groupby(level=0).max().rename("level_quietest")

    def _finished(self, rows: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """A row without points gets no verdict."""
        quietest, judged = rows["level_quietest"], self._judged(rows)
        has_points = quietest.notna() | rows["lden"].notna()
        judged = judged.assign(
            verdict=judged["verdict"].where(has_points), level_quietest=quietest.replace(-np.inf, np.nan)
        )
        if self._quiet is not None:
            is_quiet = pd.Series(whole_decibels(quietest) <= self._quiet, index=rows.index, dtype="boolean")
            judged["has_quiet_side"] = is_quiet.mask(quietest.isna())
        return judged.drop(columns=["unit", "nap", "demolish"], errors="ignore")

    def _by_kind(self, inside: dict[Kind, Array]) -> pd.DataFrame:
        units, has_points, tables = self._units, self.buildings["verdict"].notna(), []
        for test in self._tests:
            at_night, level = test.column.startswith("lnight"), self.buildings[test.column].to_numpy()
            rows = {
                "building_id": units["id"],
                "source": test.kind.name,
                "in_attention_area": inside[test.kind],
                "indicator": "Lnight" if at_night else units["hours"].map(INDICATORS),
                "level_rounded": whole_decibels(level),
                "standard_value": test.standard,
                "limit_value": test.limit,
                "exception": units["exception"].where(units["exception"] != "none"),
                "allowed_level": test.allowed(texts(units, "exception")),
                "verdict": np.array(VERDICTS, dtype=object)[test.grades(level, units)],
            }
            tables.append(pd.DataFrame(rows)[has_points & ((units["hours"] == "all") | (not at_night))])
        if not tables:
            return pd.DataFrame(columns=["building_id", "source", "in_attention_area", "level_rounded", "verdict"])
        return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)

    def _note_claims(self, site: Site) -> None:
        verdict, notes = self.buildings["verdict"], site.after.notes
        text = tr("Stays within the limit only by the exception that is claimed, whose conditions are not checked.")
        notes.about(site.units, verdict == VERDICTS[BY_EXCEPTION], "assumption", "exception", text, "", "exception")
        text = tr("Is above the limit, and claims an exception that cannot be tested by a level.")
        remedy = tr("Give its grounds in the decision (Bkl art. 5.78o, 5.78y or 5.78aa).")
        notes.about(
            site.units, verdict == VERDICTS[EXCEPTION_CLAIMED], "warning", "exception", text, remedy, "exception"
        )


def _side_levels(facades: pd.DataFrame) -> pd.Series:
    """Minus infinity for a facade that hears nothing, and NaN on a plot."""
    return facades["level"].fillna(-np.inf).where(facades["facade"].notna())
