"""One cluster's rows in each layer and table."""

from collections.abc import Iterator, Sequence
from itertools import product

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import number, tr
from noisemap.model.layers import LAYERS
from noisemap.model.model import Model, numbers, texts
from noisemap.products.measures.law import DAMPER, THIN_LAYER, TWO_LAYER, Outcome
from noisemap.products.measures.levels import SILENCE
from noisemap.products.measures.pricing import Priced
from noisemap.products.measures.situations import EXISTING, NEW, beside, joined, split
from noisemap.products.measures.study import Study, Tested
from noisemap.products.rounding import whole_decibels

MEASURE_COLUMNS = (
    "cluster",
    "variant",
    "id",
    "measure",
    "state",
    "length",
    "height",
    "height_above_source",
    "width",
    "measure_points",
)
# More heights than this are described as a range.
MOST_HEIGHTS = 3


def variants(study: Study) -> pd.DataFrame:
    best, budget = study.best, study.budget
    listed = sorted(study.listed, key=lambda tested: tested.outcome.points)
    rows = []
    for tested in listed:
        outcome, levels, screens = tested.outcome, study.per_dwelling(tested.levels), tested.priced.screens
        replaced, age = study.replaced(tested)
        rows.append(
            {
                "cluster": study.name,
                "variant": tested.name,
                "chosen_as": tested.roles[0],
                "measures_taken": described(tested.priced),
                "measure_points": round(outcome.points, 1),
                "reduction_points": round(budget.points, 1),
                "reduction": round(outcome.reduction, 2),
                "largest_decrease": outcome.decrease,
                "mean_decrease": round(np.average(budget.without - levels, weights=budget.count), 1),
                "within_budget": outcome.within_budget,
                "meets_5_db": outcome.decreases_enough,
                "outcome": _outcome(outcome),
                "is_best": tested is best,
                "extra_points_per_db": _extra_points(outcome, [other.outcome for other in listed]),
                "highest_level": outcome.highest,
                "dwellings_above_standard": _counted(study, levels > budget.kind.standard_value),
                "dwellings_above_target": _counted(study, levels > budget.target),
                "dwellings_above_limit": _counted(study, levels > budget.kind.limit_source_change),
                "screen_length": round(numbers(screens, "length").sum(), 1),
                "screen_height": numbers(screens, "height_above_source").max(initial=0),
                "treated_length": round(numbers(tested.priced.treated, "length").sum(), 1),
                "replaced_length": round(replaced, 1),
                "replaced_age": age,
            }
        )
    return pd.DataFrame(rows).astype({"meets_5_db": "boolean"})


def _counted(study: Study, which: Array) -> float:
    return round(float(study.budget.count[which].sum()), 1)


def _outcome(outcome: Outcome) -> str:
    if not outcome.within_budget:
        return "over_budget"
    return "under_5_db" if not outcome.passes else "passes" if outcome.reduction > 0 else "no_reduction"


def _extra_points(own: Outcome, others: Sequence[Outcome]) -> float:
    """For Bkl art. 3.49(3): against the variant with the largest reduction among those with fewer points."""
    cheaper = [(other.reduction, -other.points) for other in others if other.points < own.points]
    reduction, saving = max(cheaper, default=(0.0, 0.0))
    return round((own.points + saving) / (own.reduction - reduction)) if own.reduction > reduction else np.nan


def described(priced: Priced) -> str:
    return "; ".join(_descriptions(priced)) or tr("none")


def _descriptions(priced: Priced) -> Iterator[str]:
    screens, treated = priced
    is_new, is_bank = texts(screens, "state") == NEW, texts(screens, "type") == "bank"
    groups = (
        (is_new & ~is_bank, tr("screen")),
        (is_new & is_bank, tr("bank")),
        (~is_new & ~is_bank, tr("existing screen")),
        (~is_new & is_bank, tr("existing bank")),
    )
    for which, name in groups:
        if which.any():
            lengths = screens[which].groupby(numbers(screens[which], "height_above_source").round(1))["length"].sum()
            parts = [(length, number(height, "g")) for height, length in lengths.items()]
            if len(parts) > MOST_HEIGHTS:
                parts = [(lengths.sum(), f"{parts[0][1]}–{parts[-1][1]}")]
            sizes = [tr("{length:,.0f} m of {height} m high", length=length, height=height) for length, height in parts]
            yield f"{name} {', '.join(sizes)}"
    if (topped := texts(screens, "profile") == "t-top").any():
        yield tr("T-top {length:,.0f} m", length=screens["length"][topped].sum())
    names = {TWO_LAYER: tr("two-layer porous asphalt"), THIN_LAYER: tr("thin layer"), DAMPER: tr("rail dampers")}
    for (measure, name), state in product(names.items(), (NEW, EXISTING)):
        which = (texts(treated, "measure") == measure) & (texts(treated, "state") == state)
        if length := numbers(treated, "length")[which].sum():
            name = name if state == NEW else tr("{name} (existing)", name=name)
            on_track = tr("{name} on {length:,.0f} m of track", name=name, length=length)
            on_road = tr("{name} on {length:,.0f} m of driving line", name=name, length=length)
            yield on_track if measure == DAMPER else on_road


def measure_rows(study: Study, tested: Tested, rows: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Screens keep what describes them, so that they can be the `screens` of another calculation."""
    is_source = "is_heard" in rows
    own = ("surface", "track") if is_source else [column.name for column in LAYERS["screens"].columns]
    names = dict.fromkeys([*(name for name in MEASURE_COLUMNS if name != "height" or not is_source), *own, "geometry"])
    rows = rows.assign(cluster=study.name, variant=tested.name).filter(list(names))
    return rows.round({"length": 1, "measure_points": 1})


def no_measures(crs: object) -> gpd.GeoDataFrame:
    columns = {name: pd.Series(dtype=object if index < 5 else float) for index, name in enumerate(MEASURE_COLUMNS)}
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries([], crs=crs))


def shown_levels(study: Study) -> tuple[Array, str]:
    """With the best variant, or else with the existing measures."""
    tested = study.best or study.listed[0]
    return tested.levels, tested.name


def dwellings(study: Study, homes: gpd.GeoDataFrame, levels: Array, variant: str) -> gpd.GeoDataFrame:
    """Each at its loudest point."""
    budget, own, whole = study.budget, study.dwellings, study.per_dwelling(levels)
    loudest, home, kind = own.loudest(levels), own.table["home"].to_numpy(), budget.kind
    at = own.points[loudest]
    conditions = [whole <= kind.standard_value, whole <= budget.target, whole > kind.limit_source_change]
    columns = {
        "cluster": study.name,
        "variant": variant,
        "id": texts(homes, "id")[home],
        "name": texts(homes, "name", None)[home],  # type: ignore[arg-type]
        "use": texts(homes, "use")[home],
        "storey": pd.array(numbers(own.places, "storey")[loudest], dtype="Int64"),
        "height": numbers(own.places, "height")[loudest].round(1),
        "height_above_source": (at["z"] - study.pricing.source_level(np.column_stack((at["x"], at["y"])))).round(1),
        "dwellings": budget.count.round(3),
        "lden_without": budget.without,
        "lden_ceiling": budget.ceiling,
        "lden_with": whole,
        "reduction_points": budget.each.round(1),
        "reduction": (budget.reductions(whole) * budget.count).round(2),
        "status": np.select(conditions, ["meets_standard", "meets_ceiling", "over_limit"], "above_target"),
    }
    return gpd.GeoDataFrame(columns, geometry=_places(at), crs=homes.crs)


def still_above(study: Study, homes: gpd.GeoDataFrame) -> Iterator[pd.DataFrame]:
    for tested in study.listed:
        rows = dwellings(study, homes, tested.levels, tested.name)
        rows = rows[rows["lden_with"] > np.minimum(study.budget.target, study.budget.kind.limit_source_change)]
        yield (
            pd.DataFrame(rows)
            .drop(columns=["geometry", "reduction_points", "height_above_source"])
            .assign(x=rows.geometry.x.round(1), y=rows.geometry.y.round(1))
        )


def facade_points(study: Study, homes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    levels, places = shown_levels(study)[0], study.dwellings.places
    heard = {"lden_without": study.without, "lden": levels}
    heard = {name: np.where(values > SILENCE, values, np.nan) for name, values in heard.items()}
    rows = places.reindex(columns=["storey", "height", "length", "facing"]).assign(**heard)
    rows.insert(0, "building_id", texts(homes, "id")[places["home"]])
    rows.insert(0, "cluster", study.name)
    rows["lden_rounded"] = whole_decibels(rows["lden"])
    return gpd.GeoDataFrame(rows, geometry=_places(study.dwellings.points), crs=homes.crs)


def cluster_row(study: Study, outline: shapely.Geometry, is_proposal: bool) -> dict[str, object]:
    budget, best = study.budget, study.best
    return {
        "id": study.name,
        "is_proposal": is_proposal,
        "dwellings": _counted(study, budget.count > 0),
        "dwellings_above_standard": _counted(study, budget.each > 0),
        "highest_level": budget.without.max(),
        "reduction_points": round(budget.points, 1),
        "best_variant": best and best.name,
        "measure_points": round(best.outcome.points, 1) if best else np.nan,
        "reduction": round(best.outcome.reduction, 2) if best else np.nan,
        "geometry": outline,
    }


def with_heights(frames: Sequence[gpd.GeoDataFrame], empty: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    rows = joined(empty, *frames)
    return rows.assign(**{name: None for name in ("height", "measure_points") if name not in rows})


def other_screens(model: Model, counted: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """What stays of the input's screens beside those of the best variants."""
    screens = model.layers.get("screens", counted.iloc[:0])
    is_new, shapes = texts(counted, "state") == NEW, counted.geometry.to_numpy()
    return split(screens, shapely.union_all([beside(shapes[is_new]), beside(shapes[~is_new], 0.01)]))[1]


def _places(points: Array) -> Array:
    return shapely.points(points["x"], points["y"])
