"""IMGeluid's names for our columns and values, for reading and for writing.

`read/objects` and `write` add what only one direction has: heights, links, and what the other side cannot hold.
"""

from collections.abc import Mapping

from noisemap.model.acoustics import DUTCH_PERIODS
from noisemap.model.imgeluid_layers import COLLECTION_TYPES
from noisemap.model.language import Phrase
from noisemap.model.layers import DUTCH_CATEGORIES, MAIN_CATEGORIES, PROFILES
from noisemap.model.rail_layers import MOVEMENTS, ROUGHNESS_COLUMNS, WAVELENGTHS
from noisemap.register.fields import Choice, Flag, Number, Spectrum, Text

# Kind of source: geluidbron, systematiek, geluidbronsoort.
SOURCES = {
    "gemeentewegen": ("gemeenteweg", "BGE", "gemeentewegen"),
    "waterschapswegen": ("waterschapsweg", "BGE", "waterschapswegen"),
    "provinciale-wegen": ("provinciale weg", "GPP", "provinciale wegen"),
    "rijkswegen": ("rijksweg", "GPP", "rijkswegen"),
    "hoofdspoorwegen": ("hoofdspoorweg", "GPP", "hoofdspoorwegen"),
    "lokale-spoorwegen-bge": ("lokale spoorweg", "BGE", "lokale spoorwegen met BGE"),
    "lokale-spoorwegen-gpp": ("lokale spoorweg", "GPP", "lokale spoorwegen met GPP"),
    "industrieterreinen": ("industrieterrein", "GPP", "industrieterreinen"),
}
DOCUMENT_TYPES = {"decision": "besluit", "notification": "melding", "report": "monitoringrapportage"}


def _in_dutch(choices: Mapping[str, tuple[str, ...]]) -> dict[str, str]:
    return {name: (*dutch, name)[0] for name, dutch in choices.items()}


COLLECTION_TYPE = Choice("type", "type", _in_dutch(COLLECTION_TYPES))

# Roads. The traffic is in the schema's order.
CORRECTION = Number("plafondcorrectie", "correction", 1, (-199.9, 199.9))
SURFACE = Text("wegdektype", "surface")
TRAFFIC = tuple(
    Number(
        f"{word}VerkeersgegevensWeg{dagdeel.title()}{DUTCH_CATEGORIES[category].title()}",
        f"{prefix}{category}_{period}",
        digits,
        (0, highest),
        shown=shown,
    )
    for prefix, word, digits, highest, shown in (
        ("", "aantal", 2, 100_000, Phrase("traffic")),
        ("speed_", "snelheid", 0, 1000, Phrase("speed")),
    )
    for period, dagdeel in DUTCH_PERIODS.items()
    for category in MAIN_CATEGORIES
)
JUNCTION_FACTOR = Choice("kruispuntkental", "q", {1 / 2: "1/2", 2 / 3: "2/3", 1.0: "1"})

# Railways
SWITCH = Flag("wissel", "switch")
ROUGHNESS = Text("spoorstaafruwheidMiddelsCategorie", "roughness")
TRACK = (Number("bovenbouwcode", "track", 0, (1, 16)), Number("spoorstaafonderbreking", "joints", 0, (1, 4)))
AMPLITUDES = tuple(
    Number(
        f"amplitudeVoorGolflengte{length}".replace(".", "_"),
        column,
        1,
        (-99.9, 99.9),
        shown=Phrase("roughness at every wavelength"),
    )
    for column, length in zip(ROUGHNESS_COLUMNS, WAVELENGTHS, strict=True)
)
PERIOD = Choice("dagdeel", "period", DUTCH_PERIODS)
VEHICLE_CATEGORY = Number("spoorvoertuigcategorie", "category", 0, (1, 12))
TRAINS = (
    Number("intensiteit", "units", 2, (0, 999.99)),
    Choice("profieltypeSnelheid", "movement", _in_dutch(MOVEMENTS), default="through"),
    VEHICLE_CATEGORY,
    PERIOD,
    Number("snelheid", "speed", 0, (0, 999)),
)
BRAKING = Flag("remindicatie", "braking")
TRAIN_TYPE = Text("treintype", "train_type", ("reizigers", "goederen"))
TRAIN_DIRECTION = Text("rijrichting", "direction", ("oplopend", "aflopend"))
TRAIN_NAME = Text("naamMaterieeltype", "name")
STEEL = Flag("indicatieToeslag", "steel")

# Screens and ground
REFLECTING_SIDES = {"left": "reflectiefactorLinks", "right": "reflectiefactorRechts"}
PROFILE = Choice("profieltype", "profile", _in_dutch(PROFILES))
TILT = Number("hellingshoek", "tilt", 1, (-45, 45), optional=True)
FLOATING = Flag("statusZwevend", "floating")
DIFFRACTOR_EFFECT = Spectrum("diffractoreffect", "diffractor", with_31=False)
DIFFRACTOR_WIDTH = Number("breedte", "width", 1, (0, 9.9))
LINE_TYPE = Text(
    "hoogtelijntype",
    "line_type",
    ("ballastbedlijn", "kantaardebaanlijn", "teentaludlijn", "referentiepuntenlijn", "tunnelbaklijn"),
)
ABSORPTION = Number("absorptiefractie", "absorption", 1, (0, 1))

# Industry
POWER = Spectrum("relevanteBronsterkte", "lw")
SURFACE_LEVEL = Number("reflectiepuntHoogte", "surface_level", 1, (-100, 1000), optional=True)
SECTOR = (
    Number("openingshoek", "opening", 2, (0, 360), default=360),
    Number("uitstralingsrichting", "direction", 2, (0, 360), default=0),
)
# IMGeluid has no code for a source that is off.
OFF = 99.9
OPERATING_TIME = Number("bedrijfsduurcorrectiewaarde", "cb", 1, (0, OFF))
SOURCE_OPTIONS = (
    Choice(
        "bronType",
        "type",
        {"normal": "normalePuntbron", "wall": "uitstralendeGevel", "roof": "uitstralendDak"},
        default="normal",
    ),
    Flag("negeerGebouw", "ignore_building"),
    Flag("negeerProcesinstallatiegebied", "ignore_installation"),
    Flag("negeerReflectie", "ignore_reflection"),
)
IGNORES_OBJECTS = Flag("negeerOverdrachtsobjecten", "ignore_objects")
SITE_ABSORPTION = Number("standaardBodemabsorptiefractie", "absorption", 1, (0, 1), default=0)
REFLECTION = Spectrum("reflectiefactor", "reflection", factors=True)
PROFILE_CORRECTION = Choice("profielcorrectie", "profile_correction", {0.0: "0dB", 2.0: "2dB"})
CYLINDER = Flag("isCilindrisch", "cylinder")
DAMPING = Spectrum("demping", "damping")
MAX_DAMPING = Number("maxDemping", "max_damping", 2, (0, 999.99))

# What is fixed and monitored
LEVELS = (0.0, 99.9)
BASE_EMISSION = Number("basisgeluidemissiewaarde", "base_emission", 1, (0, 199.9))
REFERENCE_HEIGHT = Number("hoogteReferentiepunt", "height", 1, (3.5, 4.5), optional=True)
CEILING = Number("geluidproductieplafond", "ceiling", 1, LEVELS)
CEILING_LNIGHT = Number("geluidproductieplafondLnight", "ceiling_lnight", 1, LEVELS)
ALLOWANCE = Number("tijdelijkeOntheffingswaarde", "allowance", 1, LEVELS, optional=True)
ALLOWANCE_LNIGHT = Number("tijdelijkeOntheffingswaardeLnight", "allowance_lnight", 1, LEVELS, optional=True)
BY_LAW = Flag("vaststellingVanRechtswege", "by_law")
MONITORED = Number("monitoringwaarde", "value", 1, (-199.9, 199.9), optional=True)
MONITORED_LNIGHT = Number("monitoringwaardeLnight", "value_lnight", 1, LEVELS)
