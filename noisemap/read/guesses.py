"""What an unknown table may be, going by its names. Only `noisemap init` guesses, and it shows each guess."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from noisemap.model.columns import Layer
from noisemap.model.geometry import DIMENSIONS
from noisemap.model.layers import LAYERS
from noisemap.model.matching import match_columns
from noisemap.model.names import plain
from noisemap.model.notes import Notes
from noisemap.model.table import attribute_names
from noisemap.read.joins import keys
from noisemap.read.parts import input_layer

LAYER_WORDS = {
    "screens": "scherm|screen|barrier",
    "height_lines": "hoogtelijn|^tin$|breaklines",
    "rails": "spoor|rail|tram",
    "roads": "weg|road|straat|street|nwb|verkeer",
    "buildings": "pand|gebouw|building|bag",
    "ground": "bodem|ground",
    "boundary": "grens|grenzen|boundary",
    "receivers": "ontvang|toetspunt|waarneem|rekenpunt|receiver",
    "wind_turbines": "turbine",
    "industry": "industr",
}
USUAL_LAYERS = {0: ("receivers", "industry"), 1: ("roads", "screens", "rails"), 2: ("buildings", "ground")}
CATEGORY_WORDS = {"lv": "lv|licht|light|l1", "mv": "mv|mz|middelzwaar|middel|medium|l2", "zv": "zv|zwaar|heavy|l3"}
PERIOD_WORDS = {"day": "dag|day|d", "evening": "avond|avo|av|evening|even|eve|a", "night": "nacht|nac|night|ni|n"}
COUNT = "(?:intensiteit|intens|int|aantal|flow|mvt|q|i)?"
WHOLE_DAY = "(?:etmaal|etm|daily|aadt|ewk|24u?)"
SPEED = "(?:snelheid|speed|v)"
PERCENT = "(?:percentage|perc|pct|pflow|aandeel|p)"


def _column_patterns() -> dict[str, str]:
    patterns = {
        "daily": f"{COUNT}(?:al|tot|totaal)?{WHOLE_DAY}{COUNT}|(?:tot|totaal){COUNT}|intensiteit",
        "bus_daily": f"{COUNT}(?:bv|bus|bussen){WHOLE_DAY}?",
        "speed": "maxshd|vmax|max(?:imum|imale)?(?:snelh.*|speed)|wettelijkesnelheid",
        "surface": "wegdek.+|verharding.*|deklaag.*",
        "height": "relh|relhoogte|h|(?:gebouw|pand|scherm|dak|nok)hoogte|hoogte.+|height.+",
        "absorption": "bf|bodemfac.*|absor.+",
        "id": "wvkid|wegvakid|segmentid|linkid|vbnid|lokaalid|uuid|nr|nummer",
        "name": "straatnaam|sttnaam|straat|omschrijving",
    }
    for period, period_words in PERIOD_WORDS.items():
        patterns[f"hourly_{period}"] = f"(?:{PERCENT}(?:uur)?|uur{PERCENT})(?:{period_words})(?:uur)?"
    for category, words in CATEGORY_WORDS.items():
        vehicles = f"(?:{words})(?:verkeer)?"
        patterns[f"{category}_daily"] = f"{COUNT}{vehicles}{WHOLE_DAY}|{WHOLE_DAY}{vehicles}|int{vehicles}"
        patterns[f"speed_{category}"] = SPEED + vehicles
        patterns[f"share_{category}"] = f"{PERCENT}{vehicles}|{vehicles}{PERCENT}"
        for period, period_words in PERIOD_WORDS.items():
            both = f"(?:{vehicles}(?:{period_words})|(?:{period_words}){vehicles})"
            patterns[f"{category}_{period}"] = f"{COUNT}{both}(?:uur)?"
            patterns[f"speed_{category}_{period}"] = SPEED + both
            patterns[f"share_{category}_{period}"] = PERCENT + both
    return patterns


COLUMN_PATTERNS = _column_patterns()


def known_columns(theirs: Sequence[str], layer: Layer) -> dict[str, str]:
    return match_columns(theirs, layer, {}, "", Notes())


def guess_columns(theirs: Sequence[str], layer: Layer) -> dict[str, str]:
    """Our name -> the user's, for columns that are not read by their own name and that only one of theirs resembles."""
    known = known_columns(theirs, layer)
    free = [name for name in theirs if name not in known.values()]
    guesses = {ours: name for ours, name in _behind_a_prefix(free, layer).items() if ours not in known}
    for column in layer.columns:
        if column.name in known | guesses or column.name not in COLUMN_PATTERNS:
            continue
        # A road's REL_HOOGTE counts levels of crossing, not metres.
        if column.name == "height" and layer.name in ("roads", "rails"):
            continue
        similar = [name for name in free if re.fullmatch(COLUMN_PATTERNS[column.name], _spelling(name))]
        if len(similar) == 1 and similar[0] not in guesses.values():
            guesses[column.name] = similar[0]
    return guesses


def _spelling(name: str) -> str:
    return "pct" * ("%" in name) + plain(name)


def _behind_a_prefix(theirs: Sequence[str], layer: Layer) -> dict[str, str]:
    """A join in QGIS or ArcGIS puts the name of the table before each of its columns."""
    prefixes = {name[: mark.end()] for name in theirs for mark in re.finditer(r"[_.]", name)}
    shared = [prefix for prefix in sorted(prefixes) if sum(name.startswith(prefix) for name in theirs) > 2]
    best: dict[str, str] = {}
    for prefix in shared:
        found = known_columns([name.removeprefix(prefix) for name in theirs if name.startswith(prefix)], layer)
        # Before percentages or speeds a prefix has a meaning of its own: pct_lv_day is not lv_day.
        means_more = any(re.fullmatch(f"{PERCENT}|{SPEED}", word) for word in re.split(r"[\W_]", prefix.lower()))
        if len(found) > max(2, len(best)) and not means_more:
            best = {ours: prefix + name for ours, name in found.items()}
    return best


def guess_layer(name: str, table: pd.DataFrame) -> str | None:
    """By a word in its name, or else by its columns, among the layers that have its kind of geometry."""
    dimensions = shapely.get_dimensions(np.asarray(table.geometry.values))
    if not (dimensions >= 0).any():
        return None
    dimension = int(np.bincount(dimensions[dimensions >= 0]).argmax())
    for layer, words in LAYER_WORDS.items():
        if re.search(words, plain(name)) and dimension in [DIMENSIONS[kind] for kind in LAYERS[layer].geometry]:
            return layer
    theirs = attribute_names(table)

    def columns_in_common(layer: str) -> int:
        described = input_layer(layer)
        return len((known_columns(theirs, described) | guess_columns(theirs, described)).keys() - {"id", "name"})

    best = max(USUAL_LAYERS[dimension], key=columns_in_common)
    return best if columns_in_common(best) or dimension < 2 else None


def guess_keys(table: pd.DataFrame, other: pd.DataFrame) -> tuple[str, str] | None:
    """The columns by which `other` joins `table` best: unique in `other`, and mostly found in `table`."""
    unique = {name: values for name in attribute_names(other) if (values := keys(other[name]).dropna()).is_unique}
    scores = {}
    for own in attribute_names(table):
        present = keys(table[own]).dropna().unique()
        for name, values in unique.items():
            if (shared := values.isin(present).sum()) > min(len(values), len(table)) / 2:
                scores[own, name] = (shared, plain(own) == plain(name))
    return max(scores, key=scores.__getitem__, default=None)
