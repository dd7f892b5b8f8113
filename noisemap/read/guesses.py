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
from noisemap.model.values import as_text
from noisemap.read.joins import keys
from noisemap.read.parts import input_layer

# Whole words in a name: a geleiderail is no track, and a vaarweg no road.
LAYER_WORDS = {
    "screens": r"(?:geluids?|noise)?(?:scherm(?:en|delen)?|screens?|barriers?)",
    "height_lines": "hoogtelijn(?:en)?|tin|breaklines",
    "rails": r"(?:spoor|tram)(?:wegen|weg|lijn(?:en)?|baan|banen|takken|net)?|sporen|rails?|railways?",
    "roads": r"(?!vaar|water|spoor)[a-z]*(?:weg|wegen|straat|straten)|weg(?:vak(?:ken)?|as(?:sen)?|ennet|delen)|"
    r"roads?|streets?|nwb|verkeer(?:smodel)?",
    "buildings": r"(?:bag)?pand(?:en)?|(?:nieuw)?gebouw(?:en)?|nieuwbouw|bebouwing|buildings?|bag",
    "ground": "bodem(?:vlak(?:ken)?|gebied(?:en)?)?|ground",
    "boundary": "(?:gemeente|plan|project|provincie)?gren(?:s|zen)|boundary|rekengebied",
    "receivers": "ontvang(?:ers?|punt(?:en)?)|(?:toets|waarneem|reken)punt(?:en)?|receivers?",
    "wind_turbines": "(?:wind)?turbines?",
    "industry": "industrie|industry|industrielawaai|(?:geluid|punt)?bronnen",
}
USUAL_LAYERS = {0: ("receivers", "industry"), 1: ("roads", "screens", "rails"), 2: ("buildings", "ground")}
# Columns that tell what a layer is, by our name or by the user's. A height or a type is true of anything.
TELLING = {
    "roads": r"(?:lv|mv|zv)_.*|daily|speed_.*|wvkid|wegdek(?:type)?|maxshd|max(?:imum)?snelh.*",
    "screens": r"absorption.*|profile|schermhoogte",
    "rails": "track|joints",
    "buildings": "storeys|inhabitants|dwellings|(?:gebouw|pand|dak|nok)hoogte|(?:oorspronkelijk)?bouwjaar",
    "ground": "absorption",
    "receivers": "facade|ceiling",
    "industry": r"lw(?:_\d+)?",
}
ANYWHERE = {"id", "name", "height", "nap", "ground_level"}
# Before another word these only say what that is about: weg_markering, bodem_onderzoek, bronnen_water.
QUALIFIERS = ("weg", "straat", "spoor", "verkeer", "bodem", "ground", "bronnen", "industrie", "bag", "road")
# Points or areas with such a name and nothing but a height were drawn for this purpose. Lamp posts were not.
DRAWN = "(?:meet|gevel|beoordelings)?punt(?:en)?|points?|locaties|adressen|woning(?:en)?|huizen|blokken|vlakken"
YEAR = re.compile(r"[\s_.-]*\(?(?<!\d)(?:19|20)\d\d(?!\d)\)?")
CATEGORY_WORDS = {"lv": "lv|licht|light|l1", "mv": "mv|mz|middelzwaar|middel|medium|l2", "zv": "zv|zwaar|heavy|l3"}
PERIOD_WORDS = {"day": "dag|day|d", "evening": "avond|avo|av|evening|even|eve|a", "night": "nacht|nac|night|ni|n"}
COUNT = "(?:intensiteit|intens|int|aantal|flow|mvt|(?:motor)?voertuigen|q|i)?"
WHOLE_DAY = "(?:(?:weekdag|per)?(?:etmaal|etm)(?:weekdag)?|weekdag|daily|aadt|ewk|24u?)"
SPEED = "(?:snelheid|speed|v)"
PERCENT = "(?:percentage|perc|pct|pflow|aandeel|p)"


def _column_patterns() -> dict[str, str]:
    patterns = {
        "daily": f"{COUNT}(?:al|tot|totaal)?{WHOLE_DAY}{COUNT}|(?:tot|totaal){COUNT}|(?:verkeers)?intensiteit",
        "bus_daily": f"{COUNT}(?:bv|bus|bussen){WHOLE_DAY}?",
        "lv_dynamic_daily": "intlvdyn",
        "speed": "maxshd|vmax|max(?:imum|imale)?(?:snelh.*|speed)|wettelijkesnelheid",
        "surface": "wegdek(?!corr|breed|jaar).+|verharding(?:s?type|s?soort)?|deklaag(?:type|soort)?",
        "height": "relh|relhoogte|h|(?:gebouw|pand|scherm|dak|nok)hoogte|hoogte(?!niv|kla|lig).+|height.+",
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
    # 'Etmaal 2030' is an etmaal. Between two years the user chooses.
    undated = {name: known_columns([YEAR.sub("", name)], layer) for name in free if YEAR.search(name)}
    for column in layer.columns:
        if column.name in known | guesses:
            continue
        # A road's REL_HOOGTE counts levels of crossing, not metres.
        if column.name == "height" and layer.name in ("roads", "rails"):
            continue
        pattern = COLUMN_PATTERNS.get(column.name, "(?!)")
        similar = [n for n in free if column.name in undated.get(n, ()) or re.fullmatch(pattern, _spelling(n))]
        if len(similar) == 1 and similar[0] not in guesses.values():
            guesses[column.name] = similar[0]
    return guesses


def _spelling(name: str) -> str:
    return "pct" * ("%" in name) + plain(YEAR.sub("", name))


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
    """By a word in its name, or else by a column that tells, among the layers that have its kind of geometry."""
    dimensions = shapely.get_dimensions(np.asarray(table.geometry.values))
    if not (dimensions >= 0).any():
        return None
    dimension = int(np.bincount(dimensions[dimensions >= 0]).argmax())
    words = list(dict.fromkeys(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower())))
    words = [word for word in words if word not in QUALIFIERS or word == words[-1]]
    for layer, pattern in LAYER_WORDS.items():
        fits = dimension in [DIMENSIONS[kind] for kind in LAYERS[layer].geometry]
        if fits and any(re.fullmatch(pattern, word) for word in words):
            return layer
    theirs = attribute_names(table)
    if dimension == 2 and any(_holds_bag_ids(table[column]) for column in theirs):
        return "buildings"

    def evidence(layer: str) -> int:
        described = input_layer(layer)
        ours = known_columns(theirs, described) | guess_columns(theirs, described)
        telling = sum(bool(re.fullmatch(TELLING[layer], name)) for name in {*ours, *map(plain, theirs)})
        telling += layer == "roads" and {"speed", "surface"} <= ours.keys()
        is_bare = "height" in ours and len(ANYWHERE & ours.keys()) == len(theirs)
        is_drawn = is_bare and any(re.fullmatch(DRAWN, word) for word in words)
        return 2 * telling + (is_drawn and layer in ("receivers", "buildings"))

    best = max(USUAL_LAYERS[dimension], key=evidence)
    return best if evidence(best) else None


def _holds_bag_ids(cells: pd.Series) -> bool:
    """The fifth and sixth of its 16 digits are 10 for a pand."""
    return bool(as_text(cells.head(20)).str.fullmatch(r"(?:NL\.IMBAG\.Pand\.)?\d{4}10\d{10}").fillna(False).all())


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
