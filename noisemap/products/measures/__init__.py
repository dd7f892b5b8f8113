"""The cost-effectiveness of noise measures (Bkl art. 3.47 to 3.51), and the search for the best one.

| Step | File |
|---|---|
| The tables of points, and the test (art. 3.49 to 3.51) | `law`, `tables/` |
| Without measures, with the existing ones, and with a variant (art. 3.48) | `situations`, `levels` |
| Clusters, and what counts as a dwelling (art. 3.48, 3.50) | `clusters`, `dwellings`, `budgets` |
| The points of a situation's measures (Or art. 3.29) | `pricing` |
| A cluster's variants by the full calculation | `study`, `own_variants` |
| The search | `lines`, `paths`, `search`, `finding` |
| The layers and tables | `results`, `gathering` |
"""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import Array
from noisemap.model.kinds import KINDS, Kind
from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS, Model, texts
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.defaults import applied_settings, kind_of, propagation_for
from noisemap.products.measures import clusters
from noisemap.products.measures.budgets import whole_budget
from noisemap.products.measures.dwellings import Dwellings, candidate_homes, dwellings_in, refuse_doubles, sensitive
from noisemap.products.measures.finding import Search, line_to_search
from noisemap.products.measures.gathering import gathered
from noisemap.products.measures.law import Budget
from noisemap.products.measures.levels import Calculator
from noisemap.products.measures.lines import Frontage
from noisemap.products.measures.own_variants import by_cluster, own_variants
from noisemap.products.measures.pricing import Pricing
from noisemap.products.measures.situations import Situations, Variant
from noisemap.products.measures.study import Study
from noisemap.products.result import Result

# Bkl art. 3.47.
BY_LAW = ("rijkswegen", "hoofdspoorwegen")


def measures(model: Model, settings: Settings, ceilings: Model | None = None) -> Result:
    """`ceilings` has the source data of the ceilings."""
    kind = _kind(model, settings)
    situations = Situations(model, kind, settings.paved_width)
    alone = model.with_layers(**dict.fromkeys(set(SOURCE_LAYERS) - {kind.layer}))
    rules = {kind.layer: propagation_for(alone, settings, [kind])[kind.layer]}
    homes = candidate_homes(model)
    named = clusters.named_by_user(model, homes)
    with Engine(situations.model_of(situations.existing), rules, settings.threads, settings.scheduler) as engine:
        pricing = Pricing(situations, engine.land, rules[kind.layer])
        situations.keep(pricing.without_points(situations.existing.screens))
        situations.changes()
        calculator = Calculator(situations, engine, settings)
        homes = sensitive(clusters.near_the_source(model, homes, pricing.tree) if named is None else named, model.notes)
        clusters.refuse_empty(model, homes)
        refuse_doubles(homes, model.notes)
        _refuse_out_of_range(homes, pricing, rules[kind.layer].reach)
        dwellings = dwellings_in(homes, engine, settings)
    model.notes.tell()

    without, _ = calculator.levels(situations.without, dwellings.points, tr("Computing the situation without measures"))
    budget = whole_budget(homes, dwellings, without, calculator, ceilings)
    if named is None:
        homes = homes.assign(cluster=_proposal(homes, dwellings, budget, pricing, model))
    studies = _studies(homes, dwellings, without, budget, calculator, pricing)
    outlines = _outlines(model, homes, studies)
    own, drawn = (by_cluster(model, layer, outlines) for layer in ("measures", "screen_lines"))
    variants = {name: own_variants(rows, situations, pricing.tree) for name, rows in own.items()}
    for study in studies:
        for variant in (Variant(), *variants.get(study.name, {}).values()):
            study.check(variant)
    model.notes.raise_errors()
    lines = {
        study.name: line_to_search(study, drawn.get(study.name), settings)
        for study in studies
        if settings.search and study.budget.points
    }
    model.notes.tell()

    heights, searches = np.array(settings.screen_heights or pricing.prices.heights()), []
    for study in studies:
        study.list_given(variants.get(study.name, {}))
        if study.name in lines:
            searches.append(Search(study, lines[study.name], heights))
            searches[-1].run()
    result = gathered(model, homes, studies, searches, outlines, is_proposal=named is None, drawn=list(drawn))
    result.settings.update(applied_settings(rules) | {"source": kind.name, "screen_heights": heights.tolist()})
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
