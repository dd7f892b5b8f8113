"""The layers and columns that only CNOSSOS (bijlage XXXIII) reads."""

from noisemap.model.acoustics import BANDS
from noisemap.model.columns import Column, Layer
from noisemap.model.language import Phrase

CROSSING_TYPES = {"traffic_lights": ("verkeerslichten", "vri"), "roundabout": ("rotonde",)}
TRACKS = (
    *(f"bb{code}" for code in (1, 2, 4, 5, 6, 7, 8, 9, 10, 11, 12)),
    *(f"tram_{bed}" for bed in ("ballast", "grass", "asphalt", "slabs", "pavers")),
)
VEHICLES = (*(f"cat_{category}" for category in range(1, 13)), "tram")

_VEHICLE = Column("vehicle", ("voertuig",), "choice", choices=dict.fromkeys(VEHICLES, ()))

LAYERS: tuple[Layer, ...] = (
    Layer(
        "crossings",
        ("kruisingen",),
        ("point",),
        (Column("type", ("soort",), "choice", required=True, choices=CROSSING_TYPES),),
    ),
    Layer(
        "wheel_roughness",
        ("wielruwheid",),
        (),
        (
            Column("vehicle", ("voertuig",), "choice", required=True, choices=_VEHICLE.choices),
            Column("wavelength", ("golflengte",), required=True, low=0.8, high=2000, unit="mm"),
            Column("roughness", ("ruwheid",), required=True, low=-60, high=60, unit="dB"),
        ),
    ),
)
EXTRA_COLUMNS: dict[str, tuple[Column, ...]] = {
    "roads": (
        Column("one_way", ("eenrichting",), "flag"),
        Column("temperature", ("temperatuur",), low=-20, high=40, unit="°C"),
    ),
    "rails": (
        Column("cnossos_track", ("cnossos_bovenbouw",), "choice", choices=dict.fromkeys(TRACKS, ())),
        Column("radius", ("boogstraal",), low=1, unit="m"),
        Column("squeal", ("booggeluid",), low=0, high=30, unit="dB"),
    ),
    "trains": (
        _VEHICLE,
        Column("vehicles", ("voertuigen",), low=0, high=10_000, unit=Phrase("vehicles per hour")),
        Column("idling", ("stationair",), low=0, high=10_000, unit=Phrase("vehicle hours")),
    ),
    "industry": (Column("source_ground", ("bodemfactor_bron",), low=0, high=1),),
    "buildings": (
        Column("absorption", ("absorptie",), low=0, high=1),
        *(Column(f"absorption_{band}", (f"absorptie_{band}",), low=0, high=1) for band in BANDS),
    ),
}
