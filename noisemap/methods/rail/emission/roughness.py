"""The effect of rail roughness on rolling noise: IVf formulas 2.4a-d."""

import numpy as np
import pandas as pd

from noisemap.methods.tables import table
from noisemap.model.acoustics import Array, decibels, energy
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers
from noisemap.model.rail_layers import ROUGHNESS_COLUMNS, WAVELENGTHS

THIRD_OCTAVES = np.array(
    [
        *(50, 63, 80, 100, 125, 160, 200, 250, 315, 400, 500, 630),
        *(800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000, 6300, 8000, 10000),
    ]
)


def roughness_correction(rail: Array, wheel: Array, speed: float) -> Array:
    """C_rough per band, for roughness levels in dB at the wavelengths of table 2.6.

    The annex misprints the frequency of a wavelength; its own example gives f = 1000 v / (3.6 λ).
    """
    reference = table("rail/roughness_rail")["reference"].to_numpy()
    by_wavelength = decibels((energy(rail) + energy(wheel)) / (energy(reference) + energy(wheel)))
    frequencies = 1000 * speed / (3.6 * np.array(WAVELENGTHS))
    thirds = np.interp(np.log10(THIRD_OCTAVES), np.log10(frequencies), by_wavelength)
    return decibels(energy(thirds).reshape(-1, 3).mean(axis=1))


def _levels(spectra: pd.DataFrame) -> Array:
    return np.column_stack([numbers(spectra, name) for name in ROUGHNESS_COLUMNS])


def rail_spectra(model: Model) -> dict[str, Array]:
    """Table 2.6 and the model's measured rails, by name. An empty wavelength has the reference roughness."""
    standard = table("rail/roughness_rail").drop(columns="wavelength_mm")
    spectra = {}
    if "roughness_spectra" in model:
        rows = model["roughness_spectra"]
        rows = rows[np.isnan(numbers(rows, "wheel_category"))]
        levels, notes = _levels(rows), model.notes
        spectra = dict(zip(rows["id"], levels, strict=True))
        text = tr("Has empty wavelengths, which take the reference roughness.")
        notes.about(rows, np.isnan(levels).any(axis=1), "assumption", "roughness-gaps", text)
        notes.about(
            rows, rows["id"].duplicated(), "error", "repeated-id", tr("Its id occurs twice."), tr("Rename one."), "id"
        )
    spectra |= {str(name): standard[name].to_numpy() for name in standard}
    return {name: np.where(np.isnan(levels), standard["reference"], levels) for name, levels in spectra.items()}


def wheel_spectra(model: Model) -> dict[int, Array]:
    """Table 2.7 by category, or the model's measured wheels. The annex has none for category 11."""
    limits, wheels = table("rail/speed_limits").dropna(), table("rail/roughness_wheel")
    spectra = {int(c): wheels[name].to_numpy() for c, name in limits[["category", "wheel_roughness"]].to_numpy()}
    if "roughness_spectra" in model:
        rows = model["roughness_spectra"]
        rows = rows[~np.isnan(numbers(rows, "wheel_category"))]
        levels, category, notes = _levels(rows), numbers(rows, "wheel_category").astype(int), model.notes
        text, remedy = tr("Is a wheel spectrum with empty wavelengths."), tr("Give all 29.")
        notes.about(rows, np.isnan(levels).any(axis=1), "error", "wheel-roughness-gaps", text, remedy)
        text, remedy = tr("Is the second wheel spectrum of its category."), tr("Keep one.")
        notes.about(rows, pd.Index(category).duplicated(), "error", "repeated-wheel", text, remedy, "wheel_category")
        spectra |= dict(zip(category.tolist(), levels, strict=True))
    return spectra
