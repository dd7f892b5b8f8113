"""The level at each reference point, and how it compares with its ceiling (geluidproductieplafond)."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import Array
from noisemap.model.imgeluid_layers import RECEIVER_DATES
from noisemap.model.kinds import KINDS, Kind
from noisemap.model.language import Phrase, tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.notes import InputError, Notes
from noisemap.model.settings import Settings
from noisemap.products.deductions import ceiling_columns
from noisemap.products.defaults import applied_settings, kind_of
from noisemap.products.levels import level_columns
from noisemap.products.reference_points.scenes import HEIGHT, Scene, scenes
from noisemap.products.result import Result
from noisemap.products.rounding import one_decimal
from noisemap.scene.land import Land
from noisemap.scene.shapes import nearest_z

HEIGHT_TOLERANCE = 0.1 * HEIGHT  # IVg 4
LEVEL_ENOUGH = 2.0  # metres
STATUSES = ("exceeded", "allowance", "within")
_COLUMNS = ("id", "lden", "lnight", "status", "ceiling", "excess", "allowance")
_NIGHT_COLUMNS = ("ceiling_lnight", "excess_lnight", "allowance_lnight")


def reference_levels(model: Model, settings: Settings) -> Result:
    """The layer `reference_points`, at the receivers or else at points placed by the law's rules."""
    kind = _kind_with_ceilings(model, settings)
    parts = list(scenes(model, kind, settings.max_error, settings.method == "rmg2012"))
    if settings.method == "cnossos":
        model.notes.add(
            "info", "reference-method", tr("CNOSSOS-EU has no reference points, so bijlage IVg is followed.")
        )
    points = pd.concat([_levels(scene, settings) for scene in parts])
    points = (points.sort_index() if "receivers" in model else points).reset_index(drop=True)
    if "receivers" not in model and len(parts) > 1:
        # The points of two sites can coincide.
        points["id"] = points["id"].mask(points["id"].duplicated(keep=False), points["id"] + "_" + points["site"])
    no_result = _note_points(points, kind, model.notes)
    figures = {"points": len(points), "no_result": no_result}
    columns = [*_COLUMNS[:3], "height", "nap_height", *(["site"] if kind.layer == "industry" else [])]
    columns += ["deduction_3_5"] * ("deduction_3_5" in points)
    if np.isfinite(numbers(points, "ceiling", "ceiling_lnight")).any():
        points = _compared(points, model.notes)
        figures |= {status: int((points["status"] == status).sum()) for status in STATUSES}
        extra = (*_COLUMNS[3:], *_NIGHT_COLUMNS, *RECEIVER_DATES)
        columns += [name for name in extra if name in points and (name in _COLUMNS[:6] or points[name].notna().any())]
    layers = {"reference_points": points[[*columns, "geometry"]]}
    return Result(layers, settings=applied_settings(parts[0].propagations), figures=figures)


def check_input(model: Model, settings: Settings) -> None:
    """All that `reference_levels` does before it computes."""
    for scene in scenes(model, _kind_with_ceilings(model, settings), settings.max_error, settings.method == "rmg2012"):
        with Engine(scene.model, scene.propagations, threads=1) as engine:
            engine.receivers(scene.model["receivers"])


def _kind_with_ceilings(model: Model, settings: Settings) -> Kind:
    kind = kind_of(model, settings)
    choices = ", ".join(name for name, other in KINDS.items() if other.has_ceilings)
    if kind is None:
        raise InputError(tr("The kind of source is not known. Give --source with one of: {choices}.", choices=choices))
    if not kind.has_ceilings:
        raise InputError(
            tr(
                "{kind} have a base emission, not reference points. Use the command emission, or one of: {choices}.",
                kind=kind.name,
                choices=choices,
            )
        )
    return kind


def _levels(scene: Scene, settings: Settings) -> gpd.GeoDataFrame:
    frame = scene.model["receivers"]
    with Engine(scene.model, scene.propagations, settings.threads, settings.scheduler) as engine:
        points = engine.receivers(frame)
        height = points["z"] - engine.land.level(points["x"], points["y"])
        energies = np.zeros((len(points), 3))
        energies[height >= 0] = sum(engine.energies(points[height >= 0], tr("Computing reference points")).values())
        nap_height = points["z"] + _nap_of_zero(frame, engine.land)
        _note_lost_relief(frame, engine.land, scene.model.notes)
        levels = level_columns({"all": energies})
        deduction = ceiling_columns(engine, settings, points, levels["lden"])
    return frame.assign(
        **{name: np.where(height >= 0, one_decimal(values), np.nan) for name, values in deduction.items()},
        lden=one_decimal(levels["lden"]),
        lnight=one_decimal(levels["lnight"]),
        height=np.round(height, 2),
        nap_height=np.round(nap_height, 2),
        geometry=frame.geometry.force_2d(),
    )


def _nap_of_zero(frame: gpd.GeoDataFrame, land: Land) -> Array:
    """The NAP level of the scene's z = 0 at each point; NaN where the input does not tell."""
    if land.surveyed.is_flat and land.source_lines is None:
        return numbers(frame, "ground_level")
    xyz = shapely.get_coordinates(frame.geometry.values, include_z=True)
    return -land.place(frame.assign(nap=1.0, height=0.0), np.arange(len(frame)), xyz)


def _note_lost_relief(frame: gpd.GeoDataFrame, land: Land, notes: Notes) -> None:
    if land.surveyed.is_flat and land.source_lines is not None:
        source_level = nearest_z(land.source_lines, shapely.get_coordinates(frame.geometry.values))[0]
        differs = np.abs(source_level - numbers(frame, "ground_level")) > LEVEL_ENOUGH
        text = tr(
            "The nearest source lies over {level_enough:g} m above or below its ground, but is computed level with it.",
            level_enough=LEVEL_ENOUGH,
        )
        notes.about(frame, differs, "warning", "reference-flat", text, tr("Add height lines or terrain."))


def _note_points(points: gpd.GeoDataFrame, kind: Kind, notes: Notes) -> dict[str, int]:
    """Returns the number of points without a level, by reason."""
    underground = points["height"] < 0
    missing = {
        Phrase("below the ground"): underground,
        Phrase("no sound within range"): points["lden"].isna() & ~underground,
    }
    for reason, which in missing.items():
        notes.about(
            points,
            which,
            "warning",
            "no-result",
            tr("Has no level: {reason}.", reason=reason),
            tr("Check its place and height."),
        )
    astray = ~underground & (np.round(np.abs(points["height"] - HEIGHT), 6) > HEIGHT_TOLERANCE)
    text = tr("Is not 3.6 to 4.4 m above the ground (IVg 4); it is computed at the height given.")
    remedy = (
        tr("Only a site's extra points may differ.") if kind.layer == "industry" else tr("Check it and the terrain.")
    )
    notes.about(points, astray, "warning", "reference-height", text, remedy, "height")
    return {reason: int(which.sum()) for reason, which in missing.items() if which.any()}


def _compared(points: gpd.GeoDataFrame, notes: Notes) -> gpd.GeoDataFrame:
    """The rounded level against the ceiling. A temporary allowance (ontheffing) raises the ceiling."""
    ceiling, ceiling_lnight = numbers(points, "ceiling"), numbers(points, "ceiling_lnight")
    excess = one_decimal([points["lden"] - ceiling, points["lnight"] - ceiling_lnight])
    allowance = np.array([numbers(points, name, default=0) for name in ("allowance", "allowance_lnight")])
    tests = [(excess > allowance).any(axis=0), (excess > 0).any(axis=0), np.isfinite(excess).any(axis=0)]
    status = pd.Series(np.select(tests, STATUSES, ""), dtype="string").replace("", pd.NA)
    notes.about(points, tests[0], "warning", "ceiling-exceeded", tr("Is above its ceiling."))
    text = tr("Is above its ceiling, but within its temporary allowance.")
    notes.about(
        points, tests[1] & ~tests[0], "warning", "ceiling-allowance", text, tr("Check that this holds that year.")
    )
    text = tr("Has an exemption (vrijstelling), whose dates are not taken into account.")
    notes.about(points, tests[1] & (texts(points, "exempt_from") != ""), "info", "ceiling-exempt", text)
    notes.about(points, np.isnan(ceiling) & np.isnan(ceiling_lnight), "info", "no-ceiling", tr("Has no ceiling."))
    return points.assign(ceiling=ceiling, excess=excess[0], excess_lnight=excess[1], status=status)
