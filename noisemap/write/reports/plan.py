"""The report of a building plan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.model.kinds import KINDS, Kind
from noisemap.model.language import tr, tr_count
from noisemap.model.model import SOURCE_LAYERS, Model, texts
from noisemap.model.settings import Settings
from noisemap.products.plan.neighbours import COLUMNS, least_rise
from noisemap.products.result import Result
from noisemap.products.rounding import whole_decibels
from noisemap.write.listings import Listing
from noisemap.write.report import Report, Section
from noisemap.write.reports.buildings import building_rows
from noisemap.write.reports.traffic import traffic_basis, traffic_listings
from noisemap.write.sheet import Sheet, around
from noisemap.write.styles import BLUE, GREEN, INK, LEVEL_EDGES, ORANGE, PLAIN, VERDICT_SYMBOLS, level_ranges
from noisemap.write.words import Words

# A plot is drawn at no more heights than this, the lowest and the highest among them.
MOST_HEIGHTS = 4
# Metres from the plan within which the traffic of a road or track is listed.
TRAFFIC_WITHIN = 500.0
AREA_COLOURS = (BLUE, ORANGE, GREEN, INK)
_TOTALS = ("lden_rounded", "lden_combined_rounded", "lcum_rounded")


def plan_findings(result: Result) -> Iterator[str]:
    """The conclusion, for the report and the terminal alike."""
    buildings, words = result.layers["buildings"], Words()
    verdicts = set(texts(buildings, "verdict"))
    if "over_limit" in verdicts:
        yield tr("As drawn, the plan does not meet the limit values for new noise-sensitive buildings.")
    elif verdicts & {"exception_claimed", "by_exception"}:
        yield tr("The plan is above a limit value, and depends on the exceptions that it claims.")
    elif "meets_limit" in verdicts:
        yield tr("The plan meets the limit values. It is above a standard value, which the decision has to justify.")
    elif "meets_standard" in verdicts:
        yield tr("The plan meets the standard values.")
    else:
        yield tr("The plan has no noise-sensitive buildings.")
    yield tr("Buildings and plots: {counts}.", counts=_counted(buildings))
    if "dwellings" in result.layers:
        yield tr("Dwellings that are drawn: {counts}.", counts=_counted(result.layers["dwellings"]))

    names = [words[name] for name in dict.fromkeys(", ".join(buildings["attention_areas"]).split(", ")) if name]
    if names:
        yield tr("It lies in the attention area of the {kinds}.", kinds=words.listed(names))
    else:
        yield tr("It lies in no attention area.")
    yield from _on_each_kind(result.tables["tests"])
    yield from _on_quiet_sides(result)
    if count := len(result.layers.get("demolished", ())):
        yield tr_count(
            "{count:,} existing building is demolished.", "{count:,} existing buildings are demolished.", count
        )
    rises = result.layers["neighbours"]["lden_difference"]
    if rises.notna().any():
        yield tr_count(
            "{count:,} existing building gets louder, by up to {rise:.1f} dB.",
            "{count:,} existing buildings get louder, by up to {rise:.1f} dB.",
            len(rises),
            rise=rises.max(),
        )
    elif len(rises):
        yield tr_count(
            "{count:,} existing building gets louder.", "{count:,} existing buildings get louder.", len(rises)
        )


def _counted(rows: pd.DataFrame) -> str:
    words, count = Words(), rows["verdict"].fillna("no_result").value_counts()
    return "; ".join(
        f"{words[name].lower()}: {count[name]}" for name in (*VERDICT_SYMBOLS, "no_result") if name in count
    )


def _on_each_kind(tests: pd.DataFrame) -> Iterator[str]:
    words, within = Words(), []
    for source, rows in tests.groupby("source", sort=False):
        above = rows[rows["verdict"] != "meets_standard"]
        within += [words[source]] * above.empty
        for indicator, own in above.groupby("indicator", sort=False):
            yield tr(
                "The {kind} give up to {level:.0f} dB {indicator}; the standard value is {standard:g} dB and the limit "
                "{limit:g} dB.",
                kind=words[source],
                level=own["level_rounded"].max(),
                indicator=indicator,
                standard=own["standard_value"].iloc[0],
                limit=own["limit_value"].iloc[0],
            )
    if within:
        yield tr("The {kinds} stay within their standard value.", kinds=words.listed(within))


def _on_quiet_sides(result: Result) -> Iterator[str]:
    threshold = result.settings["quiet_side"]
    for name in ("buildings", "dwellings"):
        rows = result.layers.get(name)
        if threshold is not None and rows is not None:
            quiet = rows["has_quiet_side"][rows["verdict"] != "not_sensitive"].dropna()
            if len(quiet):
                yield tr(
                    "{what} with a quiet side of at most {threshold:g} dB: {count:,} of {all:,}.",
                    what=Words()[name],
                    threshold=threshold,
                    count=int(quiet.sum()),
                    all=len(quiet),
                )


def plan_sheets(model: Model, result: Result, settings: Settings) -> list[Sheet]:
    """The verdicts, and the levels over the plots at some heights."""
    points = result.layers["facade_points"]
    subtitle = tr("The verdict on each building, and the highest Lden of all sources at each point")
    sheets = [_sheet(model, result, points, subtitle, settings)]
    loose = points[points["facing"].isna()]
    heights = np.unique(loose["height"].round(2))
    for index in np.unique(np.linspace(0, len(heights) - 1, MOST_HEIGHTS).round().astype(int)) if len(loose) else ():
        subtitle = tr("Lden of all sources over the empty plots, {height:g} m above the ground", height=heights[index])
        sheets.append(_sheet(model, result, loose[loose["height"].round(2) == heights[index]], subtitle, settings))
    return sheets


def _sheet(model: Model, result: Result, points: gpd.GeoDataFrame, subtitle: str, settings: Settings) -> Sheet:
    words, layers = Words(), result.layers
    buildings = layers["buildings"]
    left, bottom, right, top = around([buildings], 0.15)
    sheet = Sheet(
        (left - 35, bottom - 35, right + 35, top + 35), model.crs, tr("Building plan"), subtitle, settings.background
    )
    areas = layers.get("attention_areas", pd.DataFrame({"source": []}))
    for name, colour in zip(areas["source"], cycle(AREA_COLOURS)):
        symbol = replace(PLAIN["attention_areas"], colour=colour, outline=colour, width=0.45, opacity=0.05)
        sheet.features(areas.geometry[areas["source"] == name], symbol, tr("Attention area, {kind}", kind=words[name]))
    for name in ("existing_buildings", "neighbours", "demolished", "screens", *SOURCE_LAYERS):
        if name in layers:
            sheet.features(layers[name].geometry, PLAIN[name], words[name])
    for name, symbol in VERDICT_SYMBOLS.items():
        own = buildings[buildings["verdict"] == name]
        sheet.features(own.geometry, symbol, words[name], hints=texts(own, "id"))
    highest = points.sort_values("lden", ascending=False).drop_duplicates("geometry").dropna(subset="lden")
    ranges, classes = (
        level_ranges(outline="#444444", size=1.5),
        np.searchsorted(LEVEL_EDGES, highest["lden_rounded"], "right"),
    )
    for number, step in enumerate(ranges):
        own = highest[classes == number]
        sheet.features(
            own.geometry, replace(step.symbol, width=0.12), hints=[f"{v:.0f} dB" for v in own["lden_rounded"]]
        )
    sheet.legend_of("Lden", ranges)
    if "roads" in layers:
        sheet.street_names(layers["roads"])
    return sheet


def pictured_kinds(result: Result) -> list[Kind]:
    """The kinds of source that get a picture of their own: those above a standard value, if there are several."""
    tests = result.tables["tests"]
    above = tests["source"][tests["verdict"] != "meets_standard"]
    return [KINDS[name] for name in dict.fromkeys(above)] if tests["source"].nunique() > 1 else []


def plan_report(
    model: Model, result: Result, settings: Settings, maps: Sequence[Sheet], facades: Sequence[Path]
) -> Report:
    words, layers, tables = Words(), result.layers, result.tables
    verdict, *findings = plan_findings(result)
    sources = [layer for layer in SOURCE_LAYERS if layer in model]
    outline = layers["buildings"].union_all()
    near = {name: model[name][model[name].dwithin(outline, TRAFFIC_WITHIN)] for name in sources}
    near = {name: rows.reset_index(drop=True) for name, rows in near.items() if len(rows)}
    remark = tr(
        "The highest level on each. The combined and cumulated levels hold only the sources in whose attention area "
        "it lies."
    )
    summary = ["id", "name", "use", "dwellings", *_TOTALS, "level_quietest", "has_quiet_side", "verdict"]
    results = [Listing(tr("Buildings and plots of the plan"), _plain(layers["buildings"].filter(summary)), remark)]
    tests = tables["tests"]
    above = tests[tests["verdict"] != "meets_standard"]
    if len(above):
        results.append(Listing(tr("Above a standard value"), _plain(above)))
    if "plot_levels" in tables:
        shares = ["within_standard", "within_limit"]
        results.append(_tested(words["plot_levels"], tables["plot_levels"], ["height"], shares))
    appendices = [Listing(words["tests"], _plain(tests))] * (len(tests) > len(above))
    if "dwellings" in layers:
        appendices.append(_tested(words["dwellings"], layers["dwellings"], ["storey"], ["has_quiet_side"]))
    if "facade_levels" in tables:
        appendices.append(_tested(words["facade_levels"], tables["facade_levels"], ["facade", "facing", "storey"]))
    lead = tr(
        "Each panel has the rounded level of its point, at two thirds of the storey. Storey 0 is the ground floor, "
        "and the facades of a building are numbered clockwise from north."
    )
    return Report(
        tr("Noise on a building plan"),
        [verdict, " ".join(findings)],
        [
            *(f"law_{layer}" for layer in sources),
            *("law_receivers", "law_incident", "law_rounding", "law_full_ceilings", "law_new_buildings"),
            *["law_exceptions"] * bool(tests["exception"].notna().any()),
            *("law_area", "law_combined", *["law_cumulated"] * bool(settings.cumulation)),
        ],
        list(traffic_basis(model.layers)),
        maps,
        results,
        [Section(tr("The facades"), lead, facades), _neighbours(result, settings)],
        [*appendices, *traffic_listings(near, model.layers.get("trains"))],
        [Listing(words["facade_points"], _with_coordinates(layers["facade_points"]))],
    )


def _plain(rows: pd.DataFrame) -> pd.DataFrame:
    """All levels in the report are rounded, so its headings need not say so."""
    rounded = [name for name in rows if name.endswith("_rounded") or name == "level_quietest"]
    whole = {name: pd.array(whole_decibels(rows[name]), dtype="Int64") for name in rounded}
    if "facing" in rows:
        whole["facing"] = pd.array(rows["facing"].round() % 360, dtype="Int64")
    return rows.assign(**whole).rename(columns=lambda name: name.removesuffix("_rounded"))


def _tested(title: str, rows: pd.DataFrame, place: list[str], outcome: Sequence[str] = ()) -> Listing:
    """With the rounded levels that the verdict rests on."""
    tested = [name for name in rows if name.startswith(("level_", "lnight_")) and name.endswith("_rounded")]
    indicator = ["indicator"] * bool((texts(rows, "indicator", "Lden") != "Lden").any())
    columns = ["id", "building_id", "dwelling_id", *place, *indicator, *tested, *_TOTALS[1:], *outcome, "verdict"]
    return Listing(title, _plain(rows.filter(columns)))


def _with_coordinates(points: gpd.GeoDataFrame) -> pd.DataFrame:
    return pd.DataFrame(points).assign(x=points.geometry.x.round(2), y=points.geometry.y.round(2))


def _neighbours(result: Result, settings: Settings) -> Section:
    words, louder = Words(), result.layers["neighbours"]
    lead = tr(
        "Of the existing noise-sensitive buildings within {distance:g} m, the number on which Lden rises by "
        "{rise:g} dB or more is {count:,}. A rise comes from a reflection in the plan, or from demolishing what gave "
        "shelter.",
        distance=settings.neighbour_distance,
        rise=least_rise(settings),
        count=len(louder),
    )
    louder = louder.assign(facing=louder["facing"].round() % 360)
    remark = tr("At the point of each building where it rises most. Without a level before, no sound reached it.")
    tables = (
        [Listing(words["neighbours"], building_rows(louder, COLUMNS, result.layers), remark)] if len(louder) else []
    )
    if "demolished" in result.layers:
        tables.append(Listing(words["demolished"], building_rows(result.layers["demolished"], [], result.layers)))
    return Section(
        tr("The neighbours"), lead if settings.neighbour_distance else tr("They were not computed."), tables=tables
    )
