"""The report of a building plan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.model.language import tr, tr_count
from noisemap.model.model import SOURCE_LAYERS, Model, texts
from noisemap.model.settings import Settings
from noisemap.products.plan.neighbours import RISE
from noisemap.products.result import Result
from noisemap.write.listings import Listing
from noisemap.write.report import Report, Section
from noisemap.write.reports.buildings import building_rows
from noisemap.write.reports.traffic import traffic_basis, traffic_listings
from noisemap.write.sheet import Sheet, around
from noisemap.write.styles import LEVEL_EDGES, PLAIN, VERDICT_SYMBOLS, level_ranges
from noisemap.write.words import Words

# A plot is drawn at no more heights than this, the lowest and the highest among them.
MOST_HEIGHTS = 4
# Metres from the plan within which the traffic of a road or track is listed.
TRAFFIC_WITHIN = 500.0


def plan_findings(result: Result) -> Iterator[str]:
    """The conclusion, for the report and the terminal alike."""
    buildings, tests, words = result.layers["buildings"], result.tables["tests"], Words()
    count = buildings["verdict"].value_counts()
    if count.get("over_limit"):
        yield tr("As drawn, the plan does not meet the limit values for new noise-sensitive buildings.")
    elif count.get("exception_claimed") or count.get("by_exception"):
        yield tr("The plan is above a limit value, and depends on the exceptions that it claims.")
    elif count.get("meets_limit"):
        yield tr("The plan meets the limit values. It is above a standard value, which the decision has to justify.")
    elif count.get("meets_standard"):
        yield tr("The plan meets the standard values.")
    else:
        yield tr("The plan has no noise-sensitive buildings.")
    counts = "; ".join(f"{words[name].lower()}: {count[name]}" for name in VERDICT_SYMBOLS if name in count)
    yield tr("Buildings and plots: {counts}.", counts=counts)

    names = [words[name] for name in dict.fromkeys(", ".join(buildings["attention_areas"]).split(", ")) if name]
    if names:
        yield tr("It lies in the attention area of the {kinds}.", kinds=words.listed(names))
    else:
        yield tr("It lies in no attention area.")
    heard = tests[tests["level_rounded"].notna() & (tests["verdict"] != "not_sensitive")]
    for (source, indicator), rows in heard.groupby(["source", "indicator"], sort=False) if len(heard) else ():
        yield tr(
            "The {kind} give up to {level:.0f} dB {indicator}; the standard value is {standard:g} dB and the limit "
            "{limit:g} dB.",
            kind=words[source],
            level=rows["level_rounded"].max(),
            indicator=indicator,
            standard=rows["standard_value"].iloc[0],
            limit=rows["limit_value"].iloc[0],
        )
    yield from _on_quiet_sides(result)
    if louder := len(result.layers["neighbours"]):
        yield tr_count(
            "{count:,} existing building gets louder, by up to {rise:.1f} dB.",
            "{count:,} existing buildings get louder, by up to {rise:.1f} dB.",
            louder,
            rise=result.layers["neighbours"]["lden_difference"].max(),
        )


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
    for name in ("attention_areas", "existing_buildings", "neighbours", "demolished", "screens", *SOURCE_LAYERS):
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


def plan_report(model: Model, result: Result, settings: Settings, maps: Sequence[Sheet], facades: Path) -> Report:
    words, layers = Words(), result.layers
    verdict, *findings = plan_findings(result)
    sources = [layer for layer in SOURCE_LAYERS if layer in model]
    outline = layers["buildings"].union_all()
    near = {name: model[name][model[name].dwithin(outline, TRAFFIC_WITHIN)] for name in sources}
    near = {name: rows.reset_index(drop=True) for name, rows in near.items() if len(rows)}
    remark = tr(
        "The highest level on each. The combined and cumulated levels hold only the sources in whose attention area "
        "it lies."
    )
    summary = ["use", "dwellings", "lden_rounded", "lden_combined_rounded", "lcum_rounded", "level_quietest"]
    summary = ["id", "name", *summary, "has_quiet_side", "verdict"]
    tables = [Listing(tr("Buildings and plots of the plan"), layers["buildings"].filter(summary), remark)]
    tables.append(Listing(words["tests"], result.tables["tests"]))
    appendices = [
        Listing(
            words["facade_levels"], _tested(result.tables["facade_levels"], ["facade", "facing", "storey", "height"])
        )
    ]
    if "dwellings" in layers:
        appendices.insert(0, Listing(words["dwellings"], _tested(layers["dwellings"], ["storey", "has_quiet_side"])))
    return Report(
        tr("Noise on a building plan"),
        [verdict, " ".join(findings)],
        [
            *(f"law_{layer}" for layer in sources),
            *("law_receivers", "law_incident", "law_rounding", "law_full_ceilings", "law_new_buildings"),
            *["law_exceptions"] * bool((layers["buildings"]["exception"] != "none").any()),
            *("law_area", "law_combined", *["law_cumulated"] * bool(settings.cumulation)),
        ],
        list(traffic_basis(model.layers)),
        maps,
        tables,
        [Section(tr("The facades"), charts=[facades]), _neighbours(result, settings)],
        [*appendices, *traffic_listings(near, model.layers.get("trains"))],
        [Listing(words["facade_points"], _with_coordinates(layers["facade_points"]))],
    )


def _tested(rows: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """With the rounded levels that the verdict rests on."""
    tested = [name for name in rows if name.startswith(("level_", "lnight_")) and name.endswith("_rounded")]
    return rows.filter(["id", "building_id", "dwelling_id", *columns, *tested, "lden_rounded", "verdict"])


def _with_coordinates(points: gpd.GeoDataFrame) -> pd.DataFrame:
    return pd.DataFrame(points).assign(x=points.geometry.x.round(2), y=points.geometry.y.round(2))


def _neighbours(result: Result, settings: Settings) -> Section:
    words, louder = Words(), result.layers["neighbours"]
    lead = tr(
        "Of the existing noise-sensitive buildings within {distance:g} m, the number on which Lden rises by "
        "{rise:g} dB or more is {count:,}. A rise comes from a reflection in the plan, or from demolishing what gave "
        "shelter.",
        distance=settings.neighbour_distance,
        rise=max(RISE, 2 * settings.max_error),
        count=len(louder),
    )
    columns = ["storey", "facing", "lden_before", "lden_after", "lden_difference"]
    remark = tr("At the point of each building where it rises most.")
    tables = (
        [Listing(words["neighbours"], building_rows(louder, columns, result.layers), remark)] if len(louder) else []
    )
    if "demolished" in result.layers:
        tables.append(Listing(words["demolished"], building_rows(result.layers["demolished"], [], result.layers)))
    return Section(
        tr("The neighbours"), lead if settings.neighbour_distance else tr("They were not computed."), tables=tables
    )
