"""The everyday names of road surfaces, where they can mean only one of bijlage IVe table 2.3."""

import re
from collections.abc import Iterable

import geopandas as gpd

from noisemap.methods.sources.road_surfaces import standard_surfaces, surface_number
from noisemap.model.language import tr
from noisemap.model.names import plain
from noisemap.model.notes import Notes

_POROUS = "(?:zoab|zeeropenasfalt(?:beton)?)"
_ONE_LAYER = "(?:1l|1laags|eenlaags|éénlaags|enkellaags)"
_TWO_LAYERS = "(?:2l|2laags|tweelaags|dubbellaags)"
_MASTIC = "(?:sma|steenmastiekasfalt)(?:nl|0)?"
_PAVERS = "(?:gewone)?(?:(?:elementen|(?:beton|straat|gebakken)?klinkers?)(?:verharding)?|betonstraatstenen)"
_THIN = "(?:dunne(?:geluids?reducerende)?deklaa?g(?:en)?|dgd)(?:type)?"
# Whole names, without case, spaces and punctuation. IVe 2.4.2 names dicht asfaltbeton and SMA 0/11 as the reference.
EVERYDAY_NAMES = {
    1: f"referentie|(?:dab|dichtasfaltbeton)(?:0?(?:8|11|16))?|ac(?:8|11|16)surf|{_MASTIC}11[ab]?",
    2: f"{_ONE_LAYER}?{_POROUS}(?:[06]?16)?|{_POROUS}{_ONE_LAYER}",
    4: f"{_TWO_LAYERS}{_POROUS}|{_POROUS}{_TWO_LAYERS}",
    5: f"fijn{_TWO_LAYERS}{_POROUS}|(?:{_TWO_LAYERS}{_POROUS}|{_POROUS}{_TWO_LAYERS})fijn",
    6: f"{_MASTIC}5",
    7: f"{_MASTIC}8[ab]?",
    12: "oppervlaktebewerking|oppervlak(?:te)?behandeling",
    13: f"(?:{_PAVERS})?(?:in)?keper(?:verband)?",
    14: f"(?:{_PAVERS})?(?:niet(?:in)?keper|(?:in)?halfsteens|(?:in)?elleboog)(?:verband)?",
    15: "stille(?:elementen|klinkers)",
    16: f"{_THIN}a",
    17: f"{_THIN}b",
}


def everyday_surface(name: str) -> int | None:
    """A plus marks an improved product, which may belong to another class."""
    found = (number for number, pattern in EVERYDAY_NAMES.items() if re.fullmatch(pattern, plain(name)))
    return None if "+" in name else next(found, None)


def with_official_surfaces(roads: gpd.GeoDataFrame, own: Iterable[str], notes: Notes) -> gpd.GeoDataFrame:
    """A surface that the project defines keeps its name, also if that is an everyday one."""
    if "surface" not in roads:
        return roads
    defined, official = set(map(plain, own)), {}
    for name in roads["surface"].dropna().unique():
        if plain(name) not in defined and not surface_number(name) and (number := everyday_surface(name)):
            official[name] = standard_surfaces()[number][0]
            text = tr("'{name}' is read as {number}, {official}.", name=name, number=number, official=official[name])
            notes.about(roads, roads["surface"].isin([name]), "assumption", "surface-name", text, "", "surface")
    return roads.assign(surface=roads["surface"].replace(official)) if official else roads
