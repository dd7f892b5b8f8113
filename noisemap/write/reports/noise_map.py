"""The reports of a noise map, and of two maps compared."""

from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath

import geopandas as gpd

from noisemap.model.language import tr, tr_count
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.model.settings import Settings
from noisemap.products.result import Result
from noisemap.write.legal_basis import map_rules
from noisemap.write.listings import Listing
from noisemap.write.pictures.sheet import Sheet
from noisemap.write.report import Report
from noisemap.write.reports.buildings import building_rows
from noisemap.write.reports.exposure import change_section, difference_tables, exposure_section
from noisemap.write.reports.traffic import traffic_basis, traffic_listings
from noisemap.write.words import Words

_LIMITS = ("above_limit_source_change", "above_limit_new_building")
PER_AUTHORITY = "exposure_totals_per_authority"
# Without values to test against, buildings are listed from the lowest class of an EU noise map.
LISTED_FROM = 55
# dB of change from which a building is listed.
NOTICEABLE = 0.5


def map_report(model: Model, result: Result, settings: Settings, maps: Sequence[Sheet], chart: Path) -> Report:
    words, sources = Words(), [layer for layer in SOURCE_LAYERS if layer in model]
    named = words.listed([words[layer].lower() for layer in sources])
    conclusion = [words.sentence("map_lead", sources=named, height=settings.height, method=words[settings.method])]
    appendices, has_facades = (
        traffic_listings(model.layers, model.layers.get("trains")),
        "facade_points" in result.layers,
    )
    if has_facades and result.layers["buildings"]["lden"].notna().any():
        buildings = result.layers["buildings"].sort_values("lden", ascending=False, kind="stable")
        conclusion.insert(0, " ".join(_on_buildings(buildings, result.figures["buildings"])))
        appendices.insert(0, _loud_buildings(buildings, model))
    if PER_AUTHORITY in result.tables:
        appendices.insert(0, Listing(words[PER_AUTHORITY], result.tables[PER_AUTHORITY]))
    return Report(
        words["map_report_title"],
        conclusion,
        map_rules(settings, sources, has_facades, "inhabitants" in result.figures),
        list(traffic_basis(model.layers)),
        maps,
        sections=[exposure_section(result.tables, chart, words)],
        appendices=appendices,
        workbook=[Listing(words[name], table) for name, table in result.tables.items() if name != PER_AUTHORITY],
    )


def _on_buildings(buildings: gpd.GeoDataFrame, computed: int) -> Iterator[str]:
    """Beside those `computed`, the layer has the buildings that a source outside the map radiates from."""
    yield tr("The highest level on a building is {level:.0f} dB Lden.", level=buildings["lden_rounded"].max())
    if "above_standard" in buildings:
        yield tr_count(
            "Of the {all:,} buildings, {count:,} is above the standard value of a kind of source.",
            "Of the {all:,} buildings, {count:,} are above the standard value of a kind of source.",
            int(buildings["above_standard"].sum()),
            all=computed,
        )
        change, new = (int(buildings[name].sum()) for name in _LIMITS)
        yield tr(
            "Above the limit for a change to the source: {change:,}; above that for a new building: {new:,}.",
            change=change,
            new=new,
        )
        yield tr("This is a screening: the exceptions of the Bkl are not applied.")


def _loud_buildings(buildings: gpd.GeoDataFrame, model: Model) -> Listing:
    if "above_standard" not in buildings:
        levels = [name for name in ("lden", "lden_deducted_rounded", "lnight") if name in buildings]
        rows = building_rows(buildings[buildings["lden"] >= LISTED_FROM], levels, model.layers)
        return Listing(tr("Buildings at {level:g} dB Lden or more", level=LISTED_FROM), rows)
    # Where kinds are mixed, each is tested by its own level.
    tested = [name.replace("above_standard", "lden") + "_rounded" for name in buildings if "above_standard_" in name]
    columns = ["lden_rounded", *tested, "sensitive", *_LIMITS]
    rows = building_rows(buildings[buildings["above_standard"]], columns, model.layers)
    remark = tr("The highest level on each building, the loudest first. Each kind of source is tested by itself.")
    return Listing(Words()["buildings_above_standard"], rows, remark)


def comparison_report(result: Result, maps: Sequence[Sheet], chart: Path) -> Report:
    words, names = Words(), {run: PurePath(result.settings[run]).name for run in ("before", "after")}
    conclusion, appendices = [words.sentence("comparison_lead", **names)], []
    if "lden_difference" in result.layers.get("buildings", ()):
        buildings = result.layers["buildings"].sort_values("lden_difference", ascending=False, kind="stable")
        louder, quieter = (sign * buildings["lden_difference"] >= NOTICEABLE for sign in (1, -1))
        text = tr(
            "Buildings on which Lden rises by {step:g} dB or more: {louder:,}. On which it falls as much: {quieter:,}.",
            step=NOTICEABLE,
            louder=int(louder.sum()),
            quieter=int(quieter.sum()),
        )
        conclusion.insert(0, text)
        rows = building_rows(
            buildings[louder | quieter], ["lden_before", "lden_after", "lden_difference"], result.layers
        )
        appendices.append(Listing(tr("Buildings with a change"), rows))
    return Report(
        words["comparison_title"],
        conclusion,
        ["law_of_both"],
        maps=maps,
        tables=difference_tables(result.tables, words),
        sections=[change_section(result.tables, chart, words)],
        appendices=appendices,
        workbook=[Listing(words[name], table) for name, table in result.tables.items()],
    )
