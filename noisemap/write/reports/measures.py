"""The report of a study of measures."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from noisemap.model.kinds import KINDS
from noisemap.model.language import tr, tr_count
from noisemap.model.model import Model, texts
from noisemap.model.settings import Settings
from noisemap.products.measures.law import YOUNG_SCREEN
from noisemap.products.result import Result
from noisemap.write.listings import Listing
from noisemap.write.pictures.sheet import Sheet, around
from noisemap.write.report import Report, Section
from noisemap.write.reports.traffic import traffic_basis, traffic_listings
from noisemap.write.styles import DWELLING_SYMBOLS, PLAIN, SCREEN_SYMBOLS
from noisemap.write.words import Words

# Only the clusters with the largest budgets are told on the terminal, and get pictures.
MOST_CLUSTERS = 8
# Metres from a cluster within which the traffic of a road or track is listed.
TRAFFIC_WITHIN = 500.0
_WHOLE = dict.fromkeys(("measure_points", "reduction_points", "replaced_length"), 0)


def _largest(result: Result) -> pd.DataFrame:
    return result.layers["clusters"].sort_values("reduction_points", ascending=False, kind="stable").head(MOST_CLUSTERS)


def _of(rows: Any, cluster: str) -> Any:
    return rows[rows["cluster"] == cluster] if "cluster" in rows else rows


def measures_findings(result: Result) -> Iterator[str]:
    """The conclusion, for the report and the terminal alike."""
    for cluster in _largest(result).to_dict("records"):
        yield from _findings(result, cluster)
    if (more := len(result.layers["clusters"]) - MOST_CLUSTERS) > 0:
        yield tr_count("{count:,} more cluster is in the tables.", "{count:,} more clusters are in the tables.", more)


def _findings(result: Result, cluster: Mapping[Any, Any]) -> Iterator[str]:
    words, standard = Words(), KINDS[result.settings["source"]].standard_value
    variants = _of(result.tables["variants"], cluster["id"])
    name = (
        tr("Proposed cluster {id}", id=cluster["id"])
        if cluster["is_proposal"]
        else tr("Cluster {id}", id=cluster["id"])
    )
    if not cluster["reduction_points"]:
        yield tr(
            "{name} needs no measure: without any, no dwelling is above {standard:g} dB.", name=name, standard=standard
        )
        return
    yield tr(
        "{name} has {points:,.0f} reduction points. Without measures {above} of its {all} dwellings are above "
        "{standard:g} dB, up to {highest:.0f} dB.",
        name=name,
        points=cluster["reduction_points"],
        above=words.number(cluster["dwellings_above_standard"]),
        all=words.number(cluster["dwellings"]),
        standard=standard,
        highest=cluster["highest_level"],
    )
    if not variants["is_best"].any():
        yield tr("No variant passes the test with any reduction.")
    for best in variants[variants["is_best"]].to_dict("records"):
        yield tr(
            "The best that passes is {variant}: {measures}. For {points:,.0f} measure points it reduces {reduction} dB "
            "in all; dwellings that stay above their target: {above}, and above the limit value: {over}.",
            variant=best["variant"],
            measures=best["measures_taken"],
            points=best["measure_points"],
            reduction=words.number(round(best["reduction"], 1)),
            above=words.number(best["dwellings_above_target"]),
            over=words.number(best["dwellings_above_limit"]),
        )
        if best["replaced_length"]:
            yield _on_replacing(best)
    enough = variants[variants["highest_level"] <= standard]
    for cheapest in enough.head(1).to_dict("records"):
        if not cheapest["measure_points"]:
            yield tr("The standard value is met without any new measure.")
        elif cheapest["is_best"]:
            yield tr("It is also the cheapest that meets the standard value everywhere.")
        else:
            yield tr(
                "The cheapest that meets the standard value everywhere is {variant}: {measures}, "
                "for {points:,.0f} points.",
                variant=cheapest["variant"],
                measures=cheapest["measures_taken"],
                points=cheapest["measure_points"],
            )
            if not cheapest["within_budget"]:
                yield tr("That is not within the budget.")
    if enough.empty:
        yield tr("No variant meets the standard value everywhere.")
    own = variants[variants["chosen_as"] == "own_variant"]
    if 0 < len(own) <= MOST_CLUSTERS:
        outcomes = "; ".join(
            f"{row.variant}: {words[row.outcome][0].lower()}{words[row.outcome][1:]}" for row in own.itertuples()
        )
        yield tr("Your variants: {outcomes}.", outcomes=outcomes)


def _on_replacing(variant: Mapping[Any, Any]) -> str:
    text = tr("It raises or replaces {length:,.0f} m of existing screen.", length=variant["replaced_length"])
    if variant["replaced_age"] > YOUNG_SCREEN:
        return text
    doubt = tr(
        "If that is at most ten years old, cannot be raised and gives nearly the same reduction, replacing it is not "
        "cost-effective (Bkl art. 3.49(4))."
    )
    return f"{text} {doubt}"


def measures_sheet(result: Result, settings: Settings) -> Sheet:
    words, layers = Words(), result.layers
    frame = around([layers[name] for name in ("clusters", "screens", "screen_lines")], 0.05)
    subtitle = tr("Each dwelling with its cluster's best variant, or else with the existing measures")
    sheet = Sheet(frame, layers["clusters"].crs, tr("Noise measures"), subtitle, settings.background)
    for name in (
        "existing_buildings",
        "buildings",
        "source_measures",
        "roads",
        "rails",
        "clusters",
        "screen_lines",
        "other_screens",
    ):
        if name in layers:
            label = tr("Other buildings") if name == "existing_buildings" else words[name]
            sheet.features(layers[name].geometry, PLAIN[name], label, hints=texts(layers[name], "id"))
    for state, symbol in SCREEN_SYMBOLS.items():
        own = layers["screens"][layers["screens"]["state"] == state]
        label = tr("New screen or bank") if state == "new" else tr("Existing screen or bank")
        sheet.features(
            own.geometry, symbol, label, hints=[f"{words.number(top)} m" for top in own["height_above_source"]]
        )
    for status, symbol in reversed(DWELLING_SYMBOLS.items()):
        own = layers["dwellings"][layers["dwellings"]["status"] == status]
        hints = [f"{row.id}: {row.lden_without:.0f} → {row.lden_with:.0f} dB" for row in own.itertuples()]
        sheet.features(own.geometry, symbol, words[status], hints=hints)
    if "roads" in layers:
        sheet.street_names(layers["roads"])
    return sheet


def cluster_pictures(result: Result, first: Sequence[Path], scratch: Path) -> dict[str, list[Path]]:
    """The screen, the front and the facades. Those of the largest cluster go to the files `first`."""
    from noisemap.write.pictures.facades import facade_picture
    from noisemap.write.pictures.measures import front_picture, screen_picture

    scratch.mkdir(parents=True, exist_ok=True)
    found: dict[str, list[Path]] = {}
    for number, name in enumerate(_largest(result)["id"]):
        screen, front, facades = [scratch / f"{number}-{path.name}" for path in first] if number else first
        layers = {key: rows if key == "existing_buildings" else _of(rows, name) for key, rows in result.layers.items()}
        variants, variant = _of(result.tables["variants"], name), layers["dwellings"]["variant"].iloc[0]
        title = tr("Cluster {id}, variant {variant}", id=name, variant=variant)
        screen_picture(screen, layers, title)
        searched = _of(result.tables.get("front", pd.DataFrame(columns=["measure"])), name)
        front_picture(front, searched, variants, tr("Cluster {id}: points against reduction", id=name))
        found[name] = [screen, front]
        on_walls = layers["facade_points"].dropna(subset="storey")
        if len(on_walls):
            facade_picture(
                facades, layers | {"facade_points": on_walls}, "lden", tr("{title}: Lden on each storey", title=title)
            )
            found[name].append(facades)
    return found


def measures_report(model: Model, result: Result, sheet: Sheet, pictures: Mapping[str, Sequence[Path]]) -> Report:
    words, layers, tables = Words(), result.layers, result.tables
    layer = KINDS[result.settings["source"]].layer
    near = model[layer][model[layer].dwithin(layers["clusters"].union_all(), TRAFFIC_WITHIN)].reset_index(drop=True)
    open_questions = tr(
        "Software can decide the budget and the 5 dB rule. The law has no number for a significant decrease, nor for "
        "nearly the same reduction at an unreasonable cost (Bkl art. 3.49(1)b, (3), (4)): the tables give the figures "
        "to judge these by. Measures at the source are preferred, and objections of planning, traffic, landscape or "
        "engineering can overrule the outcome (art. 3.35)."
    )
    findings = [list(_findings(result, cluster)) for cluster in _largest(result).to_dict("records")]
    conclusion = findings[0] if len(findings) == 1 else list(map(" ".join, findings))
    dwellings = layers["dwellings"].assign(
        x=layers["dwellings"].geometry.x.round(), y=layers["dwellings"].geometry.y.round()
    )
    remark = tr(
        "Each at its loudest point. Of a school or care building, 15 m of facade on a storey is one dwelling. "
        "The target is the standard value, or the level at the ceilings if that is higher."
    )
    in_workbook = {**tables, **layers}
    return Report(
        tr("Cost-effectiveness of noise measures"),
        [*conclusion, open_questions],
        [
            f"law_{layer}",
            "law_receivers",
            "law_incident",
            "law_rounding",
            "law_cost_effective",
            "law_reduction",
            "law_measure_points",
        ],
        list(traffic_basis({name: model[name] for name in (layer, "trains") if name in model})),
        [sheet],
        [Listing(words["clusters"], layers["clusters"].round(_WHOLE))],
        [_section(result, name, charts) for name, charts in pictures.items()],
        [
            Listing(words["dwellings"], dwellings.drop(columns=["height", "height_above_source"]), remark),
            *[Listing(words["changes"], tables["changes"])] * bool(len(tables["changes"])),
            *traffic_listings({layer: near} if len(near) else {}, model.layers.get("trains")),
        ],
        [
            Listing(words[name], in_workbook[name])
            for name in ("variants", "variant_measures", "still_above", "front")
            if name in in_workbook
        ],
    )


def _section(result: Result, cluster: str, charts: Sequence[Path]) -> Section:
    variants = _of(result.tables["variants"], cluster).round(_WHOLE)
    test = ["variant", "chosen_as", "measures_taken", "measure_points", "reduction", "largest_decrease", "outcome"]
    weighing = [
        "variant",
        "extra_points_per_db",
        "mean_decrease",
        "highest_level",
        "dwellings_above_target",
        "dwellings_above_limit",
    ]
    weighing += ["replaced_length", "replaced_age"] * bool(np.any(variants["replaced_length"]))
    remark = tr("Extra points and decibels count from the variant with the largest reduction among the cheaper ones.")
    tables = [
        Listing(
            tr("The test for cluster {id}", id=cluster),
            variants[test],
            tr("All are computed in full. Variant 0 adds nothing to the existing measures."),
        ),
        Listing(tr("Figures to judge by, cluster {id}", id=cluster), variants[weighing], remark),
    ]
    return Section(tr("Cluster {id}", id=cluster), charts=charts, tables=[table.printed() for table in tables])
