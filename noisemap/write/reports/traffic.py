"""The traffic that a result rests on: in a few lines, and as tables."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.methods.sources.road_surfaces import standard_surfaces, surface_number
from noisemap.methods.sources.road_traffic import flows, has_unknown_traffic, is_emitting, speeds
from noisemap.model.acoustics import PERIOD_HOURS, PERIODS, Array
from noisemap.model.language import number, tr
from noisemap.model.layers import CATEGORIES
from noisemap.model.model import numbers, texts
from noisemap.write.listings import Listing
from noisemap.write.words import Words

SURFACES_NAMED = 3
_MOTOR_VEHICLES = [category != "moped" for category in CATEGORIES]


def traffic_basis(layers: Mapping[str, gpd.GeoDataFrame]) -> Iterator[tuple[str, str]]:
    words = Words()
    if "roads" in layers:
        yield from _road_basis(layers["roads"])
    if "rails" in layers:
        yield words["rails"], tr("{km:,.1f} km of track", km=layers["rails"].length.sum() / 1000)
    for layer in ("industry", "wind_turbines"):
        if layer in layers:
            yield words[layer], tr("Number of sources: {count:,}", count=len(layers[layer]))


def _road_basis(roads: gpd.GeoDataFrame) -> Iterator[tuple[str, str]]:
    km, unknown = roads.length.to_numpy() / 1000, has_unknown_traffic(roads)
    text = tr("{km:,.1f} km of driving lines", km=km.sum())
    if unknown.any():
        text = tr("{all}, of which {km:,.1f} km without traffic data", all=text, km=km[unknown].sum())
    yield Words()["roads"], text
    roads, km = roads[is_emitting(roads)], km[is_emitting(roads)]
    if not km.sum():
        return
    hourly = flows(roads)[:, _MOTOR_VEHICLES].sum(axis=1)
    daily = hourly @ PERIOD_HOURS
    yield (
        tr("Traffic"),
        tr("{low:,.0f} to {high:,.0f} motor vehicles per day per line", low=daily.min(), high=daily.max()),
    )
    if daily @ km:
        day, evening, night = 100 * (km @ hourly) / (daily @ km)
        text = tr("day {day:.2f}%, evening {evening:.2f}%, night {night:.2f}%", day=day, evening=evening, night=night)
        yield tr("Share of the daily traffic in one hour, on average"), text
    driven = _speeds_driven(roads)
    yield tr("Speed"), _span(np.nanmin(driven), np.nanmax(driven)) + " " + tr("km/h")
    shares = pd.Series(km / km.sum()).groupby(_surface_names(roads)).sum().nlargest(SURFACES_NAMED)
    yield tr("Surface, by length"), "; ".join(f"{name} {100 * share:.0f}%" for name, share in shares.items())


def traffic_listings(layers: Mapping[str, gpd.GeoDataFrame], trains: pd.DataFrame | None) -> list[Listing]:
    listings = []
    if "roads" in layers:
        roads = layers["roads"]
        table = pd.concat([_identity(roads), road_traffic(roads, np.arange(len(roads)))], axis=1)
        listings.append(Listing(tr("Traffic on the roads"), by_street(table), traffic_remark()))
    if "rails" in layers and trains is not None:
        rails = layers["rails"]
        table = _identity(rails).join(_rail_traffic(trains), on="id")
        listings.append(Listing(tr("Traffic on the tracks"), by_street(table.assign(track=numbers(rails, "track")))))
    return listings


def traffic_remark() -> str:
    return tr("The night lasts from 23.00 to 7.00. The GeoPackage has the traffic per category and period.")


def by_street(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("name", key=lambda names: names.astype("string").str.lower(), kind="stable")


def road_traffic(roads: gpd.GeoDataFrame, groups: Array) -> pd.DataFrame:
    """A row for each group of lines side by side. Unknown traffic on one of them leaves the row's figures empty."""
    vehicles = flows(roads) * PERIOD_HOURS
    motorised, driven = vehicles[:, _MOTOR_VEHICLES], _speeds_driven(roads)
    lines = pd.DataFrame(
        {
            "all": motorised.sum(axis=(1, 2)),
            "medium_share": vehicles[:, CATEGORIES.index("mv")].sum(axis=1),
            "heavy_share": vehicles[:, CATEGORIES.index("zv")].sum(axis=1),
            "night_share": motorised[:, :, PERIODS.index("night")].sum(axis=1),
            "unknown": has_unknown_traffic(roads),
        }
    )
    sums = lines.groupby(groups).sum()
    total = sums.pop("all").where(sums.pop("unknown") == 0)
    low = pd.Series(np.fmin.reduce(driven, axis=1)).groupby(groups).min()
    high = pd.Series(np.fmax.reduce(driven, axis=1)).groupby(groups).max()
    surfaces: dict[object, set[str]] = {}
    for group, name in zip(groups, _surface_names(roads), strict=True):
        surfaces.setdefault(group, set()).add(name)
    return pd.DataFrame(
        {
            "vehicles_per_day": total.round(),
            **(100 * sums.div(total, axis=0)).round(1),
            "speed": _spans(low, high),
            "surface": pd.Series({group: ", ".join(sorted(names - {""})) or None for group, names in surfaces.items()}),
        }
    )


def _identity(lines: gpd.GeoDataFrame) -> pd.DataFrame:
    named = {name: pd.Series(texts(lines, name)).replace("", None) for name in ("id", "name", "section")}
    return pd.DataFrame(named).assign(length=lines.length.round().to_numpy())


def _rail_traffic(trains: pd.DataFrame) -> pd.DataFrame:
    by_rail = trains.groupby("rail_id")
    units = {
        f"units_{period}": trains["units"]
        .where(trains["period"] == period, 0)
        .groupby(trains["rail_id"])
        .sum()
        .round(2)
        for period in PERIODS
    }
    categories = by_rail["category"].agg(lambda cells: ", ".join(f"{cell:g}" for cell in sorted(set(cells))))
    speed = _spans(by_rail["speed"].min(), by_rail["speed"].max())
    return pd.DataFrame({"category": categories, **units, "speed": speed})


def _speeds_driven(roads: gpd.GeoDataFrame) -> Array:
    return np.where(flows(roads) > 0, speeds(roads), np.nan).reshape(len(roads), -1)


def _surface_names(roads: gpd.GeoDataFrame) -> Array:
    codes, names = pd.factorize(texts(roads, "surface"))
    official = [standard_surfaces()[found][0] if (found := surface_number(name)) else name for name in names]
    return np.array(official, dtype=object)[codes]


def _spans(low: pd.Series, high: pd.Series) -> pd.Series:
    """Numbers if each row has one speed, so that a spreadsheet can reckon with them."""
    if not (high > low).any():
        return low
    return pd.Series([_span(*pair) for pair in zip(low, high, strict=True)], index=low.index).where(low.notna())


def _span(low: float, high: float) -> str:
    return number(low) if low == high else f"{number(low)}–{number(high)}"
