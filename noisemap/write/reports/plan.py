"""The report of a building plan."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import geopandas as gpd
import pandas as pd

from noisemap.model.kinds import KINDS, Kind
from noisemap.model.language import tr, tr_count
from noisemap.model.model import SOURCE_LAYERS, Model, texts
from noisemap.model.settings import Settings
from noisemap.products.plan.neighbours import COLUMNS, least_rise
from noisemap.products.plan.verdicts import rules_of
from noisemap.products.result import Result
from noisemap.products.rounding import whole_decibels
from noisemap.write.listings import Listing
from noisemap.write.pictures.sheet import Sheet
from noisemap.write.report import Report, Section
from noisemap.write.reports.buildings import building_rows
from noisemap.write.reports.traffic import traffic_basis, traffic_listings
from noisemap.write.styles import VERDICT_SYMBOLS
from noisemap.write.words import Words

# Metres from the plan within which the traffic of a road or track is listed.
TRAFFIC_WITHIN = 500.0
_SHARES = ("within_standard", "within_limit")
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


def exceeding_kinds(result: Result) -> list[Kind]:
    """The kinds of source that are above a standard value somewhere."""
    tests = result.tables["tests"]
    return [KINDS[name] for name in dict.fromkeys(tests["source"][tests["verdict"] != "meets_standard"])]


def plan_report(
    model: Model, result: Result, settings: Settings, maps: Sequence[Sheet], facades: Sequence[Path]
) -> Report:
    words, layers, tables = Words(), result.layers, result.tables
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
    kinds, appendices = exceeding_kinds(result), [Listing(words["tests"], _plain(tests))] * (len(tests) > len(above))
    if "plot_levels" in tables:
        results.append(_tested(words["plot_levels"], tables["plot_levels"], kinds, ["height"], _SHARES))
    if "dwellings" in layers:
        appendices.append(_tested(words["dwellings"], layers["dwellings"], kinds, ["storey"], ["has_quiet_side"]))
    if "facade_levels" in tables:
        place = ["facade", "facing", "storey"]
        appendices.append(_tested(words["facade_levels"], tables["facade_levels"], kinds, place))
    lead = tr(
        "Each panel has the rounded level of its point, at two thirds of the storey. Storey 0 is the ground floor, "
        "and the facades of a building are numbered clockwise from north."
    )
    return Report(
        tr("Noise on a building plan"),
        list(plan_findings(result)),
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
    """In whole numbers. All levels in the report are rounded, so its headings need not say so."""
    rounded = [name for name in rows if name.endswith("_rounded") or name in ("level_quietest", "facing", *_SHARES)]
    rows = rows.assign(**{name: pd.array(whole_decibels(rows[name]), dtype="Int64") for name in rounded})
    return rows.rename(columns=lambda name: {"standard_value": "standard"}.get(name, name.removesuffix("_rounded")))


def _tested(
    title: str, rows: pd.DataFrame, kinds: list[Kind], place: list[str], outcome: Sequence[str] = ()
) -> Listing:
    """With the rounded levels that the verdict rests on: those of the `kinds`, under short headings."""
    words = Words()
    tested = {
        f"{rule.column}_rounded": words[kind.name].capitalize() + " Lnight" * rule.column.startswith("lnight")
        for kind in kinds
        for rule in rules_of(kind)
    }
    indicator = ["indicator"] * bool((texts(rows, "indicator", "Lden") != "Lden").any())
    columns = ["id", "building_id", "dwelling_id", *place, *indicator, *tested, *_TOTALS, *outcome, "verdict"]
    headings = {name.removesuffix("_rounded"): heading for name, heading in tested.items()}
    remark = tr("In dB. A kind of source has a column if it is above a standard value anywhere in the plan.")
    return Listing(title, _plain(rows.filter(columns)).rename(columns=headings), remark)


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
