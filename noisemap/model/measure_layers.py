"""The layers of a study of measures, and the columns that it adds to other layers."""

from noisemap.model.acoustics import BANDS
from noisemap.model.columns import Column, Layer, height_column

SOURCE_MEASURES = {
    "two_layer_porous_asphalt": ("tweelaags_zoab", "2l_zoab"),
    "thin_layer": ("dunne_deklaag",),
    "rail_damper": ("raildemper", "raildempers", "rail_dampers"),
}
T_TOP = {"t_top": ("schermtop",)}
MEASURES = {"screen": ("scherm", "geluidscherm"), "bank": ("wal", "geluidwal", "berm"), **T_TOP, **SOURCE_MEASURES}
PRICED = {
    "screen_or_berm": ("scherm_of_wal",),
    "screen_or_berm_above_8_m": ("elke_m_hoger",),
    "median_screen": ("middenbermscherm",),
    "screen_between_tracks": ("scherm_tussen_sporen",),
    **T_TOP,
    **SOURCE_MEASURES,
}
PROFILES = {"sharp": ("scherp",), "blunt": ("stomp",), "t-top": (), "median": ("middenberm",)}

_CLUSTER = Column("cluster", (), "text")
_ABSORPTION = Column("absorption", ("absorptie",), low=0, high=1)
_POINTS = Column("measure_points", ("maatregelpunten",), low=0, high=1e9)
_EXEMPT = Column("exempt", ("uitgezonderd",), "flag")
_OF_DWELLINGS = (
    _CLUSTER,
    Column("lden_without", ("lden_zonder_maatregelen",), low=0, high=150, unit="dB"),
    Column("lden_ceiling", ("lden_plafond", "lden_gpp"), low=0, high=150, unit="dB"),
)

LAYERS: tuple[Layer, ...] = (
    Layer("clusters", ("geluidgevoelige_clusters",), ("polygon",), (_CLUSTER,)),
    Layer(
        "measures",
        ("maatregelen",),
        ("line", "polygon"),
        (
            Column("variant", (), "text"),
            Column("measure", ("maatregel",), "choice", choices=MEASURES),
            _CLUSTER,
            height_column(),
            _ABSORPTION,
            Column("profile", ("profiel", "profieltype"), "choice", choices=PROFILES),
            *(Column(f"diffractor_{band}", low=-100, high=100, unit="dB") for band in BANDS),
            Column("surface", ("wegdek", "wegdektype"), "text"),
            Column("width", ("breedte",), low=0, high=200, unit="m"),
            _POINTS,
        ),
        has_heights=True,
    ),
    Layer("screen_lines", ("schermlijnen",), ("line",), (_CLUSTER, _ABSORPTION)),
    Layer(
        "points_table",
        ("puntentabel",),
        (),
        (
            Column("source", ("bron",), "choice", True, choices={"road": ("weg",), "rail": ("spoor", "spoorweg")}),
            Column("measure", ("maatregel",), "choice", True, choices=PRICED),
            Column("height_m", ("hoogte", "height"), low=0, high=50, unit="m"),
            Column("points", ("punten", "maatregelpunten"), required=True, low=0, high=1e6),
        ),
    ),
)
EXTRA_COLUMNS: dict[str, tuple[Column, ...]] = {
    "roads": (_EXEMPT,),
    "rails": (_EXEMPT,),
    "screens": (_EXEMPT, _POINTS, Column("age_years", ("leeftijd_jaren",), low=0, high=200)),
    "buildings": _OF_DWELLINGS,
    "receivers": (
        Column("dwellings", ("woningen",), low=0),
        Column("dwelling_id", ("woning_id",), "text"),
        *_OF_DWELLINGS,
    ),
}
