"""The studies of all clusters as one result."""

from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.model import Model, texts
from noisemap.products.kept_sources import with_needs
from noisemap.products.measures import results
from noisemap.products.measures.finding import Search
from noisemap.products.measures.situations import joined
from noisemap.products.measures.study import Study
from noisemap.products.result import Result
from noisemap.products.side_runs import cropped

# Metres around the clusters in which the result shows other buildings.
SHOWN_AROUND = 250.0


def gathered(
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
        "screens": results.with_heights(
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
        "changes": situations.changes(),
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
    return Result(layers=with_needs(layers, model.with_layers(buildings=None)), tables=tables, figures=figures)
