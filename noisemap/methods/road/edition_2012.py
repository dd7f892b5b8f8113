"""Where bijlage III of the Reken- en meetvoorschrift geluid 2012 differs from bijlage IVe, which succeeded it."""

import numpy as np

from noisemap.methods.sectors.tops import unfolded_height
from noisemap.methods.sectors.work import World
from noisemap.methods.sources.road_surfaces import is_porous, surface_number
from noisemap.methods.sources.road_traffic import is_emitting, speeds
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.native.jit import inlined
from noisemap.native.lanes import Bands, all_bands, bands, maximum, passed

FAST_ROAD = 70.0
# Art. 3.5, second paragraph: ZOAB but for the fine kind, exposed concrete, surface dressing and pavers.
COARSE_SURFACES = (2, 3, 4, 9, 10, 12, 13, 14, 15)
SURFACES_NOT_CONFIRMED = (3, 8, 16, 17)
# A face reflects if it rises 2 m above the road, which lies 0.75 m below the source.
LEAST_RISE = 2.0 - 0.75
# The most by which C_M of bijlage IVe exceeds that of 2012 in all periods at once, in dB.
METEO_MARGIN = 0.6


@inlined
def meteo_passed_2012(heights: float, distance: float) -> float:
    """10^(−C_M/10) of 2.9, for every period and direction."""
    return float(passed(maximum(3.5 - 35 * heights / distance, 0.0)))


@inlined
def reflection_passed_2012(world: World, legs: Array, depth: int, source: float) -> Bands:
    """10^(−ΔL_R/10) of 2.3 and 2.11: a face that is high enough only absorbs."""
    share = all_bands(1.0)
    for k in range(1, depth + 1):
        leg = legs[k]
        is_high = unfolded_height(legs, k - 1, leg.start, leg.top) >= source + LEAST_RISE - 0.001
        share *= bands(world.obstacles.spectra, leg.material * 8) * (1.0 if is_high else 0.0)
    return share


def tyre_deduction(model: Model) -> Array:
    """The dB that art. 3.5 and 5.11 take off each road's surface correction. It is 0 on slow roads alone."""
    roads = model["roads"]
    is_fast, number = (speeds(roads)[:, 0] >= FAST_ROAD).any(axis=1), _surface_numbers(model)
    is_coarse = np.where(number == 0, is_porous(model), np.isin(number, COARSE_SURFACES))
    return np.where(is_fast, np.where(is_coarse, 1.0, 2.0), 0.0)


def as_of_2012(model: Model) -> Model:
    """The model with that deduction in its roads' correction, and with notes on what is not confirmed."""
    roads, notes, deduction, number = model["roads"], model.notes, tyre_deduction(model), _surface_numbers(model)
    text = tr("The meteo correction of the RMG2012 is not confirmed, nor are its amendments between 2017 and 2023.")
    notes.add("provisional", "rmg2012", text)
    text = tr("Has a surface whose correction under the RMG2012 is not confirmed; that of IVe table 2.3 is used.")
    unconfirmed = is_emitting(roads) & np.isin(number, SURFACES_NOT_CONFIRMED)
    notes.about(roads, unconfirmed, "provisional", "rmg2012-surface", text)
    text = tr("Has a surface of your own, for which art. 3.5 is taken to deduct 1 dB if it is porous, and else 2 dB.")
    notes.about(roads, is_emitting(roads) & (number == 0) & (deduction > 0), "assumption", "own-deduction", text)
    return model.with_layers(roads=roads.assign(correction=numbers(roads, "correction", default=0) - deduction))


def _surface_numbers(model: Model) -> Array:
    """0 stands for a project's own surface."""
    names, index = np.unique(texts(model["roads"], "surface"), return_inverse=True)
    return np.array([surface_number(name) or 0 for name in names])[index]
