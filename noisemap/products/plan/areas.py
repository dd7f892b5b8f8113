"""The attention areas that a plan lies in: those that were given, or else computed by bijlage IVc around the plan."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.kinds import KINDS, Kind
from noisemap.model.language import tr
from noisemap.model.model import Model, texts
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.area.product import attention_area
from noisemap.products.noise_map.limits import sources_by_kind
from noisemap.products.plan.site import Site
from noisemap.products.side_runs import aside, pass_on

GIVEN, COMPUTED = "given", "computed"
# Metres around the plan.
MARGIN = 100.0


def window_around(outline: shapely.Geometry) -> shapely.Geometry:
    return outline.envelope.buffer(MARGIN, join_style="mitre")


def attention_areas(
    site: Site, kinds: list[Kind], settings: Settings, work: Path | None
) -> tuple[gpd.GeoDataFrame, dict[Kind, Array]]:
    """The areas near the plan, and for each kind which of the plan's units reach into its area."""
    model, window = site.before, window_around(site.outline)
    given, rows, inside = given_areas(model, kinds), [], {}
    named = sources_by_kind(model, None)
    for kind in dict.fromkeys([*kinds, *given]):
        shape = (
            shapely.intersection(given[kind], window)
            if kind in given
            else _computed(model, kind, window, settings, work)
        )
        if shape is None:
            inside[kind] = np.ones(len(site.units), dtype=bool)
            continue
        inside[kind] = site.units.intersects(shape).to_numpy()
        if kind.layer == "industry":
            inside[kind] = inside[kind] | _on_a_site(site)
        if shape.area:
            rows.append((kind.name, GIVEN if kind in given else COMPUTED, shape))
        if kind not in kinds and kind not in named:
            text = tr("Lies in the attention area of the {kind}, which are not among the sources.", kind=kind.english)
            remedy = tr("Add them: without, the plan is not tested for their noise.")
            model.notes.about(site.units, inside[kind], "warning", "sources-missing", text, remedy)
        elif kind not in kinds:
            text = tr("Lies in the attention area of the {kind}, but those given are out of range.", kind=kind.english)
            remedy = tr("Check that they are complete, and --max-distance.")
            model.notes.about(site.units, inside[kind], "warning", "sources-missing", text, remedy)
    return gpd.GeoDataFrame(rows, columns=["source", "basis", "geometry"], crs=model.crs), inside


def _on_a_site(site: Site) -> Array:
    """An industrial site is no part of its own attention area, but its sound counts there all the more."""
    model = site.before
    on_site = site.units.intersects(model["sites"].union_all() if "sites" in model else shapely.Polygon()).to_numpy()
    text = tr("Lies on an industrial site, and is tested as if it lay in that site's attention area.")
    remedy = tr("If the plan moves the site's boundary or ends some of its sources, change those layers too.")
    model.notes.about(site.units, on_site, "warning", "plan-on-site", text, remedy)
    return on_site


def given_areas(model: Model, kinds: list[Kind]) -> dict[Kind, shapely.Geometry]:
    if "attention_areas" not in model:
        return {}
    areas = model["attention_areas"]
    named = texts(areas, "source", kinds[0].name if len(kinds) == 1 else "")
    text, remedy = tr("Does not say whose attention area it is."), tr("Give one of: {kinds}.", kinds=", ".join(KINDS))
    model.notes.about(areas, named == "", "error", "no-kind", text, remedy, "source")
    model.notes.raise_errors()
    shapes = shapely.force_2d(areas.geometry.to_numpy())
    return {KINDS[name]: shapely.union_all(shapes[named == name]) for name in dict.fromkeys(named)}


def _computed(
    model: Model, kind: Kind, window: shapely.Geometry, settings: Settings, work: Path | None
) -> shapely.Geometry | None:
    boundary = gpd.GeoDataFrame({"id": ["plan"], "name": "plan", "origin": "plan"}, geometry=[window], crs=model.crs)
    side = replace(aside(model.with_layers(boundary=boundary)), kind=None)
    own = settings.model_dump(include={"threads", "scheduler", "max_error", "language"})
    remedy = tr("For a decision, give the area of the register in the layer attention_areas.")
    try:
        result = attention_area(side, Settings(source=kind.name, per_boundary=True, contour_only=True, **own), work)
    except InputError as error:
        text = tr(
            "The attention area of the {kind} could not be computed, so the plan is taken to lie in it: {reason}",
            kind=kind.english,
            reason=str(error),
        )
        model.notes.add("warning", "area-unknown", text, remedy)
        return None
    pass_on(side, model.notes, ["provisional"])
    text = tr("The attention area of the {kind} is computed from the input, by annex IVc.", kind=kind.english)
    model.notes.add("assumption", "area-computed", text, remedy)
    return shapely.union_all(result.layers["attention_area"].geometry.to_numpy())
