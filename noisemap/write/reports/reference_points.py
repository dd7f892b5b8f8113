"""The report of the levels at reference points, against their ceilings if they have any."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import pandas as pd

from noisemap.model.kinds import Kind
from noisemap.model.language import tr, tr_count
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.model.settings import Settings
from noisemap.write.listings import Listing
from noisemap.write.pictures.maps import result_sheet
from noisemap.write.report import Report
from noisemap.write.reports.traffic import traffic_basis, traffic_listings
from noisemap.write.words import Words


def reference_report(model: Model, layers: Mapping[str, gpd.GeoDataFrame], kind: Kind, settings: Settings) -> Report:
    """`layers` has `reference_points`, and the sources of this kind."""
    words, points = Words(), layers["reference_points"]
    title = tr("Noise at the reference points of {source}", source=words[kind.name])
    night = ["lnight", "ceiling_lnight", "excess_lnight"] if kind.layer == "industry" else []
    place = {"x": points.geometry.x.round(), "y": points.geometry.y.round(), "height": points["height"].round(1)}
    columns = ["id", "site", *place, "lden", "ceiling", "excess", "allowance", *night, "status"]
    rows = pd.DataFrame(points).assign(**place).filter(columns)
    exceeded = [Listing(tr("Points that exceed"), rows[rows["status"] == "exceeded"])] if "status" in rows else []
    methods = [f"law_{layer}" for layer in SOURCE_LAYERS if layer in layers]
    return Report(
        title,
        list(_conclusion(points)),
        ["law_rmg2012"] if settings.method == "rmg2012" else ["law_reference_points", *methods],
        list(traffic_basis(layers)),
        [result_sheet(model, "reference_points", layers, title, "", settings)],
        exceeded,
        appendices=[Listing(words["reference_points"], rows), *traffic_listings(layers, model.layers.get("trains"))],
    )


def _conclusion(points: pd.DataFrame) -> Iterator[str]:
    if "status" in points:
        count = points["status"].value_counts()
        yield tr_count(
            "The ceiling is exceeded at {count:,} of the {all:,} points that have one.",
            "The ceilings are exceeded at {count:,} of the {all:,} points that have one.",
            int(count.get("exceeded", 0)),
            all=int(count.reindex(["exceeded", "allowance", "within"]).sum()),
        )
        if allowed := int(count.get("allowance", 0)):
            yield tr("Points above their ceiling but within a temporary allowance: {count:,}.", count=allowed)
    if len(levels := points["lden"].dropna()):
        yield tr(
            "The level at the reference points is from {low:.1f} to {high:.1f} dB Lden.",
            low=levels.min(),
            high=levels.max(),
        )
    if silent := len(points) - len(levels):
        yield tr("Points without a level: {count:,}.", count=silent)
