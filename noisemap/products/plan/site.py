"""The plan among the existing buildings: what it consists of, what it demolishes, and what cannot be right in it."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.road_surfaces import widths
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.notes import InputError, Notes, Severity
from noisemap.model.settings import Settings
from noisemap.products.uses import CHILDCARE, DWELLING, OTHER, SCHOOL, uses

BUILDING, PLOT, PITCH, BERTH = "building", "plot", "pitch", "berth"
# Of the smaller of two footprints. Less than this is a flaw in the drawing.
REAL_OVERLAP = 0.1
SAME_FOOTPRINT = 0.9
# What decides how a level is tested. A dwelling has that of its building, unless it has its own.
TERMS = ["use", "hours", "exception"]
_OF_A_BUILDING = ["id", "origin", "name", "height", "storeys", "nap", "ground_level", "reflection", "geometry"]


class Site:
    """`units` are the plan's buildings and then its open places, and `dwellings` have the `unit` that they lie in.

    The model `after` holds the buildings that remain, and from the row `first_new` on the new ones.
    """

    def __init__(self, model: Model, settings: Settings) -> None:
        if "plan" not in model:
            raise InputError(tr("There is no plan, or it is empty. Give its buildings or plots with --plan FILE."))
        plan, notes = model["plan"], model.notes
        plan = plan.assign(height=numbers(plan, "height", default=_heights_from_z(plan)))
        plan = plan.set_geometry(shapely.force_2d(plan.geometry.to_numpy()), crs=model.crs)
        plan["role"], clears = _roles(plan, notes), flags(plan, "demolish")
        text = tr("Has the id of another feature, so the results do not tell them apart.")
        new = plan[~clears]
        notes.about(new, new["id"].duplicated(keep=False), "warning", "same-id", text, tr("Give each its own."), "id")
        units = plan[~clears & (plan["role"] != DWELLING)]
        if units.empty:
            raise InputError(tr("{origin}: has no building and no plot. Add one.", origin=plan["origin"].iloc[0]))
        units = units.sort_values("role", key=lambda role: role != BUILDING, kind="stable").reset_index(drop=True)
        self.before, self.units = model, _with_terms(_with_heights(units, settings.storey_height, notes), notes)
        self.outline = shapely.union_all(units.geometry.to_numpy())
        self.is_built = (units["role"] == BUILDING).to_numpy()
        built = self.units[self.is_built]
        self.dwellings = _placed(plan[~clears & (plan["role"] == DWELLING)], built, notes)
        _refuse_doubles(built, notes)
        _refuse_plan_on_sources(self.units, self.is_built, model)
        notes.raise_errors()

        existing = model.layers.get("buildings", plan[:0])
        gone = _is_demolished(existing, self.units, plan[clears], notes)
        self.demolished, kept = existing[gone].reset_index(drop=True), existing[~gone].reset_index(drop=True)
        self.remaining, self.first_new = model.with_layers(buildings=kept), len(kept)
        parts = [rows for rows in (kept, built.filter(_OF_A_BUILDING)) if len(rows)]
        self.after = model.with_layers(buildings=pd.concat(parts, ignore_index=True) if parts else None)


def _heights_from_z(plan: gpd.GeoDataFrame) -> Array:
    xyz, row = shapely.get_coordinates(plan.geometry.to_numpy(), include_z=True, return_index=True)
    return np.where(flags(plan, "nap"), np.bincount(row, xyz[:, 2]) / np.bincount(row), np.nan)


def _roles(plan: gpd.GeoDataFrame, notes: Notes) -> Array:
    given, stays = texts(plan, "role"), ~flags(plan, "demolish")
    is_sized = ~np.isnan(numbers(plan, "height", "storeys"))
    guessed = np.where(np.isnan(numbers(plan, "storey")), np.where(is_sized, BUILDING, PLOT), DWELLING)
    text = tr("Has no height and no storeys, so it is an empty plot.")
    remedy = tr("Give either if it is a building, and else the role 'plot'.")
    # Among buildings it is more likely one whose height was forgotten.
    severity: Severity = "warning" if (stays & is_sized).any() else "assumption"
    notes.about(plan, stays & (given == "") & (guessed == PLOT), severity, "plot", text, remedy)
    unsized = stays & (given == BUILDING) & ~is_sized
    notes.about(plan, unsized, "error", "no-height", tr("Has no height."), tr("Give it in metres."), "height")
    return np.where(given == "", guessed, given)


def _with_heights(units: gpd.GeoDataFrame, storey_height: float, notes: Notes) -> gpd.GeoDataFrame:
    by_storeys = units["height"].isna().to_numpy() & ~np.isnan(numbers(units, "storeys"))
    text = tr("Has no height; each of its storeys is taken to be {height:g} m high.", height=storey_height)
    notes.about(units, by_storeys, "assumption", "height-from-storeys", text, "", "height")
    return units.assign(
        height=np.where(by_storeys, numbers(units, "storeys") * storey_height, units["height"]),
        nap=flags(units, "nap") & ~by_storeys,
    )


def _with_terms(rows: gpd.GeoDataFrame, notes: Notes, building: pd.DataFrame | None = None) -> gpd.GeoDataFrame:
    """With the TERMS filled in. `building` has that of each row, if they are dwellings."""
    use, hours, exception = uses(rows, notes), texts(rows, "hours"), texts(rows, "exception")
    if building is None:
        notes.about(rows, use == "", "assumption", "dwelling", tr("Is taken to be for living in."), "", "use")
        use, exception = np.where(use == "", DWELLING, use), np.where(exception == "", "none", exception)
    else:
        use = np.where(use == "", np.where(building["use"] == OTHER, DWELLING, building["use"]), use)
        hours = np.where((hours == "") & (use == building["use"]), building["hours"], hours)
        exception = np.where(exception == "", building["exception"], exception)
    may_close = np.isin(use, (SCHOOL, CHILDCARE))
    text, remedy = tr("Is tested by Lden."), tr("Give day or day_evening if the plan excludes use at other hours.")
    notes.about(rows, may_close & (hours == ""), "assumption", "all-hours", text, remedy, "hours")
    text = tr("Only a school or childcare is tested by its hours of use (Bkl art. 5.78t).")
    misplaced = ~may_close & (use != OTHER) & ~np.isin(hours, ("", "all"))
    notes.about(rows, misplaced, "error", "hours", text, tr("Empty this, or give that use."), "hours")
    hours = np.where(may_close & (hours != ""), hours, "all")
    text = tr("Is tested by Lde, taken as Lden over 16 hours without the night; that definition is not confirmed.")
    notes.about(rows, hours == "day_evening", "provisional", "lde", text)
    return rows.assign(use=use, hours=hours, exception=exception)


def overlaps(one: gpd.GeoDataFrame, other: gpd.GeoDataFrame) -> tuple[Array, Array, Array]:
    """The pairs of rows that meet, and the area that they share."""
    shapes, others = one.geometry.to_numpy(), other.geometry.to_numpy()
    first, second = shapely.STRtree(others).query(shapes, "intersects")
    return first, second, shapely.area(shapely.intersection(shapes[first], others[second]))


def _rows(frame: pd.DataFrame, positions: Array) -> Array:
    return np.isin(np.arange(len(frame)), positions)


def _placed(dwellings: gpd.GeoDataFrame, built: gpd.GeoDataFrame, notes: Notes) -> gpd.GeoDataFrame:
    """With `unit`, and their `lowest` and `highest` storey. Without a `storey` a dwelling has all.

    Of a tower and its podium, it lies in the one that reaches higher.
    """
    dwelling, unit, area = overlaps(dwellings, built)
    within = np.flatnonzero(area > dwellings.area.to_numpy()[dwelling] / 2)
    within = within[np.argsort(numbers(built, "height")[unit[within]], kind="stable")]
    units = np.full(len(dwellings), -1)
    units[dwelling[within]] = unit[within]
    text, remedy = tr("Is a dwelling that lies in no building of the plan."), tr("Draw its building around it.")
    notes.about(dwellings, units < 0, "error", "stray-dwelling", text, remedy)

    lowest = numbers(dwellings, "storey", default=0)
    count = numbers(dwellings, "storeys", default=np.where(np.isnan(numbers(dwellings, "storey")), np.inf, 1))
    highest = lowest + count - 1
    one, other, area = overlaps(dwellings, dwellings)
    twice = (one != other) & (area > REAL_OVERLAP * dwellings.area.to_numpy()[one])
    twice &= (lowest[one] <= highest[other]) & (lowest[other] <= highest[one])
    text, remedy = (
        tr("Overlaps another dwelling on the same storey, and would be counted twice."),
        tr("Correct its storey."),
    )
    notes.about(dwellings, _rows(dwellings, one[twice]), "error", "counted-twice", text, remedy, "storey")
    placed = dwellings.assign(unit=units, lowest=lowest, highest=highest)[units >= 0].reset_index(drop=True)
    return _with_terms(placed, notes, built.iloc[placed["unit"]].reset_index(drop=True))


def doubles(buildings: gpd.GeoDataFrame) -> Array:
    """Which buildings have nearly the footprint of another."""
    one, other, area = overlaps(buildings, buildings)
    size = buildings.area.to_numpy()
    return _rows(buildings, one[(one != other) & (area > SAME_FOOTPRINT * np.maximum(size[one], size[other]))])


def _refuse_doubles(built: gpd.GeoDataFrame, notes: Notes) -> None:
    """A tower on a podium is no double, as it rises above it."""
    one, other, area = overlaps(built, built)
    share, height = area / built.area.to_numpy()[one], numbers(built, "height")
    sunk = (one != other) & (height[one] <= height[other])
    twice = doubles(built) | _rows(built, one[sunk & (share > SAME_FOOTPRINT)])
    text = tr("Lies within another building of the plan, so its dwellings would be counted twice.")
    remedy = tr("Remove one. A dwelling inside a building needs the role 'dwelling'.")
    notes.about(built, twice, "error", "counted-twice", text, remedy)
    partly = _rows(built, one[sunk & (share > REAL_OVERLAP) & (area < SAME_FOOTPRINT * built.area.to_numpy()[other])])
    text = tr("Lies partly in another building of the plan, and has no facade there.")
    notes.about(built, partly & ~twice, "warning", "plan-overlaps", text, tr("Check that no dwelling counts twice."))


def _refuse_plan_on_sources(units: gpd.GeoDataFrame, is_built: Array, model: Model) -> None:
    for layer in (name for name in ("roads", "rails") if name in model):
        ways = model[layer][~flags(model[layer], "tunnel")]
        if layer == "rails" and "tunnels" in model:
            ways = ways.set_geometry(ways.difference(model["tunnels"].union_all()))
        unit, way = ways.sindex.query(units.geometry.values, "intersects")
        is_comparable = flags(ways, "nap")[way] == flags(units, "nap")[unit]
        passes_over = is_comparable & (numbers(ways, "height")[way] > numbers(units, "height")[unit])
        unit, way = unit[~passes_over], way[~passes_over]
        names = ", ".join(list(dict.fromkeys(texts(ways, "id")[way]))[:5])
        text = tr("Lies on the {layer} {names}.", layer=layer, names=names)
        remedy = tr("Check its place and coordinate system. If the plan closes or covers them, change that layer too.")
        model.notes.about(units, _rows(units, unit) & is_built, "error", "plan-on-source", text, remedy)
        model.notes.about(units, _rows(units, unit) & ~is_built, "warning", "plan-on-source", text, remedy)
        if layer == "roads" and "width" in ways:
            half = np.where(ways["width"].isna(), 0, widths(ways) / 2)
            paved = _rows(units, units.sindex.query(ways.geometry.values, "dwithin", distance=half)[1])
            text = tr("Stands on the pavement of a road, by that road's width.")
            model.notes.about(units, paved & is_built & ~_rows(units, unit), "warning", "plan-on-road", text, remedy)


def _is_demolished(
    existing: gpd.GeoDataFrame, units: gpd.GeoDataFrame, cleared: gpd.GeoDataFrame, notes: Notes
) -> Array:
    """By its own column, by an area of the plan that clears it, or by standing in the way."""
    size, stated = existing.area.to_numpy(), numbers(existing, "demolish")
    area, building, shared = overlaps(cleared, existing)
    covered = shared > size[building] / 2
    text, remedy = tr("Is to be demolished, but holds no existing building."), tr("Draw it around one.")
    notes.about(cleared, ~_rows(cleared, area[covered]), "warning", "nothing-demolished", text, remedy)
    is_copy = _rows(cleared, area[shared > SAME_FOOTPRINT * cleared.area.to_numpy()[area]])
    text, remedy = tr("Only marks what is demolished, and is not built."), tr("Empty this for a new building.")
    looks_new = ~is_copy & ~np.isnan(numbers(cleared, "height", "storeys"))
    notes.about(cleared, looks_new, "warning", "only-demolishes", text, remedy, "demolish")
    asked = _rows(existing, building[covered]) | (stated == 1)

    unit, building, shared = overlaps(units, existing)
    least = REAL_OVERLAP * np.minimum(size[building], units.area.to_numpy()[unit])
    in_the_way = shared > np.where(texts(units, "role")[unit] == BUILDING, least, size[building] / 2)
    guessed = _rows(existing, building[in_the_way]) & np.isnan(stated) & ~asked
    text, remedy = tr("Stands where the plan comes, and is taken to be demolished."), tr("Set the column to decide.")
    notes.about(existing, guessed, "assumption", "demolished", text, remedy, "demolish")
    return asked | guessed
