"""What track, bridges and wheels bring to rail emission."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.methods.cnossos.emission.spectra import spectra
from noisemap.methods.sources.switches import switch_lengths
from noisemap.methods.sources.track_bed import FIRST_TRAM_TRACK
from noisemap.methods.tables import table
from noisemap.model.acoustics import Array, energy
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts

TRAM_TRACKS = {13: "tram_grass", 14: "tram_asphalt", 15: "tram_slabs", 16: "tram_pavers"}
# n_l of table 2.3.e for jointed track.
JOINTS_PER_METRE = 0.033
SHORTEST_CURVE = 50.0
CONCRETE_BRIDGE = "sn1"


class Track(NamedTuple):
    """A value per stretch of track. `transfer` and `bridge` are 10^(L_H/10) per third octave; squeal is in dB."""

    rail: Array
    rail_length: Array
    transfer: Array
    bridge: Array
    ground: Array  # G_s
    joints_per_metre: Array
    train_squeal: Array
    tram_squeal: Array
    is_tram: Array


def describe_track(model: Model, rail: Array, bridge: Array) -> Track:
    """For stretches of the rows `rail` of the rails, on the rows `bridge` of the bridges or -1."""
    rails, notes = model["rails"], model.notes
    code, chosen = numbers(rails, "track").astype(int), texts(rails, "cnossos_track")
    name = np.where(chosen != "", chosen, [TRAM_TRACKS.get(number, f"bb{number}") for number in code])[rail]
    steel_track, spectrum = _bridges(model, bridge)
    name = np.where(steel_track != "", steel_track, name)

    tracks, bridges = table("cnossos/rail_track_transfer"), table("cnossos/rail_bridge_transfer")
    row = pd.Index(tracks["track"]).get_indexer(name)
    text = tr("CNOSSOS table 2.3.f has no spectrum for track bb3.")
    remedy = tr("Give the track that its sleepers match: bb1 for concrete, bb2 for wood.")
    unknown = np.isin(np.arange(len(rails)), rail[row < 0])
    notes.about(rails, unknown, "error", "no-track-spectrum", text, remedy, "cnossos_track")
    text = tr("Is not used: CNOSSOS has one rail roughness, that of the average network.")
    notes.about(
        rails, ~np.isin(texts(rails, "roughness"), ("", "reference")), "warning", "one-roughness", text, "", "roughness"
    )
    on_bridge = energy(spectra(bridges))[pd.Index(bridges["spectrum"]).get_indexer(spectrum)] * (bridge >= 0)[:, None]

    joints, switch = numbers(rails, "joints"), switch_lengths(rails, notes)
    density = np.select([joints == 2, joints == 3, joints == 4], [JOINTS_PER_METRE, 1 / switch, 3 / switch], 0.0)
    train_squeal, tram_squeal = _squeal(rails)
    return Track(
        rail=rail,
        rail_length=rails.length.to_numpy()[rail],
        transfer=energy(spectra(tracks))[row],
        bridge=on_bridge,
        ground=tracks["g_source"].to_numpy(dtype=float)[row],
        joints_per_metre=density[rail],
        train_squeal=train_squeal[rail],
        tram_squeal=tram_squeal[rail],
        is_tram=((code >= FIRST_TRAM_TRACK) | np.char.startswith(chosen.astype(str), "tram"))[rail],
    )


def _squeal(rails: gpd.GeoDataFrame) -> tuple[Array, Array]:
    """The surcharges of 2.3.2 for trains and for trams. A rail with a radius is one whole curve."""
    radius, measured = numbers(rails, "radius", default=np.inf), numbers(rails, "squeal")
    is_long = rails.length.to_numpy() >= SHORTEST_CURVE
    is_switch = flags(rails, "switch") | (numbers(rails, "joints") > 2)
    train = np.select([(radius <= 300) & (is_long | is_switch), (radius <= 500) & is_long], [8.0, 5.0], 0.0)
    tram = np.where(radius <= 200, 5.0, 0.0)
    return np.where(np.isnan(measured), train, measured), np.where(np.isnan(measured), tram, measured)


def _bridges(model: Model, bridge: Array) -> tuple[Array, Array]:
    """Per stretch the track that a steel bridge prescribes, else "", and the bridge's spectrum (table 2.3.i1)."""
    if "bridges" not in model:
        return np.full(len(bridge), ""), np.full(len(bridge), CONCRETE_BRIDGE)
    bridges = model["bridges"]
    steel, surcharge = flags(bridges, "steel"), np.full(len(bridges), np.nan)
    if "bridge_surcharges" in model:
        rows = model["bridge_surcharges"][numbers(model["bridge_surcharges"], "category") == 8]
        mean = pd.Series((numbers(rows, "surcharge_500") + numbers(rows, "surcharge_1000")) / 2)
        surcharge = mean.groupby(texts(rows, "bridge_id")).mean().reindex(texts(bridges, "id")).to_numpy()
    missing = steel & np.isnan(surcharge) & np.isin(np.arange(len(bridges)), bridge)
    text = tr("Is of steel, and CNOSSOS table 2.3.i1 needs its surcharges for category 8.")
    model.notes.about(bridges, missing, "error", "no-surcharge", text, tr("Add them to bridge_surcharges."))
    text = tr("Takes its spectrum from CNOSSOS table 2.3.i1, which is known from one copy only.")
    model.notes.about(bridges, steel & np.isin(np.arange(len(bridges)), bridge), "provisional", "steel-bridge", text)
    rule = table("cnossos/rail_steel_bridges").iloc[np.nan_to_num(surcharge).round().clip(0, 12).astype(int)]
    track, spectrum = np.where(steel, rule["track"], ""), np.where(steel, rule["spectrum"], CONCRETE_BRIDGE)
    return np.append(track, "")[bridge], np.append(spectrum, CONCRETE_BRIDGE)[bridge]


def wheel_roughness(model: Model, vehicle: str, needed: Array, moving: Array, rows: pd.DataFrame) -> Array:
    """A column of table 2.3.m with the user's values. `needed` are the wavelengths in use, as [group, third]."""
    printed = table("cnossos/rail_wheel_roughness")
    wavelengths, levels = printed["wavelength_mm"].to_numpy(), printed[vehicle].to_numpy(copy=True)
    if "wheel_roughness" in model:
        own = model["wheel_roughness"]
        position = pd.Index(wavelengths).get_indexer(numbers(own, "wavelength").round(3))
        text, remedy = tr("Is no wavelength of CNOSSOS table 2.3.m."), tr("Use 0.8, 1, 1.25, 1.6 ... 2000 mm.")
        model.notes.about(own, position < 0, "error", "unknown-wavelength", text, remedy, "wavelength")
        given = (texts(own, "vehicle") == vehicle) & (position >= 0)
        levels[position[given]] = numbers(own, "roughness")[given]
    is_disputed = printed["disputed"].fillna("").str.split().map(lambda names: vehicle in names).to_numpy(dtype=bool)
    uses = moving & (np.interp(needed, wavelengths, is_disputed & (levels == printed[vehicle].to_numpy())) > 0).any(
        axis=1
    )
    text = tr("Uses a wheel roughness of table 2.3.m on which our two copies differ.")
    remedy = tr("Look it up in bijlage XXXIII and give --wheel-roughness a table of vehicle, wavelength, roughness.")
    model.notes.about(rows, uses, "provisional", "wheel-roughness", text, remedy)
    return levels
