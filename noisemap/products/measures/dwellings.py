"""What is counted as a dwelling (Bkl art. 3.50), and the points on which its level is the highest."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.methods.calculation import POINT
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.notes import Notes
from noisemap.model.settings import Settings
from noisemap.products.measures.law import FACADE_PER_DWELLING
from noisemap.products.measures.situations import joined, no_rows
from noisemap.products.noise_map.buildings import facade_points
from noisemap.products.receivers import Roofs, located_receivers
from noisemap.products.uses import DWELLING, OTHER, uses

# m² of footprint: a smaller building of unknown use is a shed, and a house in a row has at least this much.
SMALLEST_HOUSE = 30.0
MOST_STOREYS_OF_A_HOUSE = 3
# A receiver this close to a building stands for dwellings in it.
AT_A_BUILDING = 1.0
LARGEST_HOUSEHOLD = 8
# Two footprints that share this much of the larger one are the same building.
SAME_BUILDING = 0.9


@dataclass(frozen=True)
class Dwellings:
    """`table` has a row for each, with its `count` and the `home` that it is in; `places` one for each point."""

    table: pd.DataFrame
    points: Array
    places: pd.DataFrame

    @property
    def owner(self) -> Array:
        return self.places["dwelling"].to_numpy()

    def loudest(self, levels: Array) -> Array:
        """For each dwelling the index of its loudest point."""
        order = np.lexsort((-levels, self.owner))
        return order[np.searchsorted(self.owner[order], np.arange(len(self.table)))]

    def only(self, which: Array) -> tuple["Dwellings", Array]:
        """With the points that are kept."""
        kept, number = which[self.owner], np.cumsum(which) - 1
        places = self.places[kept].assign(dwelling=number[self.owner[kept]]).reset_index(drop=True)
        return Dwellings(self.table[which].reset_index(drop=True), self.points[kept], places), kept


def candidate_homes(model: Model) -> gpd.GeoDataFrame:
    """The buildings that are or may be noise-sensitive, and the receivers that stand for dwellings.

    `row` is the row in their own layer. A building with such receivers is counted by these alone.
    """
    parts = [no_rows(model)]
    receivers = model.layers.get("receivers", parts[0])
    receivers = receivers.assign(row=np.arange(len(receivers)), is_receiver=True, use=DWELLING)
    receivers = receivers[numbers(receivers, "dwellings") > 0]
    if "buildings" in model or not len(receivers):
        buildings = model["buildings"]
        buildings = buildings.assign(row=np.arange(len(buildings)), is_receiver=False, use=uses(buildings, model.notes))
        at = buildings.sindex.query(receivers.geometry.to_numpy(), "dwithin", distance=AT_A_BUILDING)[1]
        text = tr("Has receivers with a number of dwellings, and is counted by those alone.")
        by_receivers = np.isin(buildings["row"], at)
        model.notes.about(buildings, by_receivers, "assumption", "counted-by-receivers", text)
        parts.append(buildings[(buildings["use"] != OTHER) & ~by_receivers])
    return joined(*parts, receivers)


def sensitive(homes: gpd.GeoDataFrame, notes: Notes) -> gpd.GeoDataFrame:
    """Buildings of unknown use are taken for dwellings only if nothing else among `homes` is known to be one."""
    unknown = texts(homes, "use") == ""
    remedy = tr("Give the buildings a column 'dwellings' or 'use'.")
    if not unknown.all():
        notes.about(homes, unknown, "assumption", "no-use", tr("Has no known use, and is not counted."), remedy)
        return homes[~unknown].reset_index(drop=True)
    counted = shapely.area(homes.geometry.to_numpy()) >= SMALLEST_HOUSE
    notes.about(
        homes, counted, "warning", "taken-for-dwelling", tr("Has no known use, and counts as a dwelling."), remedy
    )
    text = tr("Covers less than {area:g} m², and is not counted.", area=SMALLEST_HOUSE)
    notes.about(homes, ~counted, "assumption", "shed", text, remedy)
    return homes[counted].assign(use=DWELLING).reset_index(drop=True)


def refuse_doubles(homes: gpd.GeoDataFrame, notes: Notes) -> None:
    shapes, is_receiver = homes.geometry.to_numpy(), homes["is_receiver"].to_numpy(dtype=bool)
    one, other = shapely.STRtree(shapes).query(shapes, "dwithin", 0.01)
    alike = (one != other) & (is_receiver[one] == is_receiver[other])
    one, other = one[alike], other[alike]
    area, height = shapely.area(shapes), np.nan_to_num(numbers(homes, "height", default=shapely.get_z(shapes)))
    shared = shapely.area(shapely.intersection(shapes[one], shapes[other]))
    same_point = (np.abs(height[one] - height[other]) < 0.01) & is_receiver[one]
    same = same_point | (shared > SAME_BUILDING * np.maximum(area[one], area[other]))
    text, remedy = tr("Lies on another one, so its dwellings would be counted twice."), tr("Remove one of the two.")
    notes.about(homes, homes.index.isin(one[same]), "error", "counted-twice", text, remedy)
    text = tr("Shares its id with another building, so its dwellings would be counted twice.")
    remedy = tr("Give one part the dwellings and the others 0, or give each an id of its own.")
    repeated = homes.duplicated(["origin", "id"], keep=False) & ~is_receiver & ~homes.index.isin(one[same])
    notes.about(homes, repeated, "error", "counted-twice", text, remedy, "id")
    text = tr("Lies for the most part within another noise-sensitive building; both are counted.")
    nested = homes.index.isin(one[~same & (shared > area[one] / 2)])
    notes.about(homes, nested, "warning", "nested-building", text, tr("Check that no dwelling is counted twice."))
    notes.raise_errors()


def dwellings_in(homes: gpd.GeoDataFrame, engine: Engine, settings: Settings) -> Dwellings:
    is_receiver = homes["is_receiver"].to_numpy(dtype=bool)
    parts = [
        find(homes[which], engine, settings)
        for which, find in ((~is_receiver, _on_facades), (is_receiver, _at_receivers))
        if which.any()
    ]
    points, places = np.concatenate([part[0] for part in parts]).astype(POINT), pd.concat([part[1] for part in parts])
    places = places.reset_index(drop=True)
    places["dwelling"] = places.groupby(["key", "part"], sort=False).ngroup()
    table = places.groupby("dwelling").agg(home=("home", "first"), count=("count", "max"))
    lacks = ~homes.index.isin(places["home"])
    text = tr("Has no free facade or lies indoors, so it has no level and is not counted.")
    engine.model.notes.about(homes, lacks, "warning", "no-facade", text, tr("Check its place and height."))
    clusters = pd.Series(texts(homes, "cluster")[places["home"]]).groupby(places["dwelling"]).transform("nunique")
    text = tr("Its dwelling lies in two clusters, and would be counted twice.")
    torn = homes.index.isin(places["home"][clusters > 1])
    engine.model.notes.about(homes, torn, "error", "counted-twice", text, tr("Put it in one."), "dwelling_id")
    return Dwellings(table.reset_index(drop=True), points, places.drop(columns=["key", "part", "count"]))


def _at_receivers(homes: gpd.GeoDataFrame, engine: Engine, settings: Settings) -> tuple[Array, pd.DataFrame]:
    """Receivers with one `dwelling_id` are points of the same dwellings."""
    points, missing = located_receivers(engine, homes)
    named = texts(homes, "dwelling_id")
    places = pd.DataFrame(
        {
            "home": homes.index,
            "key": np.where(named == "", "row " + homes.index.astype(str), "id " + named),
            "part": 0,
            "count": numbers(homes, "dwellings"),
            "height": points["z"] - engine.land.level(points["x"], points["y"]),
        }
    )
    usable = ~np.any(list(missing.values()), axis=0)
    return points[usable], places[usable]


def _on_facades(homes: gpd.GeoDataFrame, engine: Engine, settings: Settings) -> tuple[Array, pd.DataFrame]:
    rows, notes = homes["row"].to_numpy(dtype=int), engine.model.notes
    points, places = facade_points(engine, Roofs(engine.model, engine.land), rows, settings, None)
    places["home"] = pd.Series(homes.index, index=rows)[places.pop("row")].to_numpy()
    is_home, number = texts(homes, "use") == DWELLING, _numbers_of_dwellings(homes, settings, notes)
    text = tr("Holds several dwellings, which are taken to lie side by side and to run from front to back.")
    remedy = tr("For their real places, give receivers with a column 'dwellings'.")
    notes.about(homes, is_home & (number > 1), "assumption", "dwellings-spread", text, remedy)

    # Each point of a school or care building stands for its own stretch of facade.
    part, count = np.arange(len(places)), places["length"].to_numpy() / FACADE_PER_DWELLING
    xy, storey = np.column_stack((points["x"], points["y"])), places["storey"].to_numpy()
    for home, own in places.groupby("home").indices.items():
        if is_home[index := homes.index.get_loc(home)]:
            part[own] = _shared_out(xy[own], storey[own], number[index], homes.geometry.iloc[index])
            count[own] = number[index] / len(np.unique(part[own]))
    return points, places.assign(key="row " + places["home"].astype(str), part=part, count=count)


def _numbers_of_dwellings(homes: gpd.GeoDataFrame, settings: Settings, notes: Notes) -> Array:
    given, people = numbers(homes, "dwellings"), numbers(homes, "inhabitants")
    lacks = ~(given > 0) & (texts(homes, "use") == DWELLING)
    if settings.household_size:
        text = tr("Its dwellings follow from a household size of {size:g}.", size=settings.household_size)
        notes.about(homes, lacks & (people > 0), "assumption", "household-size", text)
        given = np.where(lacks & (people > 0), np.maximum(np.round(people / settings.household_size), 1), given)
        lacks &= ~(people > 0)
    text = tr("Has no number of dwellings, and counts as one.")
    remedy = tr("Fill the column, or give the average household size of the CBS with --household-size.")
    many = people > LARGEST_HOUSEHOLD
    notes.about(homes, lacks & many, "warning", "one-dwelling", text, remedy, "dwellings")
    notes.about(homes, lacks & ~many, "assumption", "one-dwelling", text, "", "dwellings")
    return np.where(given > 0, given, 1.0)


def _shared_out(xy: Array, storey: Array, dwellings: float, footprint: shapely.Geometry) -> Array:
    """A number for each point: houses in a row have all storeys, and flats share them out."""
    if dwellings <= 1:
        return np.zeros(len(xy), dtype=int)
    storeys = storey.max() + 1
    is_row = storeys <= MOST_STOREYS_OF_A_HOUSE and footprint.area / dwellings >= SMALLEST_HOUSE
    layers = 1 if is_row else int(min(storeys, dwellings))
    abreast = max(round(dwellings / layers), 1)
    corners = shapely.get_coordinates(shapely.oriented_envelope(footprint))
    axis = max(np.diff(corners, axis=0), key=np.linalg.norm)
    along = (xy @ axis - (corners @ axis).min()) / np.ptp(corners @ axis)
    return storey * layers // storeys * abreast + np.clip(along * abreast, 0, abreast - 1).astype(int)
