"""The industry layers, and the columns that they add to other layers."""

from noisemap.model.acoustics import BANDS, DUTCH_PERIODS, PERIOD_HOURS
from noisemap.model.columns import Column, Layer, height_column

INDUSTRY_BANDS = (31, *BANDS)
DIRECTIVITY_ANGLES = (0, 30, 60, 90, 120, 150, 180)
# Sources that are not computed here: a receiver may bring their level for cumulation.
GIVEN_SOURCES = {"aviation": "luchtvaart", "shooting": "schietgeluid"}

SOURCE_TYPES = {
    "normal": ("normaal", "normalePuntbron", "puntbron"),
    "wall": ("gevel", "uitstralendeGevel", "facade"),
    "roof": ("dak", "uitstralendDak"),
}
PENALTIES = {"no": ("geen", "0"), "tonal": ("tonaal",), "impulse": ("impuls",), "music": ("muziek",)}
INSTALLATION_TYPES = {"a": ("type a",), "b": ("type b",), "tanks": ("tankenpark", "tank farm")}


def _per_band(name: str, dutch: str, high: float, unit: str = "", low: float = 0) -> list[Column]:
    return [
        Column(
            f"{name}_{band}",
            (f"{dutch}_{band}", *((f"{name}_31.5", f"{dutch}_31.5") if band == 31 else ())),
            low=low,
            high=high,
            unit=unit,
        )
        for band in INDUSTRY_BANDS
    ]


def _power(name: str = "lw", dutch: str = "lwr") -> list[Column]:
    return _per_band(name, dutch, 200, "dB(A)", low=-200)


def _per_period(name: str, dutch: str, high: float, unit: str = "", required: bool = False) -> list[Column]:
    return [
        Column(f"{name}_{period}", (f"{dutch}_{dagdeel}",), required=required, low=0, high=high, unit=unit)
        for period, dagdeel in DUTCH_PERIODS.items()
    ]


_HOURS = [
    Column(f"hours_{period}", (f"uren_{dagdeel}", f"bedrijfsduur_{dagdeel}"), low=0, high=float(hours), unit="hours")
    for (period, dagdeel), hours in zip(DUTCH_PERIODS.items(), PERIOD_HOURS, strict=True)
]
_PENALTY = Column("penalty", ("toeslag",), "choice", choices=PENALTIES)
_IGNORE_OBJECTS = Column("ignore_objects", ("negeer_objecten", "negeerOverdrachtsobjecten"), "flag")
_WIND_SPEED = Column("wind_speed", ("windsnelheid",), "whole", required=True, low=0, high=50, unit="m/s")

LAYERS: tuple[Layer, ...] = (
    Layer(
        "industry",
        ("industrie", "industriebronnen"),
        ("point", "line", "polygon"),
        (
            height_column(),
            height_column("bottom", "onderkant"),
            height_column("surface_level", "reflectiepunthoogte"),
            *_power(),
            Column("per_unit", ("per_eenheid",), "flag"),
            Column("lw_max", ("lwr_max", "piekvermogen"), low=0, high=200, unit="dB(A)"),
            *_per_period("cb", "cb", 200, "dB"),
            *_HOURS,
            Column("type", ("soort", "brontype"), "choice", choices=SOURCE_TYPES),
            Column("direction", ("richting", "uitstralingsrichting"), low=0, high=360, unit="degrees"),
            Column("opening", ("openingshoek",), low=0, high=360, unit="degrees"),
            Column("pitch", ("dakhelling",), low=0, high=90, unit="degrees"),
            *(Column(f"di_{angle}", low=-60, high=30, unit="dB") for angle in DIRECTIVITY_ANGLES),
            Column("di_included", ("inclusief_di",), "flag"),
            Column("contour_method", ("rondommethode",), "flag"),
            Column("double_screening", ("dubbele_afscherming",), "flag"),
            Column("ignore_building", ("negeer_gebouw",), "flag"),
            Column("ignore_reflection", ("negeer_reflectie",), "flag"),
            Column("ignore_installation", ("negeer_installatie", "negeerProcesinstallatiegebied"), "flag"),
            _IGNORE_OBJECTS,
            Column("outline", ("brongeometrie",), "text"),
            Column("site", ("terrein",), "text"),
            Column("states", ("toestanden", "bedrijfstoestanden"), "text"),
            _PENALTY,
        ),
        has_heights=True,
    ),
    Layer("source_outlines", ("brongeometrieen",), ("line", "polygon"), (_IGNORE_OBJECTS,)),
    Layer("operating_states", ("bedrijfstoestanden",), (), (*_HOURS, _PENALTY)),
    Layer(
        "sites",
        ("terreinen", "industrieterreinen"),
        ("polygon",),
        (
            Column("absorption", ("absorptie", "bodemfactor", "standaardBodemabsorptiefractie"), low=0, high=1),
            *_per_band("air", "lucht", 500, "dB/km"),
        ),
    ),
    Layer(
        "vegetation",
        ("vegetatie", "vegetatiegebieden"),
        ("polygon",),
        (
            height_column(),
            Column("deciduous", ("bladverliezend",), "flag"),
            *_per_band("damping", "demping", 100, "dB"),
        ),
        has_heights=True,
    ),
    Layer(
        "installations",
        ("installaties", "procesinstallatiegebieden"),
        ("polygon",),
        (
            height_column(),
            Column("type", ("soort",), "choice", choices=INSTALLATION_TYPES),
            *_per_band("damping", "demping", 100, "dB/m"),
            Column("max_damping", ("max_demping",), low=0, high=100, unit="dB"),
        ),
        has_heights=True,
    ),
    Layer(
        "housing",
        ("woonwijken", "woongebieden"),
        ("polygon",),
        (
            height_column(),
            Column("damping", ("demping",), low=0, high=40, unit="dB"),
            *_per_band("damping", "demping", 40, "dB"),
        ),
        has_heights=True,
    ),
    Layer(
        "wind_turbines",
        ("windturbines", "windmolens"),
        ("point",),
        (
            height_column("height", "hoogte", "ashoogte", "hub_height"),
            Column("rotor_diameter", (), low=0, high=500, unit="m"),
            *_power("le", "le"),
            *(
                column
                for period, dagdeel in DUTCH_PERIODS.items()
                for column in _power(f"le_{period}", f"le_{dagdeel}")
            ),
            Column("curve", ("vermogenscurve", "turbinetype"), "text"),
            Column("wind", ("windverdeling",), "text"),
            Column("directivity", ("richtwerking",), low=-20, high=20, unit="dB"),
        ),
        has_heights=True,
    ),
    Layer(
        "power_curves",
        ("vermogenscurves",),
        (),
        (
            Column("curve", ("vermogenscurve", "turbinetype"), "text"),
            _WIND_SPEED,
            *_power(),
            *_per_period("share", "aandeel", 1),
        ),
    ),
    Layer(
        "wind_distributions",
        ("windverdelingen",),
        (),
        (
            Column("wind", ("windverdeling",), "text"),
            _WIND_SPEED,
            *_per_period("percent", "procent", 100, "%", required=True),
        ),
    ),
)
EXTRA_COLUMNS: dict[str, tuple[Column, ...]] = {
    "buildings": (
        Column("reflection", ("reflectiefactor",), low=0, high=1),
        *_per_band("reflection", "reflectiefactor", 1),
        Column("profile_correction", ("profielcorrectie",), low=0, high=2, unit="dB"),
        Column("cylinder", ("cilinder", "isCilindrisch"), "flag"),
    ),
    "screens": tuple(
        Column(f"absorption{side}_31", (f"absorptie{dutch}_31",), low=0, high=1)
        for side, dutch in (("", ""), ("_left", "_links"), ("_right", "_rechts"))
    ),
    "receivers": (
        Column("no_penalty", ("geen_toeslag",), "flag"),
        *(Column(name, (dutch,), low=0, high=150, unit="dB") for name, dutch in GIVEN_SOURCES.items()),
    ),
}
