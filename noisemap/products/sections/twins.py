"""Which carriageways and tracks that run side by side are one road."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.road_traffic import has_unknown_traffic
from noisemap.model.model import flags, numbers, texts
from noisemap.model.names import plain
from noisemap.products.sections.alongside import STEP, near_pairs, overlaps
from noisemap.scene.shapes import unbroken_lines

# Metres between the lines. A boulevard is wide, but without a name to go by it could be the next street.
REACH_NAMED, REACH_UNNAMED = 50.0, 25.0
# Metres by which they may part per metre: carriageways spread around a median, and two streets fork.
_SPLAY_NAMED, _SPLAY_UNNAMED = 0.6, 0.2
# Metres in height. More is a viaduct or an underpass beside a street.
_STOREY = 3.0


def candidates(sources: Mapping[str, gpd.GeoDataFrame], kind: str) -> pd.DataFrame:
    """A row for each `row` of a `layer` that can have a twin, with what decides that. `kind` is the default."""
    frames = [
        pd.DataFrame(
            {
                "layer": layer,
                "row": np.arange(len(rows)),
                "id": texts(rows, "id"),
                "line": shapely.line_merge(unbroken_lines(rows), directed=True),
                # The name of a tram line says nothing about the street that it runs in.
                "street": [plain(name) if layer == "roads" else "" for name in texts(rows, "name")],
                "kind": texts(rows, "source_kind", kind),
                "tunnel": flags(rows, "tunnel"),
                "height": np.where(flags(rows, "nap"), np.nan, numbers(rows, "height", default=0)),
                "is_given": (texts(rows, "section") != "") | np.isfinite(numbers(rows, "base_emission")),
                # Unknown traffic would leave the whole section without an emission.
                "is_known": ~has_unknown_traffic(rows) if layer == "roads" else True,
            }
        )
        for layer, rows in sources.items()
    ]
    lines = pd.concat(frames, ignore_index=True)
    shapes = lines["line"].to_numpy()
    is_whole = (shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING) & (shapely.length(shapes) > 0)
    return lines[is_whole & lines["is_known"]].reset_index(drop=True)


def neighbours(lines: pd.DataFrame, step: float = STEP) -> pd.DataFrame:
    """The `overlaps` of `candidates`, with their `share` of the line `own`. `is_twin` unless their names differ."""
    shapes = lines["line"].to_numpy()
    own, other = near_pairs(shapes, REACH_NAMED)
    a, b = (lines.iloc[rows].reset_index(drop=True) for rows in (own, other))
    alike = (a["kind"] == b["kind"]) & (a["tunnel"] == b["tunnel"]) & ~((a["height"] - b["height"]).abs() > _STOREY)
    # Only a municipal road takes in a railway (Bkl art. 3.27).
    alike &= (a["layer"] == b["layer"]) | (a["kind"] == "gemeentewegen")
    named = ((a["street"] != "") & (b["street"] != ""))[alike].to_numpy()
    same_name = named & (a["street"] == b["street"])[alike].to_numpy()
    found = overlaps(shapes, own[alike], other[alike], np.where(same_name, REACH_NAMED, REACH_UNNAMED), step)
    pair = found["pair"].to_numpy()
    found = found.assign(
        share=(found["end"] - found["start"]) / shapely.length(shapes[found["own"]]),
        same_name=same_name[pair],
        is_twin=(same_name | ~named)[pair],
    )
    return found[found["splay"] <= np.where(found["same_name"], _SPLAY_NAMED, _SPLAY_UNNAMED)]
