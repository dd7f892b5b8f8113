"""The levels of industry, or of wind turbines, at a tile of points."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.industry.arrays import Emitters, Surroundings, spectrum
from noisemap.methods.industry.emission import peak_power
from noisemap.methods.industry.images import MOST_REFLECTIONS
from noisemap.methods.industry.inputs import RECEIVER, Rules, Tile, Work, new_work
from noisemap.methods.industry.kernel import levels
from noisemap.methods.industry.path_table import path_table
from noisemap.methods.industry.sources import FaceIndex, build_emitters
from noisemap.methods.industry.surroundings import build_objects
from noisemap.methods.industry.wind_turbines import turbine_power
from noisemap.methods.industry.zones import build_zones
from noisemap.methods.sources.industry_power import penalty_factors, running_shares, source_power
from noisemap.methods.sources.sites import site_ground, with_ground_levels
from noisemap.model.acoustics import PERIOD_HOURS, PERIOD_PENALTIES, Array, energy
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.propagation import Propagation
from noisemap.scene.arrays import EDGE, NUDGE
from noisemap.scene.crests import terrain_crests
from noisemap.scene.edges import edge_grid
from noisemap.scene.ground import Ground
from noisemap.scene.land import Land
from noisemap.scene.shapes import in_range


@dataclass(frozen=True)
class IndustryCalculation:
    emitters: Emitters
    world: Surroundings
    rules: Rules
    power: Array
    peak_power: Array
    land: Land
    ground: Ground
    faces: FaceIndex
    zones: shapely.STRtree
    by_strength: Array
    extents: shapely.STRtree  # of the sources, in that order
    ids: Array
    item_names: Array

    def energies(self, points: Array) -> Array:
        return self.rated_energies(points)[:, :3]

    def rated_energies(self, points: Array) -> Array:
        """[point, 6]: the energies, and then those of LAr,LT."""
        return self._trace(points, self.rules, self.power)[0]

    def peak_energies(self, points: Array) -> Array:
        """Those of LAmax, as [point, period]."""
        return self._trace(points, self.rules._replace(allowance=0.0, peaks=True), self.peak_power)[0][:, :3]

    def paths(self, point: Array) -> gpd.GeoDataFrame:
        work = self._trace(point[:1], self.rules, self.power, record=True)[1]
        return path_table(work, self.power, self.ids, self.item_names, self.world.face["item"])

    def _trace(self, points: Array, rules: Rules, power: Array, record: bool = False) -> tuple[Array, Work]:
        result, scale = np.zeros((len(points), 6)), 1
        sizes = len(self.world.face), len(self.item_names) + len(self.world.zone)
        if not len(points):
            return result, new_work(*sizes, scale, record)
        tile = self._tile(points, power)
        while not levels(self.emitters, self.world, tile, rules, work := new_work(*sizes, scale, record), result):
            scale *= 4
        return result, work

    def _tile(self, points: Array, power: Array) -> Tile:
        receivers = np.zeros(len(points), RECEIVER)
        receivers["x"], receivers["y"] = points["x"] + NUDGE[0], points["y"] + NUDGE[1]
        receivers["z"], receivers["on_facade"] = points["z"], points["on_facade"]
        receivers["height"] = np.maximum(points["z"] - self.land.level(points["x"], points["y"]), 0)
        receivers["absorption"] = self.ground.at(points["x"], points["y"])
        point, zone = self.zones.query(shapely.points(receivers["x"], receivers["y"]), "intersects")
        receivers["first_zone"] = np.searchsorted(point, np.arange(len(points)))
        receivers["stop_zone"] = np.searchsorted(point, np.arange(len(points)), side="right")
        sources = self.by_strength[in_range(self.extents, points, self.rules.reach)]
        return Tile(receivers, zone[np.lexsort((zone, point))], sources, self.faces.near(points), power)


def prepare(layer: str, model: Model, land: Land, propagation: Propagation) -> IndustryCalculation:
    power, rating, peak = _emission(layer, model, propagation)
    model = with_ground_levels(model, land, layer)
    rules = _rules(layer, model, propagation)
    # Screens beside a railway do not reflect its standing trains either (IVc 2.5.2, IVg 3.3.2).
    by_railway = propagation.purpose != "levels" and propagation.kind is not None and propagation.kind.layer == "rails"
    objects = build_objects(model, land, screens_reflect=not by_railway)
    zones = build_zones(model, land, first_item=len(objects.name))
    ground = site_ground(model, propagation.ground)
    edges = np.concatenate((objects.edge, terrain_crests(land), zones.edge, ground.edges)).astype(EDGE)
    world = Surroundings(
        edges,
        edge_grid(edges),
        objects.corner,
        objects.body,
        objects.decks,
        objects.face if rules.reflections else objects.face[:0].copy(),
        spectrum(objects.reflectance),
        zones.zone,
        spectrum(zones.damping),
    )
    faces = FaceIndex(world.face)
    emitters = build_emitters(model, layer, land, objects, zones, faces)
    row = emitters.source["row"]
    emitters.source["rating"] = rating[row]
    # The sooner a total is near its end, the more of the weak paths can be left out.
    strength = (power.sum(axis=2) * PERIOD_HOURS * energy(PERIOD_PENALTIES)).sum(axis=1)
    by_strength = np.argsort(-strength[row], kind="stable")
    extents = shapely.buffer(shapely.envelope(np.asarray(model[layer].geometry.values)), 2, quad_segs=1)
    return IndustryCalculation(
        emitters,
        world,
        rules,
        spectrum(power),
        spectrum(peak),
        Land(land.terrain, land.surface, land.datum),
        ground,
        faces,
        shapely.STRtree(zones.shape),
        by_strength,
        shapely.STRtree(extents[row[by_strength]]),
        texts(model[layer], "id"),
        objects.name,
    )


def _emission(layer: str, model: Model, propagation: Propagation) -> tuple[Array, Array, Array]:
    """The power as [row, period, band], 10^(K/10) as [row, period], and the power for LAmax."""
    if layer == "wind_turbines":
        power = turbine_power(model)
        _note_turbines(model)
        return power, np.ones(power.shape[:2]), power
    sources = model[layer]
    power = source_power(model)[:, None, :] * running_shares(model)[:, :, None]
    text = tr("Its power is taken to hold the directivity of the wall or roof, and its own building screens it.")
    included = flags(sources, "di_included") & np.isin(texts(sources, "type"), ("wall", "roof"))
    model.notes.about(sources, included, "assumption", "di-included", text)
    if propagation.purpose != "levels":
        return power, np.ones(power.shape[:2]), power
    return power, penalty_factors(model), peak_power(model)


def _note_turbines(model: Model) -> None:
    text = tr("Wind turbines follow the 2019 consultation draft of bijlage IVi, which is not the text in force.")
    model.notes.add("provisional", "wind-turbines-draft", text, tr("Check the results against the official annex."))
    if "receivers" in model:
        turbines, receivers = model["wind_turbines"], model["receivers"]
        hub = np.where(flags(turbines, "nap"), np.nan, numbers(turbines, "height"))
        nearest = np.nan_to_num(hub) + numbers(turbines, "rotor_diameter", default=0.0) / 2
        close = shapely.STRtree(receivers.geometry.values).query(turbines.geometry.values, "dwithin", nearest)[1]
        text = tr("Is nearer to a turbine than hub height plus half the rotor, where one point does not describe it.")
        model.notes.about(receivers, np.isin(np.arange(len(receivers)), close), "warning", "near-turbine", text)


def _rules(layer: str, model: Model, propagation: Propagation) -> Rules:
    most = MOST_REFLECTIONS if propagation.purpose == "levels" else 1
    if propagation.reflections > most:
        text = tr(
            "Sound from the layer {layer} is reflected at most {most} times, as the law prescribes.",
            layer=layer,
            most=most,
        )
        model.notes.add("assumption", "most-reflections", text)
    if np.isfinite(propagation.reach):
        text = tr(
            "Sources in the layer {layer} count up to {reach:,.0f} m, though their method has no limit.",
            layer=layer,
            reach=propagation.reach,
        )
        model.notes.add(
            "assumption", "limited-range", text, tr("Leave out max_distance to count them at any distance.")
        )
    allowance = float(energy(propagation.max_error)) - 1
    return Rules(float(propagation.reach), min(propagation.reflections, most), allowance, layer != "industry", False)
