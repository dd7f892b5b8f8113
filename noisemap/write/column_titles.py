"""What a column is called in a table's heading and in QGIS. Its name in the files never changes."""

import re

from noisemap.model.acoustics import PERIODS
from noisemap.model.kinds import KINDS
from noisemap.model.language import Phrase, tr
from noisemap.model.layers import CATEGORIES, LAYERS
from noisemap.model.model import SOURCE_LAYERS
from noisemap.write.words import Words

_LEVELS = ("lden", "lday", "levening", "lnight")
_SYMBOLS = {
    "lwa": "LWR",
    "li": "Li",
    "lae": "LAE",
    "u": "u",
    "sigma": "σ",
    "tau": "τ",
    "dl_alpha": "DLα",
    "dl_r": "DLR",
}
TITLES = {
    # Levels
    **{name: name.capitalize() + " (dB)" for name in (*_LEVELS, "letmaal", "lcum")},
    "lar_lt": "LAr,LT (dB)",
    "lamax": "LAmax (dB)",
    "lw": Phrase("Sound power (dB)"),
    "low": Phrase("From (dB)"),
    "high": Phrase("Up to (dB)"),
    "label": Phrase("Class"),
    "indicator": Phrase("Indicator"),
    "above_standard": Phrase("Above the standard value"),
    "above_limit_source_change": Phrase("Above the limit for a change to the source"),
    "above_limit_new_building": Phrase("Above the limit for a new building"),
    "ceiling": Phrase("Ceiling (dB)"),
    "excess": Phrase("Above the ceiling by (dB)"),
    "allowance": Phrase("Temporary allowance (dB)"),
    "status": Phrase("Status"),
    "share": Phrase("Share (%)"),
    # Measurements
    **{name: f"{symbol} (dB)" for name, symbol in _SYMBOLS.items()},
    "receiver": Phrase("Receiver"),
    "band": Phrase("Band"),
    "measured": Phrase("Measured (dB)"),
    "computed": Phrase("Computed (dB)"),
    "interval_95": Phrase("Half the 95% interval (dB)"),
    "temperature_correction": Phrase("Temperature correction (dB)"),
    "valid_hours": Phrase("Valid hours"),
    "dropped_no_data": Phrase("Hours without data (%)"),
    "dropped_residual": Phrase("Dropped for residual sound (%)"),
    "dropped_rain": Phrase("Dropped for rain (%)"),
    "dropped_wind": Phrase("Dropped for wind (%)"),
    "dropped_weather": Phrase("Dropped for snow, fog or temperature (%)"),
    "lowest_speed": Phrase("Valid from (km/h)"),
    "highest_speed": Phrase("Valid up to (km/h)"),
    "type_margin": Phrase("Quieter than its type by (dB)"),
    "fits_type": Phrase("Fits its type"),
    "measured_sites": Phrase("Sites used"),
    **{f"computed_{name}": Phrase("{level} computed (dB)", level=name.capitalize()) for name in _LEVELS},
    # Places
    "height": Phrase("Height (m)"),
    "nap_height": Phrase("Height (m NAP)"),
    "length": Phrase("Length (m)"),
    "width": Phrase("Width (m)"),
    "distance": Phrase("Distance (m)"),
    "building_id": Phrase("Building"),
    "storey": Phrase("Storey"),
    "facing": Phrase("Faces (°)"),
    "street": Phrase("Nearest street"),
    "site": Phrase("Industrial site"),
    "origin": Phrase("Read from"),
    "x": "x",
    "y": "y",
    # Building plans
    "level": Phrase("Level (dB)"),
    "lden_combined": Phrase("Combined level (dB)"),
    "level_quietest": Phrase("Quietest facade (dB)"),
    "has_quiet_side": Phrase("Has a quiet side"),
    "verdict": Phrase("Verdict"),
    "in_attention_area": Phrase("In its attention area"),
    "standard": Phrase("Standard value (dB)"),
    "limit_value": Phrase("Limit value (dB)"),
    "allowed_level": Phrase("Limit with the exception (dB)"),
    "within_standard": Phrase("Points within the standard value (%)"),
    "within_limit": Phrase("Points within the limit value (%)"),
    "dwelling_id": Phrase("Dwelling"),
    "facade": Phrase("Facade"),
    "basis": Phrase("Basis"),
    # Measures
    "cluster": Phrase("Cluster"),
    "variant": Phrase("Variant"),
    "chosen_as": Phrase("Chosen as"),
    "measures_taken": Phrase("Measures"),
    "measure": Phrase("Measure"),
    "state": Phrase("New or existing"),
    "outcome": Phrase("Outcome"),
    "is_best": Phrase("Best"),
    "is_proposal": Phrase("Proposal"),
    "best_variant": Phrase("Best variant"),
    "measure_points": Phrase("Measure points"),
    "reduction_points": Phrase("Reduction points"),
    "reduction": Phrase("Reduction (dB)"),
    "largest_decrease": Phrase("Largest decrease (dB)"),
    "mean_decrease": Phrase("Mean decrease (dB)"),
    "within_budget": Phrase("Within the budget"),
    "meets_5_db": Phrase("At least 5 dB"),
    "extra_points_per_db": Phrase("Extra points per extra dB"),
    "highest_level": Phrase("Highest level (dB)"),
    "dwellings_above_standard": Phrase("Dwellings above the standard value"),
    "dwellings_above_target": Phrase("Dwellings above their target"),
    "dwellings_above_limit": Phrase("Dwellings above the limit value"),
    "replaced_length": Phrase("Replaced screen (m)"),
    "replaced_age": Phrase("Its age (years)"),
    "screen_length": Phrase("Screen (m)"),
    "screen_height": Phrase("Greatest height (m)"),
    "treated_length": Phrase("At the source (m)"),
    "height_above_source": Phrase("Above the road or rail (m)"),
    "lden_without": Phrase("Without measures (dB)"),
    "lden_with": Phrase("With measures (dB)"),
    "lden_ceiling": Phrase("At the ceilings (dB)"),
    "as_given": Phrase("In the input"),
    "without_measures": Phrase("Without measures"),
    # Traffic
    "lv": Phrase("Light vehicles per hour"),
    "mv": Phrase("Medium heavy vehicles per hour"),
    "zv": Phrase("Heavy vehicles per hour"),
    "daily": Phrase("Vehicles per day"),
    "lv_daily": Phrase("Light vehicles per day"),
    "mv_daily": Phrase("Medium heavy vehicles per day"),
    "zv_daily": Phrase("Heavy vehicles per day"),
    "bus_daily": Phrase("Buses per day"),
    "lv_dynamic_daily": Phrase("Light vehicles per day at the dynamic speed"),
    "dynamic_speed": Phrase("Dynamic speed (km/h)"),
    "share_lv": Phrase("Light (%)"),
    "share_mv": Phrase("Medium heavy (%)"),
    "share_zv": Phrase("Heavy (%)"),
    "hourly": Phrase("Per hour (% of a day's traffic)"),
    **{f"hourly_{name}": Phrase("Per hour (% of a day's {category})", category=name) for name in CATEGORIES},
    "units": Phrase("Units per hour"),
    "vehicles_per_day": Phrase("Vehicles per day"),
    "medium_share": Phrase("Medium heavy (%)"),
    "heavy_share": Phrase("Heavy (%)"),
    "night_share": Phrase("At night (%)"),
    "speed": Phrase("Speed (km/h)"),
    "surface": Phrase("Surface"),
    "category": Phrase("Category"),
    # Base emission
    "section": Phrase("Section"),
    "type": Phrase("Type"),
    "emission": Phrase("Emission (dB)"),
    "emission_weighted": Phrase("Emission as a true Lden (dB)"),
    "base_emission": Phrase("Base emission (dB)"),
    "above_threshold": Phrase("Needs a base emission"),
    "may_estimate": Phrase("May be estimated"),
    "difference": Phrase("Difference (dB)"),
    "growth": Phrase("Growth (%)"),
    "estimate_passes": Phrase("Estimate passes"),
    "lines": Phrase("Lines"),
    "cut": Phrase("Lines were cut"),
    "doubt": Phrase("To review"),
    "only_together": Phrase("Above the threshold only together"),
    "gml_id": Phrase("Id in the register"),
}
_ENDINGS = {
    **dict(zip(PERIODS, (Phrase("day"), Phrase("evening"), Phrase("night")), strict=True)),
    "rounded": Phrase("rounded"),
    "difference": Phrase("difference"),
    "change": Phrase("difference"),
    "before": Phrase("before"),
    "after": Phrase("after"),
    "lden": "Lden",
    "lnight": "Lnight",
}
_SOURCES = {name.replace("-", "_"): name for name in (*SOURCE_LAYERS, *KINDS, "aviation")}
_ENDING = re.compile(rf"(.+?)_({'|'.join([*_ENDINGS, *_SOURCES])}|\d{{2,4}})")


def column_title(name: str) -> str:
    """'lden_roads_rounded' is 'Lden (dB), roads, rounded'. A name that is not known stands for itself."""
    words = Words()
    if name in TITLES:
        return tr(TITLES[name])
    if name in words:
        return words[name]
    if (match := _ENDING.fullmatch(name)) and (stem := column_title(match[1])) != match[1]:
        ending = match[2]
        if ending in _SOURCES:
            return f"{stem}, {words[_SOURCES[ending]].lower()}"
        return f"{stem}, {ending} Hz" if ending.isdigit() else f"{stem}, {tr(_ENDINGS[ending])}"
    return _input_title(name)


def _input_title(name: str) -> str:
    for column in (column for layer in LAYERS.values() for column in layer.columns if column.name == name):
        return column.spoken_name.replace("_", " ").capitalize() + (f" ({column.unit})" if column.unit else "")
    return name
