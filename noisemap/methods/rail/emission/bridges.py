"""Emission on steel bridges: IVf 2.5.2 and 4.2."""

import numpy as np
import pandas as pd

from noisemap.methods.rail.emission.power import Groups, summed
from noisemap.methods.rail.emission.track import track_correction
from noisemap.methods.sources.trains import Traffic, rows_by_id
from noisemap.methods.tables import table
from noisemap.model.acoustics import BANDS, Array, energy
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.rail_layers import FILTER_COLUMNS, STEEL_DECKS, SURCHARGE_COLUMNS

SPEED_RANGE = 0.25
WOODEN_SLEEPERS = 2


def split_bridge_noise(rolling: Array, surcharge: Array, bridge_filter: Array) -> tuple[Array, Array]:
    """Formulas 4.11 to 4.16: the rolling noise [group, 2, band] on the bridge, and the structure's [group, band]."""
    total, share = rolling * energy(surcharge)[:, None], energy(bridge_filter)
    return total * (1 - share)[:, None], total.sum(axis=1) * share


def default_surcharges() -> dict[str, Array]:
    """Bijlage IVg 2.3.2 by kind of deck. Item f has no number: it is read as C_bb of wooden sleepers."""
    values = table("rail/steel_bridge_defaults")["surcharge_db"].to_numpy()
    quiet = track_correction(np.array([WOODEN_SLEEPERS]))[0]
    return {
        name: quiet if np.isnan(value) else np.full(len(BANDS), value)
        for name, value in zip(STEEL_DECKS, values, strict=True)
    }


def surcharge_rows(model: Model) -> pd.DataFrame:
    """A row per surcharge that was given: its `bridge` (a row number), `category`, `speed` and bands."""
    if "bridge_surcharges" not in model:
        return pd.DataFrame({name: np.zeros(0, int) for name in ("bridge", "category", "speed", *SURCHARGE_COLUMNS)})
    given = model["bridge_surcharges"]
    position, bridge = rows_by_id(model["bridges"], texts(given, "bridge_id"))
    lost, text = ~np.isin(np.arange(len(given)), position), tr("Is not the id of a bridge.")
    model.notes.about(given, lost, "error", "unknown-bridge", text, tr("Correct it, or add that bridge."), "bridge_id")
    values = {name: numbers(given, name)[position] for name in ("category", "speed", *SURCHARGE_COLUMNS)}
    return pd.DataFrame({"bridge": bridge, **values})


def power_on_steel(model: Model, groups: Groups, rail: Array, bridge: Array) -> tuple[Array, Array]:
    """For rails on steel bridges, the trains' power [pair, height, period, band] and the structure's at one height.

    A bridge without surcharges takes the default of its `deck`. The track counts as bb = 1.
    """
    pairs = pd.DataFrame({"rail": rail, "pair": np.arange(len(rail))})
    pairs = pairs.merge(pd.DataFrame({"rail": groups.traffic.rail, "group": np.arange(len(groups.rolling))}))
    pair, group = pairs["pair"].to_numpy(), pairs["group"].to_numpy()
    traffic, rolling = groups.traffic.take(group), groups.rolling[group]

    surcharge = _surcharges(model, traffic, rolling.sum(axis=1), bridge[pair])
    rolling, structure = split_bridge_noise(rolling, surcharge, _filters(model, bridge[pair]))
    energies = groups.other[group]
    energies[:, :2] += rolling
    return summed(energies, pair, traffic.period, len(rail)), summed(
        structure[:, None], pair, traffic.period, len(rail)
    )


def _filters(model: Model, bridge: Array) -> Array:
    bridges = model["bridges"]
    filters = np.column_stack([numbers(bridges, name) for name in FILTER_COLUMNS])
    missing = np.isin(np.arange(len(bridges)), bridge) & np.isnan(filters).any(axis=1)
    text = tr(
        "Is a steel bridge without the filter H_brug of IVf figure 4.2. "
        "An empty band is taken as 0 dB: all rolling noise there comes from the structure, which is the loud limit."
    )
    remedy = tr("Read the filter from that figure into filter_63 to filter_8000.")
    model.notes.about(bridges, missing, "provisional", "bridge-filter", text, remedy)
    return np.nan_to_num(filters)[bridge]


def _surcharges(model: Model, traffic: Traffic, rolling: Array, bridge: Array) -> Array:
    """Per group that of its category at the nearest speed, or else the one that raises its noise most (4.2.4)."""
    bridges, defaults = model["bridges"], default_surcharges()
    surcharge = np.array([defaults.get(deck, np.zeros(len(BANDS))) for deck in texts(bridges, "deck")])[bridge]

    options = pd.DataFrame({"bridge": bridge, "group": np.arange(len(bridge))}).merge(surcharge_rows(model))
    group, levels = options["group"].to_numpy(), options[list(SURCHARGE_COLUMNS)].to_numpy(dtype=float)
    borrowed = options["category"].to_numpy() != traffic.category[group]
    with np.errstate(divide="ignore"):
        deviation = np.nan_to_num(np.abs(traffic.speed[group] / options["speed"].to_numpy() - 1))
    loudness = (rolling[group] * energy(levels)).sum(axis=1)
    order = np.lexsort((-loudness, np.where(borrowed, 0, deviation), borrowed, group))
    best = order[np.unique(group[order], return_index=True)[1]]
    surcharge[group[best]] = levels[best]

    def bridges_of(which: Array) -> Array:
        return np.isin(np.arange(len(bridges)), bridge[group[best[which[best]]]])

    text = tr("Has no surcharge for some of its trains' categories; they take the highest of the others (IVf 4.2.4).")
    model.notes.about(bridges, bridges_of(borrowed), "assumption", "borrowed-surcharge", text)
    text = tr("Its surcharge is used more than 25% from the speed at which it was measured (IVf 4.2.4).")
    remedy = tr("Add a surcharge for the trains' speed.")
    model.notes.about(bridges, bridges_of(deviation > SPEED_RANGE), "warning", "surcharge-speed", text, remedy)
    return surcharge
