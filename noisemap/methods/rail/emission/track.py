"""What the track adds to rolling noise: C_bb of IVf table 2.3 and C_spoorconditie of formulas 2.3b-e."""

import numpy as np
import pandas as pd

from noisemap.methods.rail.emission.roughness import rail_spectra, roughness_correction, wheel_spectra
from noisemap.methods.sources.switches import switch_lengths
from noisemap.methods.sources.track_bed import FIRST_TRAM_TRACK
from noisemap.methods.sources.trains import Traffic
from noisemap.methods.tables import BAND_COLUMNS, table
from noisemap.model.acoustics import BANDS, Array, decibels
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers, texts
from noisemap.model.names import plain, suggestion
from noisemap.model.rail_layers import ROUGHNESS_CLASSES

JOINTED_BALLAST_TRACK = 3
TRAM_CONDITIONS = ("tram_normal", "tram_ground")
NORMAL_TRAM_RAILS, GROUND_TRAM_RAILS = 5.0, 3.0


def track_correction(track: Array) -> Array:
    """C_bb as [rail, band]."""
    corrections: Array = table("rail/track_correction")[BAND_COLUMNS].to_numpy()[track - 1]
    return corrections


def joint_correction(joints: Array, switch_length: Array) -> Array:
    """10 lg(1 + f_m A_i) with tables 2.4 and 2.5, as [rail, band]."""
    rows = table("rail/joints").iloc[joints - 1]
    length = np.where(rows["per_length_m"].isna(), switch_length, rows["per_length_m"])
    per_metre = np.where(joints > 1, rows["joint_count"] / length, 0.0)
    return decibels(1 + per_metre[:, None] * rows[BAND_COLUMNS].to_numpy())


def roughness_names(model: Model) -> Array:
    """Per rail the name of its class of roughness or the id of its spectrum; empty means `reference`."""
    rails, spectra = model["rails"], rail_spectra(model)
    classes = {plain(word): name for name, aliases in ROUGHNESS_CLASSES.items() for word in (name, *aliases)}
    index, given = pd.factorize(texts(rails, "roughness", "reference"))
    names = [classes.get(plain(name), name) for name in given]
    for position, name in enumerate(names):
        if name not in spectra and name not in ROUGHNESS_CLASSES:
            hint = suggestion(name, [*ROUGHNESS_CLASSES, *spectra])
            remedy = tr(
                "{hint}Use the id of a row in roughness_spectra, or one of: {roughness_classes}.",
                hint=hint,
                roughness_classes=", ".join(ROUGHNESS_CLASSES),
            )
            text = tr("'{name}' is no known roughness.", name=name[:40])
            model.notes.about(rails, index == position, "error", "unknown-roughness", text, remedy, "roughness")
            names[position] = "reference"
    return np.array(names, dtype=object)[index]


def condition_corrections(model: Model, traffic: Traffic) -> Array:
    """C_spoorconditie as [group, band]: from the joints, else the tram track's condition, else the roughness."""
    rails, names = model["rails"], roughness_names(model)
    joints = numbers(rails, "joints").astype(int)
    by_rail = joint_correction(joints, switch_lengths(rails, model.notes))

    measured = numbers(rails, "tram_condition")
    on_tram_track = numbers(rails, "track") >= FIRST_TRAM_TRACK
    tram = np.select([~np.isnan(measured), names == "tram_ground"], [measured, GROUND_TRAM_RAILS], NORMAL_TRAM_RAILS)
    is_tram = on_tram_track | np.isin(names, TRAM_CONDITIONS) | ~np.isnan(measured)
    by_rail[is_tram & (joints == 1)] = tram[is_tram & (joints == 1), None]
    _note_readings(model, traffic, names, joints, is_tram)

    corrections = by_rail[traffic.rail]
    rough = ((joints == 1) & ~is_tram & (names != "reference"))[traffic.rail]
    if rough.any():
        corrections[rough] = _roughness_corrections(model, traffic.take(np.flatnonzero(rough)), names)
    return corrections


def _roughness_corrections(model: Model, traffic: Traffic, names: Array) -> Array:
    rail, wheel = rail_spectra(model), wheel_spectra(model)
    text = tr("Its category has no wheel roughness in the annex, so the rail's roughness has no effect on it.")
    remedy = tr("Add a measured spectrum with that wheel_category to roughness_spectra.")
    unknown = ~np.isin(traffic.category, list(wheel))
    model.notes.about(traffic.rows, unknown, "provisional", "no-wheel-roughness", text, remedy)
    index, cases = pd.MultiIndex.from_arrays([names[traffic.rail], traffic.category, traffic.speed]).factorize()
    corrections = [
        roughness_correction(rail[name], wheel[category], speed) if category in wheel else np.zeros(len(BANDS))
        for name, category, speed in cases
    ]
    return np.array(corrections)[index]


def _note_readings(model: Model, traffic: Traffic, names: Array, joints: Array, is_tram: Array) -> None:
    rails, notes = model["rails"], model.notes
    used = np.isin(np.arange(len(rails)), traffic.rail)
    jointless, has_spectrum = joints == 1, ~np.isin(names, ["reference", *TRAM_CONDITIONS])
    stated = np.isin(names, TRAM_CONDITIONS) | ~np.isnan(numbers(rails, "tram_condition"))

    text = tr("Is tram track of unstated condition, and takes the 5 dB of track in normal condition.")
    remedy = tr("Give tram_normal or tram_ground, or a measured tram_condition.")
    notes.about(rails, used & is_tram & jointless & ~stated, "assumption", "tram-condition", text, remedy, "roughness")
    text = tr("Is tram track with joints: the joint term takes the place of its condition. This is not confirmed.")
    notes.about(rails, used & is_tram & ~jointless, "provisional", "jointed-tram-track", text)
    text = tr("Has no effect on track with joints or on tram track (IVf 2.4).")
    notes.about(
        rails, used & has_spectrum & (is_tram | ~jointless), "warning", "roughness-unused", text, "", "roughness"
    )
    text = tr("Is read as roughness levels in dB, held constant beyond its wavelengths. This is not confirmed.")
    notes.about(rails, used & has_spectrum & jointless & ~is_tram, "provisional", "roughness", text, "", "roughness")
    text = tr("Is jointless sleeper track, but the rail has joints. It is used as given.")
    remedy = tr(
        "Ballasted track with joints or jointed switches is track {jointed_ballast_track} (IVf 2.2).",
        jointed_ballast_track=JOINTED_BALLAST_TRACK,
    )
    mismatched = used & ~jointless & (numbers(rails, "track") < JOINTED_BALLAST_TRACK)
    notes.about(rails, mismatched, "warning", "track-and-joints", text, remedy, "track")
