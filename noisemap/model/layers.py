"""The layers that a model can hold, with their columns in English and Dutch."""

from dataclasses import replace

from noisemap.model import (
    area_layers,
    cnossos_layers,
    exposure_layers,
    imgeluid_layers,
    industry_layers,
    measure_layers,
    plan_layers,
    rail_layers,
    register_layers,
)
from noisemap.model.acoustics import BANDS, DUTCH_PERIODS, PERIODS
from noisemap.model.columns import Column, Layer, height_column
from noisemap.model.language import Phrase, tr
from noisemap.model.names import plain, suggestion
from noisemap.model.notes import InputError

MAIN_CATEGORIES = ("lv", "mv", "zv")
CATEGORIES = (*MAIN_CATEGORIES, "motorcycle", "moped")
DUTCH_CATEGORIES = {"lv": "licht", "mv": "middelzwaar", "zv": "zwaar", "motorcycle": "motorfiets", "moped": "bromfiets"}
FLOWS = [f"{category}_{period}" for category in MAIN_CATEGORIES for period in PERIODS]
SIDES = {"left": "links", "right": "rechts"}


def _speed(name: str, *aliases: str) -> Column:
    return Column(name, aliases, low=0, high=250, unit="km/h")


def _fraction(name: str, *aliases: str, required: bool = False) -> Column:
    return Column(name, aliases, required=required, low=0, high=1)


def _traffic_columns() -> list[Column]:
    columns = [_speed("speed", "snelheid")]
    for category, dutch in DUTCH_CATEGORIES.items():
        columns.append(_speed(f"speed_{category}", f"snelheid_{category}", f"snelheid_{dutch}"))
        for period, dagdeel in DUTCH_PERIODS.items():
            aliases = (f"{category}_{dagdeel}", f"{dutch}_{dagdeel}")
            main = category in MAIN_CATEGORIES
            columns += [
                Column(f"{category}_{period}", aliases, "number", main, True, 0, 100_000, Phrase("vehicles per hour")),
                _speed(f"speed_{category}_{period}", *(f"snelheid_{alias}" for alias in aliases)),
            ]
    return columns


def _absorption_columns() -> list[Column]:
    sides = [("", ""), *((f"_{side}", f"_{dutch}") for side, dutch in SIDES.items())]
    bands = ["", *(f"_{band}" for band in BANDS)]
    return [_fraction(f"absorption{side}{band}", f"absorptie{dutch}{band}") for side, dutch in sides for band in bands]


def _diffractor_columns(required: bool) -> list[Column]:
    return [Column(f"diffractor_{band}", required=required, low=-100, high=100, unit="dB") for band in BANDS]


STRUCTURES = {"bridge": ("brug", "viaduct"), "embankment": ("talud", "ophoging"), "cutting": ("ingraving",)}
PROFILES = {
    "sharp": ("scherp",),
    "blunt": ("stomp",),
    "t-top": (),
    "median": ("middenberm",),
    "platform": ("perron",),
}
SCREEN_TYPES = {"screen": ("scherm", "geluidscherm"), "bank": ("wal", "geluidwal"), "flyover": ()}
JUNCTION_TYPES = {"junction": ("kruispunt",), "obstacle": ("obstakel",)}

_LAYERS = (
    Layer(
        "roads",
        ("wegen",),
        ("line",),
        (
            *_traffic_columns(),
            Column("surface", ("wegdek", "wegdektype"), "text"),
            Column("section", ("wegvak",), "text"),
            Column("wgh_road", ("wgh_weg",), "text"),
            Column("width", ("breedte",), low=0, high=200, unit="m"),
            Column("lanes", ("rijstroken",), "whole", low=1, high=30),
            Column("slope", ("helling",), low=-40, high=40, unit="%"),
            Column("correction", ("plafondcorrectie", "correctie"), low=-100, high=100, unit="dB"),
            Column("tunnel", (), "flag"),
            Column("low_traffic", ("weinig_verkeer",), "flag"),
            Column("structure", ("kunstwerk",), "choice", choices=STRUCTURES),
            Column("deck_thickness", ("dekdikte",), low=0, high=10, unit="m"),
            height_column(),
        ),
        has_heights=True,
    ),
    Layer(
        "junctions",
        ("kruispunten", "optrektoeslagen"),
        ("point",),
        (
            Column("type", ("soort",), "choice", required=True, choices=JUNCTION_TYPES),
            _fraction("q", "kruispuntkental"),
            Column("road_id", ("weg_id",), "text"),
        ),
    ),
    Layer(
        "screens",
        ("schermen", "geluidschermen"),
        ("line",),
        (
            height_column(),
            *_absorption_columns(),
            Column("profile", ("profiel", "profieltype"), "choice", choices=PROFILES),
            Column("type", ("soort",), "choice", choices=SCREEN_TYPES),
            Column("tilt", ("hellingshoek",), low=-45, high=45, unit="degrees"),
            Column("overhang", ("overstek", "luifel"), low=-30, high=30, unit="m"),
            height_column("bottom", "onderkant"),
            Column("foot_line", ("voetlijn",), "text"),
            Column("floating", ("zwevend",), "flag"),
            *_diffractor_columns(required=False),
        ),
        has_heights=True,
    ),
    Layer(
        "diffractors",
        ("diffractoren",),
        ("line",),
        (Column("width", ("breedte",), required=True, low=0, high=20, unit="m"), *_diffractor_columns(required=True)),
    ),
    Layer(
        "buildings",
        ("gebouwen", "panden"),
        ("polygon",),
        (
            height_column(),
            Column("storeys", ("bouwlagen",), "whole", low=1, high=200),
            Column("inhabitants", ("inwoners", "bewoners"), low=0),
            Column("dwellings", ("woningen",), low=0),
        ),
        has_heights=True,
    ),
    Layer(
        "ground",
        ("bodem", "bodemvlakken", "bodemgebieden"),
        ("polygon",),
        (_fraction("absorption", "absorptie", "absorptiefractie", "bodemfactor", required=True),),
    ),
    Layer("height_lines", ("hoogtelijnen",), ("line", "point"), (height_column(),)),
    Layer(
        "receivers",
        ("ontvangers", "waarneempunten", "toetspunten", "referentiepunten", "geluidreferentiepunten"),
        ("point",),
        (
            height_column(),
            Column("facade", ("gevel",), "flag"),
            Column("facing", ("gevelrichting",), low=0, high=360, unit="degrees"),
            Column("ceiling", ("geluidproductieplafond", "gpp"), low=0, high=150, unit="dB"),
        ),
        has_heights=True,
    ),
    Layer("declared_areas", ("aangewezen_gebieden",), ("polygon",)),
    Layer("boundary", ("grens", "rekengebied"), ("polygon",)),
)
_DOMAINS = (
    rail_layers,
    industry_layers,
    register_layers,
    cnossos_layers,
    area_layers,
    imgeluid_layers,
    exposure_layers,
    plan_layers,
    measure_layers,
)


def _with_extra_columns(layer: Layer) -> Layer:
    extra = [column for domain in _DOMAINS for column in domain.EXTRA_COLUMNS.get(layer.name, ())]
    return replace(layer, own_columns=(*layer.own_columns, *extra))


_ALL_LAYERS = (*_LAYERS, *(layer for domain in _DOMAINS for layer in domain.LAYERS))
LAYERS = {layer.name: _with_extra_columns(layer) for layer in _ALL_LAYERS}
LAYER_NAMES = [name for layer in LAYERS.values() for name in (layer.name, *layer.aliases)]


def match_layer(name: str) -> Layer | None:
    spelling = plain(name)
    return next((layer for layer in LAYERS.values() if spelling in layer.spellings), None)


def find_layer(name: str) -> Layer:
    layer = match_layer(name)
    if layer is None:
        hint = suggestion(name, LAYER_NAMES)
        raise InputError(
            tr("'{name}' is no layer. {hint}The layers: {layers}.", name=name, hint=hint, layers=", ".join(LAYERS))
        )
    return layer
