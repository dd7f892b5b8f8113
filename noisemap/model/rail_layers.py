"""The rail layers, and the columns that they add to other layers."""

from noisemap.model.acoustics import BANDS, DUTCH_PERIODS
from noisemap.model.columns import Column, Layer, height_column
from noisemap.model.language import Phrase

# The wavelengths of bijlage IVf table 2.6, in mm.
WAVELENGTHS = (
    *(630, 500, 400, 315, 250, 200, 160, 125, 100, 80, 63, 50, 40, 31.5, 25),
    *(20, 16, 12.5, 10, 8, 6.3, 5, 4, 3.15, 2.5, 2, 1.6, 1.25, 1),
)
# Names are matched without punctuation, so 31.5 mm and 3.15 mm take a letter for their decimal mark.
ROUGHNESS_COLUMNS = tuple(f"mm_{wavelength}".replace(".", "p") for wavelength in WAVELENGTHS)
SURCHARGE_COLUMNS = tuple(f"surcharge_{band}" for band in BANDS)
FILTER_COLUMNS = tuple(f"filter_{band}" for band in BANDS)

ROUGHNESS_CLASSES = {
    "reference": ("referentie",),
    "optimised_below_200_kmh": ("geoptimaliseerdTot200kmu",),
    "optimised_above_200_kmh": ("geoptimaliseerdVanaf200kmu",),
    "tram_normal": ("trambaanInNormaleConditie",),
    "tram_ground": ("geslepenTrambaan",),
}
STRUCTURES = {"bridge": ("brug", "viaduct"), "embankment": ("talud", "aardebaan"), "cutting": ("ingraving",)}
MOVEMENTS = {"through": ("doorgaand",), "stopping": ("stoppend",), "shunting": ("rangerend",)}
# Items a to f of bijlage IVg 2.3.2.
STEEL_DECKS = {
    "direct": ("directe_bevestiging",),
    "direct_jointed": ("directe_bevestiging_voegen",),
    "wooden_sleepers": ("houten_dwarsliggers",),
    "ballast": ("ballastspoor",),
    "embedded": ("ingegoten",),
    "embedded_quiet": ("ingegoten_stil",),
}
SCREEN_PARTS = {
    "bridge_wall": ("brugwand",),
    "trough_wall": ("tunnelbakwand",),
    "canopy_wall": ("overkappingszijwand",),
    "platform_edge": ("perronrand",),
}
_CATEGORY_NAMES = ("categorie", "spoorvoertuigcategorie")


def _decibels(name: str, *aliases: str, required: bool = False, high: float = 100) -> Column:
    return Column(name, aliases, required=required, low=-100, high=high, unit="dB")


def _speed(required: bool) -> Column:
    return Column("speed", ("snelheid",), required=required, low=0, high=999, unit="km/h")


_HEIGHT = height_column()

LAYERS: tuple[Layer, ...] = (
    Layer(
        "rails",
        ("sporen", "spoorwegen", "spoordelen"),
        ("line",),
        (
            Column("track", ("bovenbouw", "bovenbouwcode", "bb"), "whole", required=True, low=1, high=16),
            Column("joints", ("spoorstaafonderbreking", "voegen"), "whole", required=True, low=1, high=4),
            Column("switch", ("wissel",), "flag"),
            Column("switch_length", ("wissellengte",), low=1, high=500, unit="m"),
            Column("roughness", ("ruwheid", "spoorstaafruwheid"), "text"),
            _decibels("tram_condition", "spoorconditie"),
            _decibels("correction", "plafondcorrectie", "correctie"),
            Column("section", ("baanvak", "spoorvak"), "text"),
            Column("tunnel", (), "flag"),
            Column("width", ("breedte",), low=0, high=200, unit="m"),
            Column("structure", ("kunstwerk",), "choice", choices=STRUCTURES),
            Column("deck_thickness", ("dekdikte",), low=0, high=10, unit="m"),
            _HEIGHT,
        ),
        has_heights=True,
    ),
    Layer(
        "trains",
        ("treinen", "treinintensiteiten"),
        (),
        (
            Column("rail_id", ("spoor_id", "spoordeel"), "text", required=True),
            Column(
                "period", ("dagdeel", "periode"), "choice", True, choices={p: (d,) for p, d in DUTCH_PERIODS.items()}
            ),
            Column("category", _CATEGORY_NAMES, "whole", required=True, low=1, high=12),
            Column(
                "units", ("eenheden", "intensiteit"), required=True, low=0, high=10_000, unit=Phrase("units per hour")
            ),
            _speed(required=True),
            Column("braking", ("remmend", "remfractie"), low=0, high=1),
            Column("movement", ("profieltype_snelheid",), "choice", choices=MOVEMENTS),
            Column("train_type", ("treintype",), "text"),
            Column("direction", ("rijrichting",), "text"),
        ),
    ),
    Layer(
        "roughness_spectra",
        ("ruwheidsspectra",),
        (),
        (
            *(_decibels(name) for name in ROUGHNESS_COLUMNS),
            Column("wheel_category", ("wielcategorie",), "whole", low=1, high=12),
        ),
    ),
    Layer(
        "bridges",
        ("bruggen", "spoorbruggen"),
        ("polygon",),
        (
            Column("steel", ("staal", "indicatie_toeslag"), "flag", required=True),
            Column("ballast", (), "flag"),
            Column("deck", ("brugdek",), "choice", choices=STEEL_DECKS),
            *(_decibels(name, high=0) for name in FILTER_COLUMNS),
            _HEIGHT,
        ),
        has_heights=True,
    ),
    Layer(
        "bridge_surcharges",
        ("brugtoeslagen",),
        (),
        (
            Column("bridge_id", ("brug_id",), "text", required=True),
            Column("category", _CATEGORY_NAMES, "whole", required=True, low=1, high=12),
            *(_decibels(f"surcharge_{band}", f"toeslag_{band}", required=True) for band in BANDS),
            _speed(required=False),
        ),
    ),
    Layer("tunnels", ("spoortunnels",), ("polygon",)),
    Layer("troughs", ("tunnelbakken",), ("polygon",), (Column("absorption", ("absorptie",), low=0, high=1),)),
    Layer("canopies", ("overkappingen",), ("polygon",), (Column("closed", ("dicht", "gesloten"), "flag"),)),
)
EXTRA_COLUMNS: dict[str, tuple[Column, ...]] = {
    "screens": (
        Column("part", ("onderdeel",), "choice", choices=SCREEN_PARTS),
        Column("trackside", ("langs_spoor",), "flag"),
    ),
}
