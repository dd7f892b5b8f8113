"""From a table of measurements to results: a sheet for each item, and what they come to together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.methods.measured import long_term, railways, receiver, shooting, surfaces, turbines
from noisemap.methods.measured.sheet import FAILED, MET, NOT_GIVEN, Sheet, total_level
from noisemap.methods.measured.source_power import source_power
from noisemap.model.acoustics import BANDS, PERIODS
from noisemap.model.industry_layers import INDUSTRY_BANDS
from noisemap.model.language import number, tr, tr_count
from noisemap.model.layers import LAYERS
from noisemap.model.measured_tables import SURVEY
from noisemap.model.model import Model, texts
from noisemap.model.notes import InputError, Notes
from noisemap.model.settings import Settings
from noisemap.products.activity_levels import assessed, letmaal
from noisemap.products.measured import computed
from noisemap.products.result import Result

Found = TypeVar("Found")
Tables = dict[str, pd.DataFrame]
RATED, PEAKS = ([f"{level}_{period}" for period in PERIODS] for level in ("lar_lt", "lamax"))


@dataclass
class Study:
    """The rows of one table, and the model of the same place if there is one."""

    rows: pd.DataFrame
    notes: Notes
    settings: Settings
    model: Model | None = None
    sheets: list[Sheet] = field(default_factory=list)

    def each(self, work: Callable[[Sheet], Found], *keys: str, bands: Sequence[int] = INDUSTRY_BANDS) -> list[Found]:
        """The work on a sheet for each combination of `keys`."""
        if "item" in keys and (lone := self.rows["item"] == "").any():
            text, remedy = tr("Has no id, and counts as a source of its own."), tr("Give repeats the same id.")
            self.notes.about(self.rows, lone & (len(lone) > 1), "warning", "no-id", text, remedy)
            self.rows = self.rows.assign(item=self.rows["item"].mask(lone, self.rows["id"]))
        parts = zip(*(texts(self.rows, key) for key in keys), strict=True)
        names = [" / ".join(str(word) for word in words if word) for words in parts]
        found = []
        for name, rows in self.rows.groupby(np.array(names), sort=False):
            self.sheets.append(Sheet(str(name), rows, self.notes, tuple(bands)))
            with self.notes.collecting():
                found.append(work(self.sheets[-1]))
        self.notes.raise_errors()
        return found

    def as_one(self, name: str) -> None:
        """Without ids, all rows are one item."""
        self.rows = self.rows.assign(item=self.rows["item"].replace("", name))

    def fill_down(self, *names: str) -> None:
        self.rows = self.rows.assign(**{name: self.rows[name].ffill() for name in names if name in self.rows})


def measurement_results(kind: str, study: Study) -> Result:
    """The tables of a kind, the main one first, with the `given`, the `working` and the `conditions` of every sheet."""
    if kind not in ("lden", "surface") or "rail" in texts(study.rows, "source"):
        text = tr("This method is known from a draft of 2019, and is not confirmed against the annex in force.")
        study.notes.add("provisional", "measured-draft", text)
    tables = KINDS[kind](study)
    conditions = pd.DataFrame([row for sheet in study.sheets for row in sheet.conditions], columns=_CONDITION_COLUMNS)
    counts = {status: int((conditions["status"] == status).sum()) for status in (MET, FAILED, NOT_GIVEN)}
    if counts[NOT_GIVEN]:
        text = tr_count(
            "{count:,} condition of validity cannot be checked; the sheets say what it lacks.",
            "{count:,} conditions of validity cannot be checked; the sheets say what they lack.",
            counts[NOT_GIVEN],
        )
        study.notes.add("warning", "condition-not-given", text)
    working = pd.DataFrame([row for sheet in study.sheets for row in sheet.steps])
    bands = [name for band in INDUSTRY_BANDS if (name := f"hz_{band}") in working]
    working = working.reindex(columns=["id", "quantity", "formula", *bands, "value"])
    given = pd.DataFrame([row for sheet in study.sheets for row in _given(sheet)], columns=["id", "column", "value"])
    figures = {"items": len(study.sheets)} | {f"conditions_{name}": n for name, n in counts.items()}
    return Result(tables=tables | {"given": given, "working": working, "conditions": conditions}, figures=figures)


def _given(sheet: Sheet) -> Iterator[tuple[str, str, str]]:
    """What holds for all of a sheet's rows, but for spectra."""
    for name in sheet.rows.filter(regex=r"^(?!(id|item|origin|moment|geometry|.*_\d+)$)"):
        if len(values := sheet.rows[name].dropna().unique()) == 1:
            yield sheet.name, name, values[0] if isinstance(values[0], str) else number(values[0], ".10g")


def _survey(study: Study) -> Tables:
    is_turbine = texts(study.rows, "method") == "turbine"
    if not is_turbine.any():
        rows = pd.DataFrame(study.each(_source, "item"))
        return {"industry": gpd.GeoDataFrame(rows, crs=study.rows.crs) if "geometry" in rows else rows}
    if not np.isin(texts(study.rows, "method"), ("", "turbine")).all():
        raise InputError(tr("Wind turbines give power curves and no sources. Put them in a table of their own."))
    study.as_one("turbine")
    return {"power_curves": pd.concat(study.each(turbines.power_curve, "item"), ignore_index=True)}


def _source(sheet: Sheet) -> dict[str, Any]:
    """A row of the layer industry, with those of its columns that the survey gives."""
    power, held = source_power(sheet, computed.transfer)
    own = {column.name: sheet.fact(column.name, None) for column in _PASSED_ON if column.name in sheet.rows}
    if isinstance(sheet.rows, gpd.GeoDataFrame):
        places = sheet.rows.geometry.dropna().drop_duplicates()
        if len(places) > 1:
            sheet.refuse(tr("Lies in several places."), tr("Give the place of the source, not of the microphones."))
        if not len(places):
            sheet.note("warning", "no-place", tr("Has no coordinates, so it cannot be computed."))
        own["geometry"] = places.iloc[0] if len(places) else None
    bands = dict(zip(sheet.bands, power, strict=True)) if len(power) > 1 else {}
    if not bands and "geometry" in own:
        text = tr("Has no spectrum, so all its power is put in the band of 500 Hz.")
        sheet.note("warning", "no-spectrum", text, tr("Give lp_31 ... lp_8000 for a calculation by method II."))
        bands = {500: power[0]}
    statuses = [row["status"] for row in sheet.conditions]
    return {
        "id": sheet.name,
        "method": sheet.fact("method"),
        **{f"lw_{band}": bands.get(band, np.nan) for band in sheet.bands},
        "lwa": total_level(power),
        "conditions_failed": statuses.count(FAILED),
        "conditions_not_given": statuses.count(NOT_GIVEN),
        **own | {name: value for name, value in held.items() if own.get(name) is None},
    }


def _assessment(work: Callable[[Sheet], dict[str, Any]], *keys: str) -> Callable[[Study], Tables]:
    """The shares of sources or states, added up for each receiver."""

    def tables(study: Study) -> Tables:
        study.fill_down("receiver", "lane")
        shares = pd.DataFrame(study.each(work, "receiver", *keys))
        shares = shares.reindex(columns=[*shares.columns[:2], *RATED, *PEAKS])
        shares.insert(0, "receiver", [sheet.fact("receiver", "1") for sheet in study.sheets])
        totals = []
        for name, own in shares.groupby("receiver", sort=False):
            whole = Sheet(str(name), study.rows[texts(study.rows, "receiver", "1") == name], study.notes)
            other = [whole.fact(f"other_{period}") for period in PERIODS]
            rated = total_level(np.vstack((own[RATED], other)).T)
            levels = dict(zip(RATED, rated, strict=True)) | own[PEAKS].max().to_dict()
            rounded = {f"{name}_rounded": assessed(level) for name, level in levels.items()}
            highest = letmaal(assessed(np.where(np.isnan(rated), -np.inf, rated)))
            totals.append(
                {"receiver": name, **levels, "letmaal": highest if np.isfinite(highest) else np.nan, **rounded}
            )
        return {"assessment": pd.DataFrame(totals), "shares": shares}

    return tables


def _comparison(study: Study) -> Tables:
    if study.model is None:
        raise InputError(tr("A comparison needs the model to compare with. Give it with --model."))
    with computed.all_running(study.model, study.settings) as engine:
        points = study.each(partial(computed.compared, engine), "item")
    return {"comparison": pd.concat(map(pd.DataFrame, points), ignore_index=True)}


def _lden(study: Study) -> Tables:
    def work(sheet: Sheet) -> tuple[dict[str, Any], pd.DataFrame]:
        result, hours = long_term.measured_lden(sheet)
        if study.model is not None:
            result |= computed.lden_beside(sheet, study.model, study.settings)
            result["difference"] = result["lden"] - result["computed_lden"]
        return result, hours.assign(id=sheet.name)

    # Meters number their rows.
    study.rows = study.rows.assign(item="") if study.rows["item"].is_unique else study.rows
    study.as_one("1")
    results, hours = zip(*study.each(work, "item"), strict=True)
    return {"lden": pd.DataFrame(results), "hours": pd.concat(hours, ignore_index=True)}


def _surface(study: Study) -> Tables:
    whole = Sheet("surface", study.rows, study.notes)
    facts = {name: whole.fact(name, None) for name in ("life", "standard_type")}
    study.rows = study.rows.assign(**{name: value for name, value in facts.items() if value is not None})
    rows = pd.DataFrame(study.each(surfaces.surface_correction, "vehicle", bands=BANDS))
    rows.insert(0, "name", whole.fact("name", "measured"))
    if "type_margin" in rows and "light" in set(rows["vehicle"]):
        # IVe 4.6.
        rows["fits_type"] = bool((rows["type_margin"] > (0 if len(rows) == 1 else -0.5)).all())
    if len(rows) == 1:
        text = tr("Only one class of vehicles is measured; the other gets no correction.")
        study.notes.add("warning", "one-class", text)
    return {"surface": rows}


def _bridge(study: Study) -> Tables:
    def work(sheet: Sheet) -> dict[str, Any]:
        difference = partial(computed.bridge_difference, sheet, study.model, study.settings) if study.model else None
        return railways.bridge_surcharge(sheet, computed.pass_by, difference)

    study.fill_down("bridge_id")
    study.rows["category"] = study.rows["category"].astype(int)
    return {"bridge_surcharges": pd.DataFrame(study.each(work, "bridge_id", "category", bands=BANDS))}


def _screen(study: Study) -> Tables:
    study.as_one("1")
    return {"ratings": pd.DataFrame(study.each(railways.screen_ratings, "item"))}


_CONDITION_COLUMNS = ["id", "condition", "status", "values"]
_PASSED_ON = [column for column in LAYERS["industry"].columns[1:] if column in SURVEY.columns]
KINDS: dict[str, Callable[[Study], Tables]] = {
    "survey": _survey,
    "level": _assessment(partial(receiver.measured_level, transfer=computed.transfer), "item"),
    "comparison": _comparison,
    "transfer": _assessment(receiver.transferred_level, "item"),
    "lden": _lden,
    "surface": _surface,
    "bridge": _bridge,
    "shooting": _assessment(shooting.weapon_level, "lane", "weapon"),
    "screen": _screen,
}
