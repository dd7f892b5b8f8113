"""Two noise maps compared. Every difference is after minus before, so quieter is negative."""

from pathlib import PurePath

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS
from noisemap.model.notes import InputError, Notes
from noisemap.products.comparison.differences import building_differences, difference_raster, difference_table
from noisemap.products.comparison.people import exposure_change
from noisemap.products.contours import polygonal
from noisemap.products.exposure.classes import ALL_SOURCES, level_names
from noisemap.products.result import Result
from noisemap.read.map_run import MapRun

# They do not change a result.
IGNORED_SETTINGS = ("threads", "scheduler", "language")
SAME_AREA = 1e-6


def compare(before: MapRun, after: MapRun, notes: Notes) -> Result:
    _refuse_other_grids(before, after)
    extent = _common_extent(before, after, notes)
    sources = [layer for layer in SOURCE_LAYERS if layer in before.sources + after.sources]
    old, new = _own_names(before), _own_names(after)
    levels = {name: (old[key], new[key]) for key, name in level_names(sources).items() if key in old and key in new}
    rasters = {
        f"{name}_difference": difference_raster(before.raster(first), after.raster(second))
        for name, (first, second) in levels.items()
    }
    layers = {name: after.layers[name] for name in (*SOURCE_LAYERS, "screens") if name in after.layers}
    layers["boundary"] = extent
    if all("lden" in run.layers.get("buildings", ()) for run in (before, after)):
        layers["buildings"] = building_differences(before.layers["buildings"], after.layers["buildings"], levels)
    elif "buildings" in after.layers:
        layers["buildings"] = after.layers["buildings"][["id", "geometry"]]
    tables = {
        "differences": difference_table(rasters, layers.get("buildings")),
        **exposure_change(before, after, sources, notes),
        "run_differences": _run_differences(before, after, notes),
    }
    if not any(np.nanmax(np.abs(part), initial=0) for raster in rasters.values() for *_, part in raster.blocks()):
        text = tr("The two maps have the same level at every grid point.")
        notes.add("warning", "no-difference", text, tr("Check that the measure is in the input of the second."))
    _carry_over(before, after, notes)
    settings = {name: value for name, value in _settings(after).items() if _settings(before).get(name) == value}
    runs = {"before": str(before.folder.absolute()), "after": str(after.folder.absolute())}
    return Result(layers=layers, tables=tables, rasters=rasters, settings=runs | settings)


def _own_names(run: MapRun) -> dict[tuple[str, str], str]:
    """One source alone is all sources too."""
    return level_names(run.sources) | level_names([ALL_SOURCES])


def _settings(run: MapRun) -> dict[str, object]:
    return {name: value for name, value in run.record["settings"].items() if name not in IGNORED_SETTINGS}


def _refuse_other_grids(before: MapRun, after: MapRun) -> None:
    both = tr("{folder} and {folder2}", folder=before.folder, folder2=after.folder)
    if before.record["crs"] != after.record["crs"]:
        systems = tr("{crs} and {crs2}", crs=before.record["crs"][:40], crs2=after.record["crs"][:40])
        raise InputError(
            tr(
                "{both}: are in {systems}. Make both maps from input in one coordinate system.",
                both=both,
                systems=systems,
            )
        )
    old, new = (run.record["settings"]["spacing"] for run in (before, after))
    if old != new:
        raise InputError(
            tr(
                "{both}: have grids of {old:g} and {new:g} m. Make both maps with the same --spacing.",
                both=both,
                old=old,
                new=new,
            )
        )


def _common_extent(before: MapRun, after: MapRun, notes: Notes) -> gpd.GeoDataFrame:
    old, new = before.layers["boundary"].union_all(), after.layers["boundary"].union_all()
    common = shapely.intersection(old, new)
    if not common.area:
        raise InputError(
            tr(
                "{folder} and {folder2}: do not overlap. Make both with the same --boundary.",
                folder=before.folder,
                folder2=after.folder,
            )
        )
    if common.area < (1 - SAME_AREA) * max(old.area, new.area):
        text = tr(
            "The maps have different boundaries. Levels are compared where they overlap, but each counts its own."
        )
        notes.add("warning", "other-boundary", text, tr("Make both maps with the same --boundary."))
    return gpd.GeoDataFrame(geometry=[polygonal(common)], crs=after.layers["boundary"].crs)


def _run_differences(before: MapRun, after: MapRun, notes: Notes) -> pd.DataFrame:
    """The version, settings, input files and sizes of layers that are not the same, as text."""
    old, new = _description(before), _description(after)
    rows = [(*key, old.get(key), new.get(key)) for key in {**old, **new} if old.get(key) != new.get(key)]
    for kind, name, first, second in rows:
        if kind == "setting" and first is not None and second is not None:
            text = tr(
                "The maps differ in {name}: {first} and {second}. Part of the change may come from that.",
                name=name,
                first=first,
                second=second,
            )
            notes.add("warning", "other-setting", text, tr("To see a measure's effect alone, keep it the same."))
    return pd.DataFrame(rows, columns=["kind", "name", "before", "after"], dtype="string")


def _description(run: MapRun) -> dict[tuple[str, str], str]:
    described = {("setting", "version"): str(run.record["version"])}
    for name, value in _settings(run).items():
        parts = value.items() if isinstance(value, dict) else [("", value)]
        for part, item in parts:
            text = f"{item:g}" if isinstance(item, float) else "none" if item is None else str(item)
            described["setting", f"{name} {part}".strip()] = text
    described |= {("layer", name): str(count) for name, count in run.record["layers"].items()}
    return described | {("file", PurePath(file["file"]).name): file["sha256"][:12] for file in run.record["inputs"]}


def _carry_over(before: MapRun, after: MapRun, notes: Notes) -> None:
    """What is doubtful in a map is doubtful in the comparison."""
    old, new = (
        [note for note in run.record["notes"] if note["severity"] in ("warning", "provisional")]
        for run in (before, after)
    )
    for note in old + new:
        origin = (
            tr("Both maps")
            if note in old and note in new
            else tr("The map before")
            if note in old
            else tr("The map after")
        )
        notes.add(note["severity"], note["code"], note["message"].removesuffix(note["remedy"]).strip(), "", origin)
