"""The step before a base emission: join the twins if that is asked, and warn of those that stand apart."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.road_traffic import flows
from noisemap.model.acoustics import PERIOD_HOURS, Array
from noisemap.model.language import tr, tr_count
from noisemap.model.layers import CATEGORIES
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.settings import Settings
from noisemap.products.base_emission import BASE_EMISSION_THRESHOLD, with_emitting_lines
from noisemap.products.defaults import kind_of
from noisemap.products.sections.alongside import STEP
from noisemap.products.sections.finding import SLACK, Found, find_sections
from noisemap.products.sections.twins import candidates, neighbours

REVIEW_LAYER = "found_sections"
# Metres. A warning needs no exact ends, unless it is about what a search has left.
_QUICK_STEP = 10.0


def with_sections(model: Model, settings: Settings) -> tuple[Model, dict[str, gpd.GeoDataFrame]]:
    """The model with the sources of its kind alone, and with `find_sections` the layer to review."""
    kind = kind_of(model, settings)
    model, name = with_emitting_lines(model, kind), kind.name if kind else ""
    review = {}
    if settings.find_sections:
        found = find_sections(_lines(model), model.layers.get("trains"), name)
        model = model.with_layers(**found.sources)
        review = {REVIEW_LAYER: _review(found, model)}
        _note_found(review[REVIEW_LAYER], model)
    _warn_of_twins(model, name, settings.find_sections)
    return model, {layer: rows for layer, rows in review.items() if len(rows)}


def with_found_sections(base: Model, model: Model, settings: Settings) -> Model:
    """The base year of `model`, divided in the same way."""
    kind = kind_of(model, settings)
    base = with_emitting_lines(base, kind)
    return base.with_layers(**find_sections(_lines(base), base.layers.get("trains"), kind.name if kind else "").sources)


def _lines(model: Model) -> dict[str, gpd.GeoDataFrame]:
    return {layer: model[layer] for layer in ("roads", "rails") if layer in model}


def _counted(rows: gpd.GeoDataFrame, layer: str) -> Array:
    """The vehicles per day that count for the threshold of Bkl art. 3.26. Rails are always above it."""
    if layer == "rails":
        return np.full(len(rows), np.inf)
    daily = (flows(rows)[:, : CATEGORIES.index("moped")] * PERIOD_HOURS).sum(axis=(1, 2))
    return np.where(flags(rows, "unpaved") | flags(rows, "home_zone"), 0, daily)


def _is_above(vehicles: pd.Series) -> pd.Series:
    return vehicles.round(6) > BASE_EMISSION_THRESHOLD


def _review(found: Found, model: Model) -> gpd.GeoDataFrame:
    """A band around each section that was made, and around each line that a name kept by itself."""
    lines = pd.concat(
        pd.DataFrame(
            {
                "key": np.where(texts(rows, "section") == "", texts(rows, "id"), texts(rows, "section")),
                "name": pd.Series(texts(rows, "name"), dtype="string").replace("", None),
                "vehicles": _counted(rows, layer),
                "line": shapely.force_2d(rows.geometry.to_numpy()),
            }
        )
        for layer, rows in _lines(model).items()
    )
    apart = pd.DataFrame({"id": found.apart["piece_id"], "lines": 1, "width": 0.0, "cut": found.apart["is_cut"]})
    table = pd.concat([found.joined, apart.assign(doubt="other_name")], ignore_index=True)
    own = lines.groupby("key")
    together = _is_above(own["vehicles"].sum()) & ~_is_above(own["vehicles"].max())
    shapes, members = lines["line"].to_numpy(), own.indices
    bands = [
        shapely.GeometryCollection(list(shapes[members[name]])).buffer(width / 2 + 2, 2, cap_style="flat")
        for name, width in zip(table["id"], table["width"], strict=True)
    ]
    table.insert(1, "name", table["id"].map(own["name"].first()))
    table = table.astype({"lines": int, "width": float, "cut": bool})
    return gpd.GeoDataFrame(table.assign(only_together=table["id"].map(together)), geometry=bands, crs=model.crs)


def _note_found(review: pd.DataFrame, model: Model) -> None:
    joined = review[review["lines"] > 1]
    text = tr_count(
        "{count:,} section is made of {lines:,} lines that run side by side.",
        "{count:,} sections are made of {lines:,} lines that run side by side.",
        len(joined),
        lines=int(joined["lines"].sum()),
    )
    text = text if len(joined) else tr("No lines were found that run side by side and have no section yet.")
    remedy = tr("Review the layer found_sections of a .gpkg output; fill the column 'section' to decide otherwise.")
    model.notes.add("assumption", "sections-found", text, remedy if len(review) else "")


def _warn_of_twins(model: Model, kind: str, were_sought: bool) -> None:
    for layer, rows in _lines(model).items():
        lines = candidates({layer: rows}, kind)
        # What the register holds has been decided.
        lines = lines[np.isnan(numbers(rows, "base_emission"))[lines["row"]]].reset_index(drop=True)
        beside = neighbours(lines, STEP if were_sought else _QUICK_STEP)
        own, other = (lines["row"].to_numpy()[beside[side]] for side in ("own", "other"))
        section, vehicles = texts(rows, "section"), _counted(rows, layer)
        is_apart = beside["is_twin"].to_numpy() & ((section[own] != section[other]) | (section[own] == ""))
        # Neighbouring sections overlap a little, as the ends of their lines are not exactly opposite.
        is_apart &= (beside["end"] - beside["start"] > 2 * SLACK) | (section[own] == "") & (not were_sought)
        share = np.bincount(own[is_apart], beside["share"][is_apart], len(rows))
        largest = pd.Series(vehicles[other[is_apart]]).groupby(own[is_apart]).max().reindex(range(len(rows)))
        key = np.where(section == "", np.arange(len(rows)).astype(str), np.char.add("s", section.astype(str)))
        alone = pd.Series(vehicles).groupby(key).transform("sum")
        hidden = int(((share > 0.5) & ~_is_above(alone) & _is_above(alone + largest)).sum())
        text = tr("Seems to be one road with a line beside it, but gets an emission of its own; IVd 1.2.3 adds them.")
        if hidden:
            text += " " + tr_count(
                "{count:,} of these lines passes the threshold of {limit:,} vehicles only when added.",
                "{count:,} of these lines pass the threshold of {limit:,} vehicles only when added.",
                hidden,
                limit=BASE_EMISSION_THRESHOLD,
            )
        remedy = tr("Give them the same 'section', or leave that empty and use --find-sections.")
        remedy = tr("If they are one road, give them the same 'section'.") if were_sought else remedy
        model.notes.about(rows, share > 0.5, "warning", "bge-twins", text, remedy)
