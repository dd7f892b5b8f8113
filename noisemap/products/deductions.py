"""The deductions of art. 3.4 and 3.5 of the RMG2012, each shown apart."""

import numpy as np

from noisemap.engine.engine import Engine
from noisemap.model.acoustics import Array, decibels, energy, lden
from noisemap.model.language import tr
from noisemap.model.model import numbers, texts
from noisemap.model.settings import Settings
from noisemap.products.rounding import whole_decibels

SLOW_DEDUCTION, FAST_DEDUCTION = 5.0, 2.0


def deduction_columns(engine: Engine, settings: Settings, points: Array, level: Array) -> dict[str, Array]:
    """For `points`, where Lden is `level`. Art. 3.4 goes by road, so its columns are those of the loudest one."""
    if settings.method != "rmg2012":
        if settings.extra_deduction:
            engine.model.notes.add("warning", "deduction-unused", tr("--extra-deduction needs --method rmg2012."))
        return {}
    names, parts = _parts(engine, settings, points, level)
    slow, fast, before = parts[:, 0], parts[:, 1:].sum(axis=1), decibels(parts.sum(axis=1))
    deducted = decibels(slow / energy(SLOW_DEDUCTION) + fast / energy(fast_deduction(before, settings.extra_deduction)))
    loudest = np.argmax(deducted, axis=0), np.arange(len(points))
    before, deducted = (np.where(np.isfinite(level), each[loudest], np.nan) for each in (before, deducted))
    columns = {"deduction_3_5": _tyre_effect(parts), "deduction_3_4": before - deducted, "lden_deducted": deducted}
    if len(names) > 1:
        name: Array = np.where(np.isfinite(level), names[loudest[0]], np.array(None))
        return columns | {"wgh_road": name, "lden_wgh_road": before}
    text, remedy = tr("For art. 3.4 all lines count as one road."), tr("Name each road in the column 'wgh_road'.")
    engine.model.notes.about(engine.model["roads"], names[0] == "", "assumption", "one-road", text, remedy)
    return columns


def ceiling_columns(engine: Engine, settings: Settings, points: Array, level: Array) -> dict[str, Array]:
    """Reference points have the deduction of art. 5.11, which is that of 3.5, and no other."""
    if settings.method != "rmg2012":
        return {}
    return {"deduction_3_5": _tyre_effect(_parts(engine, settings, points, level)[1])}


def fast_deduction(level: Array, extra: bool) -> Array:
    """Art. 3.4 from 70 km/h on. With `extra`, by its first paragraph, 56 and 57 dB become 53 dB too."""
    rounded = whole_decibels(level)
    return np.select([extra & (rounded == 56), extra & (rounded == 57)], [3.0, 4.0], FAST_DEDUCTION)


def _tyre_effect(parts: Array) -> Array:
    by_deduction = parts.sum(axis=0)
    with np.errstate(invalid="ignore"):
        return decibels(energy([0, 1, 2]) @ by_deduction / by_deduction.sum(axis=0))


def _parts(engine: Engine, settings: Settings, points: Array, level: Array) -> tuple[Array, Array]:
    """The names of the roads, and the energy of Lden as [road, dB deducted by art. 3.5, point]."""
    from noisemap.methods.road.edition_2012 import tyre_deduction

    roads, deduction = engine.model["roads"], tyre_deduction(engine.model).astype(int)
    names, road = np.unique(texts(roads, "wgh_road"), return_inverse=True)
    parts, kinds = np.zeros((len(names), 3, len(points))), sorted(set(zip(road, deduction, strict=True)))
    if len(kinds) == 1:
        parts[kinds[0]] = np.nan_to_num(energy(level))
        return names, parts
    for kind in kinds:
        # The other lines fall silent but stay, with their pavement and the edges of their bridges.
        correction = np.where((road == kind[0]) & (deduction == kind[1]), numbers(roads, "correction"), -np.inf)
        model = engine.model.with_layers(roads=roads.assign(correction=correction))
        with Engine(model, engine.propagations, settings.threads, settings.scheduler) as part:
            parts[kind] = energy(lden(part.energies(points, tr("Computing the deductions"))["roads"]))
    return names, parts
