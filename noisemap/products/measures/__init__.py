"""The cost-effectiveness of noise measures (Bkl art. 3.47 to 3.51), and the search for the best one.

| Step | File |
|---|---|
| The tables of points, and the test (art. 3.49 to 3.51) | `law`, `tables/` |
| Without measures, with the existing ones, and with a variant (art. 3.48) | `situations`, `levels` |
| Clusters, and what counts as a dwelling (art. 3.48, 3.50) | `clusters`, `dwellings` |
| The points of a situation's measures (Or art. 3.29) | `pricing` |
| A cluster's variants by the full calculation | `study`, `own_variants` |
| The search | `lines`, `paths`, `search`, `finding` |
"""

from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import Array
from noisemap.model.kinds import KINDS, Kind
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.defaults import applied_settings, kind_of, propagation_for
from noisemap.products.measures import clusters, results
from noisemap.products.measures.dwellings import Dwellings, candidate_homes, dwellings_in, refuse_doubles, sensitive
from noisemap.products.measures.finding import Search
from noisemap.products.measures.law import Budget, highest_listed
from noisemap.products.measures.levels import SILENCE, Calculator
from noisemap.products.measures.lines import ABSORPTION, MOST_PIECES, Frontage, ScreenLine, drawn_line
from noisemap.products.measures.own_variants import by_cluster, own_variants, refuse_crossing
from noisemap.products.measures.pricing import Pricing
from noisemap.products.measures.situations import Situations, Variant, joined
from noisemap.products.measures.study import Study
from noisemap.products.result import Result
from noisemap.products.rounding import whole_decibels
from noisemap.products.side_runs import cropped, pass_on

# Bkl art. 3.47.
BY_LAW = ("rijkswegen", "hoofdspoorwegen")
# Metres around the clusters in which the result shows other buildings.
SHOWN_AROUND = 250.0


def measures(model: Model, settings: Settings, ceilings: Model | None = None) -> Result:
    """`ceilings` has the source data of the ceilings."""
    kind = _kind(model, settings)
    situations = Situations(model, kind)
    alone = model.with_layers(
        **{layer: None for layer in ("roads", "rails", "industry", "wind_turbines") if layer != kind.layer}
    )
    rules = {kind.layer: propagation_for(alone, settings, [kind])[kind.layer]}
    homes = candidate_homes(model)
    named = clusters.named_by_user(model, homes)
    with Engine(situations.model_of(situations.existing), rules, settings.threads, settings.scheduler) as engine:
        pricing, calculator = (
            Pricing(situations, engine.land, rules[kind.layer]),
            Calculator(situations, engine, settings),
        )
        homes = sensitive(clusters.near_the_source(model, homes, pricing.tree) if named is None else named, model.notes)
        clusters.refuse_empty(model, homes)
        refuse_doubles(homes, model.notes)
        _refuse_out_of_range(homes, pricing, rules[kind.layer].reach)
        dwellings = dwellings_in(homes, engine, settings)
    model.notes.tell()

    without, _ = calculator.levels(situations.without, dwellings.points, tr("Computing the situation without measures"))
    budget = _budget(homes, dwellings, without, calculator, ceilings)
    if named is None:
        homes = homes.assign(cluster=_proposal(homes, dwellings, budget, pricing, model))
    studies = _studies(homes, dwellings, without, budget, calculator, pricing)
    outlines = _outlines(model, homes, studies)
    own, drawn = (by_cluster(model, layer, outlines) for layer in ("measures", "screen_lines"))
    variants = {name: own_variants(rows, situations, pricing.tree) for name, rows in own.items()}
    lines = {
        study.name: _screen_line(study, drawn.get(study.name), settings)
        for study in studies
        if settings.search and study.budget.points
    }
    for study in studies:
        for variant in (Variant(), *variants.get(study.name, {}).values()):
            study.priced(variant, model.notes)
    model.notes.tell()

    searches = []
    for study in studies:
        step = tr("Computing a variant for cluster {name}", name=study.name)
        study.add(study.tested(Variant(), step), "existing_measures", "0")
        for name, variant in variants.get(study.name, {}).items():
            study.add(study.tested(variant, step), "own_variant", name)
        if study.name in lines:
            searches.append(
                Search(study, lines[study.name], np.array(settings.screen_heights or pricing.prices.heights()))
            )
            searches[-1].run()
            if study.best and "own_variant" not in study.best.roles:
                study.note_obstacles(study.best)
    result = _result(model, homes, studies, searches, outlines, is_proposal=named is None, drawn=list(drawn))
    result.settings.update(applied_settings(rules) | {"source": kind.name})
    return result


def _kind(model: Model, settings: Settings) -> Kind:
    kind = kind_of(model, settings)
    if kind is None:
        raise InputError(tr("Say which kind of source the measures are for, as in --source rijkswegen."))
    if kind.layer == "industry":
        kinds = ", ".join(name for name, own in KINDS.items() if own.layer != "industry")
        raise InputError(tr("Industry has no measure points. Choose with --source one of: {kinds}.", kinds=kinds))
    if kind.name not in BY_LAW:
        text = tr(
            "The test by points is law for national roads and main railways only (Bkl art. 3.47). For the {kind} it "
            "is an aid to weighing the cost.",
            kind=kind.name,
        )
        model.notes.add("warning", "test-not-law", text)
    if "points_table" not in model:
        text = tr("The measure points are those of annex IVj of October 2024; later versions are not confirmed.")
        model.notes.add("provisional", "measure-points", text, tr("Give a newer table with --points-table."))
    return kind


def _refuse_out_of_range(homes: gpd.GeoDataFrame, pricing: Pricing, reach: float) -> None:
    distance = pd.Series(
        pricing.tree.query_nearest(homes.geometry.to_numpy(), return_distance=True, all_matches=False)[1]
    )
    for name, nearest in distance.groupby(texts(homes, "cluster")).min().items():
        if nearest > reach:
            text = tr(
                "No source is in range of cluster {name}; the nearest lies {distance:,.0f} m away. Check its place "
                "and coordinate system, --source and --max-distance.",
                name=name,
                distance=nearest,
            )
            raise InputError(text)


def _budget(
    homes: gpd.GeoDataFrame, dwellings: Dwellings, without: Array, calculator: Calculator, ceilings: Model | None
) -> Budget:
    """Of all dwellings. The user's levels win over the computed ones."""
    situations, home = calculator.situations, dwellings.table["home"].to_numpy()
    kind, notes = situations.kind, situations.model.notes
    if not (without > SILENCE).any():
        raise InputError(tr("No sound of the source reaches the dwellings. Check their places and --max-distance."))

    def highest(name: str, computed: Array) -> Array:
        given = pd.Series(numbers(homes, name)[dwellings.places["home"]]).groupby(dwellings.owner).max().to_numpy()
        text = tr("Its given level takes the place of the computed one.")
        notes.about(homes, homes.index.isin(home[~np.isnan(given)]), "assumption", "given-level", text, "", name)
        return whole_decibels(np.where(np.isnan(given), computed, given))

    at_ceilings = np.full(len(home), np.nan)
    if ceilings is not None:
        step = tr("Computing full use of the ceilings")
        levels, side = calculator.levels(situations.at_the_ceilings(ceilings), dwellings.points, step)
        pass_on(side, notes)
        if not (levels > SILENCE).any():
            raise InputError(tr("No source of --ceilings is in range of the dwellings. Check that file."))
        at_ceilings = levels[dwellings.loudest(levels)]
    budget = Budget(
        kind,
        dwellings.table["count"].to_numpy(dtype=float),
        highest("lden_without", without[dwellings.loudest(without)]),
        highest("lden_ceiling", at_ceilings),
    )
    text = tr("Has no level at full use of the ceilings, so its reduction counts down to the standard value.")
    remedy = tr("That is right for a new road or railway. Otherwise give --ceilings, or the column.")
    lacks = homes.index.isin(home[np.isnan(budget.ceiling) & (budget.each > 0)]) & kind.has_ceilings
    notes.about(homes, lacks, "assumption", "no-ceiling-level", text, remedy, "lden_ceiling")
    text = tr(
        "Has over {level} dB without measures, where annex Va ends; it gets the points of that level.",
        level=highest_listed(kind),
    )
    notes.about(homes, homes.index.isin(home[budget.without > highest_listed(kind)]), "warning", "above-table", text)
    return budget


def _proposal(homes: gpd.GeoDataFrame, dwellings: Dwellings, budget: Budget, pricing: Pricing, model: Model) -> Array:
    """The name of each home's cluster. If none is above the standard value, they are all grouped."""
    home = dwellings.table["home"].to_numpy()
    members = np.unique(home[budget.each > 0] if budget.points else home)
    names = np.full(len(homes), "", dtype=object)
    names[members] = clusters.proposed(homes.geometry.to_numpy()[members], pricing.tree).astype(str)
    text = tr(
        "The clusters are a proposal, of the buildings within {distance:g} m of the source. The law has no rule for "
        "their extent.",
        distance=clusters.PROPOSED_WITHIN,
    )
    model.notes.add("warning", "proposed-clusters", text, tr("Check them, and give your own with --clusters."))
    return names


def _studies(
    homes: gpd.GeoDataFrame,
    dwellings: Dwellings,
    without: Array,
    budget: Budget,
    calculator: Calculator,
    pricing: Pricing,
) -> list[Study]:
    names, studies = texts(homes, "cluster")[dwellings.table["home"]], []
    for name in sorted(set(names) - {""}, key=lambda name: (len(name), name)):
        which = names == name
        own, points = dwellings.only(which)
        share = Budget(budget.kind, budget.count[which], budget.without[which], budget.ceiling[which])
        # Buildings that need no measure do not draw it towards them.
        needy = own.table["home"][share.each > 0] if share.points else own.table["home"]
        shapes = shapely.force_2d(homes.geometry.to_numpy()[np.unique(needy)])
        frontage = Frontage(shapes, share.points, pricing, calculator.situations.existing, calculator.layer)
        studies.append(Study(name, own, without[points], share, frontage, calculator, pricing))
        if (across := frontage.lie_across(homes.geometry.to_numpy()) & homes.index.isin(needy)).any():
            text = tr("Lies across the source from the rest of its cluster, so one screen cannot shield both.")
            remedy = tr("Make a cluster for each side.")
            studies[-1].notes.about(homes, across, "warning", "cluster-on-both-sides", text, remedy)
    return studies


def _outlines(model: Model, homes: gpd.GeoDataFrame, studies: Sequence[Study]) -> dict[str, shapely.Geometry]:
    drawn = model.layers.get("clusters", homes.iloc[:0])
    names = clusters.cluster_names(drawn)
    return {
        study.name: drawn[names == study.name].union_all()
        if study.name in names
        else clusters.outline(shapely.force_2d(homes.geometry.to_numpy()[texts(homes, "cluster") == study.name]))
        for study in studies
    }


def _screen_line(study: Study, drawn: gpd.GeoDataFrame | None, settings: Settings) -> ScreenLine:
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


def _result(
    model: Model,
    homes: gpd.GeoDataFrame,
    studies: Sequence[Study],
    searches: Sequence[Search],
    outlines: Mapping[str, shapely.Geometry],
    is_proposal: bool,
    drawn: Sequence[str],
) -> Result:
    situations, empty = studies[0].calculator.situations, results.no_measures(model.crs)
    best = [(study, study.best) for study in studies if study.best]
    every = [results.measure_rows(study, own, rows) for study in studies for own in study.listed for rows in own.priced]
    searched = {own.study.name: {"absorption": own.line.absorption, "geometry": own.line.line} for own in searches}
    lines = [
        {
            "cluster": own.name,
            "is_proposal": own.name not in drawn or own.name not in searched,
            **searched.get(own.name, {"geometry": own.frontage.line}),
        }
        for own in studies
    ]
    counted = homes[np.isin(texts(homes, "cluster"), list(outlines)) & ~homes["is_receiver"].astype(bool)]
    around = shapely.union_all([*outlines.values(), *(own["geometry"] for own in lines)])
    others = cropped(model, around, SHOWN_AROUND, "buildings").layers.get("buildings", homes.iloc[:0])
    others = others[~others.geometry.to_wkb().isin(counted.geometry.to_wkb())]
    layers = {
        "screens": results.gathered(
            [results.measure_rows(study, own, own.priced.screens) for study, own in best], empty
        ),
        "clusters": gpd.GeoDataFrame(
            [results.cluster_row(own, outlines[own.name], is_proposal) for own in studies], crs=model.crs
        ),
        "dwellings": pd.concat(
            [results.dwellings(own, homes, *results.shown_levels(own)) for own in studies], ignore_index=True
        ),
        "facade_points": pd.concat([results.facade_points(own, homes) for own in studies], ignore_index=True),
    }
    optional = {
        "source_measures": joined(
            empty, *(results.measure_rows(study, own, own.priced.treated) for study, own in best)
        ),
        "variant_measures": joined(empty, *every),
        "screen_lines": gpd.GeoDataFrame(lines, crs=model.crs),
        "buildings": counted.drop(columns=["row", "is_receiver"]),
        "existing_buildings": others,
        "other_screens": results.other_screens(model, layers["screens"]),
        situations.layer: model[situations.layer],
    }
    tables = {
        "variants": pd.concat(map(results.variants, studies), ignore_index=True),
        "still_above": pd.concat(
            [rows for study in studies for rows in results.still_above(study, homes)], ignore_index=True
        ),
        "changes": situations.changes,
    }
    if searches:
        tables["front"] = pd.concat([own.front() for own in searches], ignore_index=True)
    figures = {
        "points": len(layers["facade_points"]),
        "no_result": {},
        "clusters": len(studies),
        "variants_searched": sum(own.scores.points.size for own in searches),
        "variants_computed": len(tables["variants"]),
    }
    layers |= {name: rows for name, rows in optional.items() if len(rows)}
    return Result(layers=layers, tables=tables, figures=figures)
