"""Hourly traffic from the daily totals and percentages that traffic models give."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np

from noisemap.model.acoustics import DUTCH_PERIODS, PERIOD_HOURS, PERIODS, Array
from noisemap.model.columns import Column
from noisemap.model.language import Phrase, tr
from noisemap.model.layers import CATEGORIES, DUTCH_CATEGORIES, FLOWS, LAYERS, MAIN_CATEGORIES
from noisemap.model.matching import listed
from noisemap.model.model import numbers
from noisemap.model.notes import Notes, Severity
from noisemap.read.sources import Traffic

# Percentages with one decimal can miss 100 by 1.2 over 24 hours.
ROUNDING = 1.5
WRONG = 5
# Hourly flows in whole vehicles can miss a day's total by half a vehicle for each of 24 hours and 3 categories.
WHOLE_VEHICLES = 36


def _total(name: str, *aliases: str) -> Column:
    return Column(name, aliases, low=0, high=1_000_000, unit=Phrase("vehicles per day"))


def _percent(name: str, *aliases: str) -> Column:
    return Column(name, aliases, low=0, high=100, unit="%")


def _daily_columns() -> list[Column]:
    columns = [_total("daily", "etmaal", "etmaalintensiteit", "mvt_etmaal"), _total("bus_daily", "bus_etmaal")]
    # Further light traffic, in the hours of another speed limit.
    columns.append(_total("lv_dynamic_daily", "dynamisch_lv_etmaal"))
    columns.append(Column("dynamic_speed", ("dynamische_snelheid",), low=0, high=250, unit="km/h"))
    columns += [_percent(f"hourly_{p}", f"{d}uurpercentage", f"uur_{d}", f"{d}uur") for p, d in DUTCH_PERIODS.items()]
    for c, dutch in DUTCH_CATEGORIES.items():
        columns.append(_total(f"{c}_daily", f"{c}_etmaal", f"{dutch}_etmaal"))
        columns.append(_percent(f"share_{c}", f"pct_{c}", f"aandeel_{c}", f"aandeel_{dutch}"))
        for p, d in DUTCH_PERIODS.items():
            columns.append(_percent(f"hourly_{c}_{p}", f"uur_{c}_{d}"))
            columns.append(_percent(f"share_{c}_{p}", f"pct_{c}_{p}", f"pct_{c}_{d}", f"aandeel_{c}_{d}"))
    return columns


DAILY_COLUMNS = _daily_columns()
TOTALS = [column.name for column in DAILY_COLUMNS if column.name.endswith("daily")]
# The roads as users may give them: with daily totals in place of the hourly flows.
ROADS = replace(
    LAYERS["roads"],
    own_columns=(*(replace(column, required=False) for column in LAYERS["roads"].own_columns), *DAILY_COLUMNS),
)


def stated_values(traffic: Traffic | None) -> dict[str, Any]:
    """The project's distribution, as values for the percentage columns."""
    values: dict[str, Any] = {}
    for name, percentages in traffic or ():
        if percentages:
            names = [f"share_{c}" for c in MAIN_CATEGORIES] if name == "shares" else [f"{name}_{p}" for p in PERIODS]
            values.update(zip(names, percentages, strict=True))
    return values


def with_hourly_flows(roads: gpd.GeoDataFrame, theirs: list[str], origin: str, notes: Notes) -> gpd.GeoDataFrame:
    """Roads without hourly flows get them from their daily totals. A road with neither has unknown traffic."""
    if not any(name in roads for name in TOTALS):
        if absent := [name for name in FLOWS if name not in roads]:
            text = tr(
                "Lacks {absent} (vehicles per hour), and has no 'daily' total either.",
                absent=", ".join(map(repr, absent)),
            )
            text += tr(" It has: {theirs}.", theirs=listed(theirs) or tr("no columns"))
            remedy = tr(
                "Add them, or name yours under [layers.roads.columns] in a project file; noisemap init writes one."
            )
            notes.add("error", "missing-column", text, remedy, origin)
        return _without_daily(roads)
    open_rows = np.isnan(numbers(roads, *FLOWS))
    _check_against_totals(roads, ~open_rows, notes)
    per_category = open_rows & ~np.isnan(numbers(roads, *(f"{c}_daily" for c in MAIN_CATEGORIES)))
    from_total = open_rows & ~per_category & ~np.isnan(numbers(roads, "daily"))
    totals = np.where(
        per_category, _category_totals(roads, per_category, notes), _split_total(roads, from_total, notes)
    )
    derived = per_category | from_total
    driven = derived & (np.nansum(totals, axis=1) > 0)
    # Also without shares, so that a missing distribution is reported in the same go.
    driven[0] |= from_total & (numbers(roads, "daily") > 0) & ~driven.any(axis=0)
    flows = totals * _hourly_percentages(roads, driven, notes) / 100
    flows = np.where(totals == 0, 0, flows)
    columns = {
        f"{c}_{p}": numbers(roads, f"{c}_{p}", default=np.where(derived, flows[i, j], np.nan))
        for i, c in enumerate(CATEGORIES)
        for j, p in enumerate(PERIODS)
    }
    if derived.any():
        notes.add("info", "daily-traffic", tr("Hourly traffic is worked out from daily totals."), origin=origin)
    kept = {name: flow for name, flow in columns.items() if name in FLOWS or not np.isnan(flow).all()}
    return _without_daily(roads).assign(**kept)


def _without_daily(roads: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return roads.drop(columns=[column.name for column in DAILY_COLUMNS], errors="ignore")


def _check_against_totals(roads: gpd.GeoDataFrame, has_flows: Array, notes: Notes) -> None:
    """Traffic models put percentages in columns that are named like hourly flows."""
    counted = {
        c: np.column_stack([numbers(roads, f"{c}_{p}", default=0) for p in PERIODS]) @ PERIOD_HOURS for c in CATEGORIES
    }
    totals = {"daily": sum(counted.values()), "lv_daily": counted["lv"], "zv_daily": counted["zv"]}
    text = tr("Differs from the sum of the hourly flows, which are used.")
    remedy = tr("If those are percentages, name them share_lv_day and so on under [layers.roads.columns].")
    for name, total in totals.items():
        differs = has_flows & (np.abs(numbers(roads, name) - total) > 0.02 * total + WHOLE_VEHICLES)
        notes.about(roads, differs, "warning", "daily-differs", text, remedy, name)


def _category_totals(roads: gpd.GeoDataFrame, used: Array, notes: Notes) -> Array:
    """Vehicles per day as [category, 1, road], buses included."""
    # A cell that was refused is empty by now, and is not to be filled with a zero.
    refused = roads["id"].isin([feature for note in notes.errors if note.column for feature in note.features])
    for name in [f"{c}_daily" for c in MAIN_CATEGORIES] + ["bus_daily"] * ("bus_daily" in roads):
        remedy = tr(
            "Unknown is not zero: fill it in, or state {name} = 0 under [layers.roads.values] in a project file.",
            name=name,
        )
        gap = used & np.isnan(numbers(roads, name)) & ~refused.to_numpy(dtype=bool)
        notes.about(roads, gap, "error", "partial-traffic", tr("Is missing beside other traffic."), remedy, name)
    totals = {c: numbers(roads, f"{c}_daily") for c in CATEGORIES}
    buses = numbers(roads, "bus_daily", default=0)
    totals["mv"] += buses
    totals["lv"] += _dynamic_traffic(roads, used, notes)
    notes.about(
        roads, used & (buses > 0), "info", "buses", tr("Its buses count as medium heavy, as in bijlage IVe 2.1.")
    )
    counted = np.nansum([*totals.values()], axis=0)
    differs = used & (np.abs(numbers(roads, "daily") - counted) > 0.02 * counted + 3)
    text = tr("Differs from the sum of the categories, which are used.")
    notes.about(roads, differs, "warning", "daily-differs", text, tr("Check it."), "daily")
    return np.array([*totals.values()])[:, None]


def _dynamic_traffic(roads: gpd.GeoDataFrame, used: Array, notes: Notes) -> Array:
    dynamic, speed = numbers(roads, "lv_dynamic_daily", default=0), numbers(roads, "dynamic_speed")
    text = tr("Its light traffic at the dynamic speed limit is added to the other light traffic.")
    notes.about(roads, used & (dynamic > 0), "assumption", "dynamic-traffic", text)
    has_own = ~np.isnan(numbers(roads, *(f"speed_lv_{period}" for period in PERIODS)))
    differs = (speed > 0) & (speed != numbers(roads, "speed_lv", "speed")) & ~has_own
    text = tr("Its dynamic speed limit is not used, as the hours in which it holds are unknown.")
    remedy = tr("Give speed_lv_day, speed_lv_evening and speed_lv_night.")
    notes.about(roads, used & (dynamic > 0) & differs, "warning", "dynamic-speed", text, remedy)
    return dynamic


def _split_total(roads: gpd.GeoDataFrame, used: Array, notes: Notes) -> Array:
    """The daily total times each category's share of each period, as [category, period, road]."""
    daily = numbers(roads, "daily")
    shares = np.array([[numbers(roads, f"share_{c}_{p}", f"share_{c}") for p in PERIODS] for c in CATEGORIES])
    unknown = np.isnan(shares[: len(MAIN_CATEGORIES)]).any(axis=(0, 1))
    notes.about(
        roads,
        used & (daily > 0) & unknown,
        "error",
        "no-shares",
        tr("Has a daily total, but no percentages of light, medium and heavy vehicles."),
        tr("Add share_lv, share_mv and share_zv, or state shares = [lv, mv, zv] under [layers.roads.traffic]."),
    )
    sums = np.nansum(shares, axis=0)
    # A period without traffic has no shares.
    idle = np.array([numbers(roads, f"hourly_{p}") == 0 for p in PERIODS])
    counts = ~idle & used & (daily > 0) & ~unknown
    _check_sum(roads, np.where(counts, sums, 100), tr("The shares of the categories"), tr("Give percentages."), notes)
    for name in ("bus_daily", "lv_dynamic_daily", "motorcycle_daily", "moped_daily"):
        remedy = tr("Give a daily total for every category, or a share for this one.")
        notes.about(
            roads, used & (numbers(roads, name) > 0), "error", "mixed-totals", tr("Stands beside shares."), remedy, name
        )
    shares[: len(MAIN_CATEGORIES), :, daily == 0] = 0
    return daily * shares / 100


def _hourly_percentages(roads: gpd.GeoDataFrame, used: Array, notes: Notes) -> Array:
    """The percentage of a day's traffic in one hour, as [category, period, road]; `used` is [category, road]."""
    hourly = np.array([[numbers(roads, f"hourly_{c}_{p}", f"hourly_{p}") for p in PERIODS] for c in CATEGORIES])
    sums = np.einsum("cpr,p->cr", hourly, PERIOD_HOURS)
    notes.about(
        roads,
        (used & np.isnan(sums)).any(axis=0),
        "error",
        "no-distribution",
        tr("Has daily traffic, but no distribution over day, evening and night."),
        tr(
            "Add hourly_day, hourly_evening and hourly_night (percent of the total in one hour), or state hourly = "
            "[day, evening, night] under [layers.roads.traffic] in a project file."
        ),
    )
    remedy = tr("Give the percentage in one hour of each period, such as 6.5, 3.5 and 1.")
    _check_sum(roads, np.where(used, sums, 100), tr("12 day, 4 evening and 8 night hours"), remedy, notes)
    return hourly


def _check_sum(roads: gpd.GeoDataFrame, sums: Array, what: str, remedy: str, notes: Notes) -> None:
    """`sums` is [any, road]. Percentages are used as they are given, never scaled to 100."""
    off = np.abs(sums - 100)
    findings: dict[Severity, Array] = {"error": off > WRONG, "warning": (off > ROUNDING) & (off <= WRONG)}
    for severity, which in findings.items():
        if which.any():
            text = tr("{what} add up to {sums:.4g}%, not 100%.", what=what, sums=sums[which][0])
            notes.about(roads, which.any(axis=0), severity, "percentage-sum", text, remedy)
