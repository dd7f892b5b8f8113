"""The tables that measurements come in. They are no layers of a model: each belongs to one command."""

from dataclasses import replace

from noisemap.model.acoustics import BANDS, DUTCH_PERIODS
from noisemap.model.columns import Column, Layer
from noisemap.model.industry_layers import INDUSTRY_BANDS
from noisemap.model.layers import LAYERS

INDUSTRY_COLUMNS = {column.name: column for column in LAYERS["industry"].columns}
POWER_METHODS = ("I.2", "I.3", "II.2", "II.3", "II.4", "II.5", "II.6", "II.7", "II.9")


def _number(name: str, dutch: str, low: float, high: float, unit: str = "") -> Column:
    return Column(name, (dutch,), low=low, high=high, unit=unit)


def _level(name: str, dutch: str) -> Column:
    return _number(name, dutch, -50, 200, "dB(A)")


def _metres(name: str, dutch: str, low: float = 0) -> Column:
    return _number(name, dutch, low, 20_000, "m")


def _area(name: str, dutch: str) -> Column:
    return _number(name, dutch, 0.0001, 1e7, "m²")


def _wind(name: str, dutch: str) -> Column:
    return _number(name, dutch, 0, 50, "m/s")


def _speed(name: str, dutch: str) -> Column:
    return _number(name, dutch, 5, 350, "km/h")


def _flag(name: str, dutch: str) -> Column:
    return Column(name, (dutch,), "flag")


def _text(name: str, dutch: str) -> Column:
    return Column(name, (dutch,), "text")


def _choice(name: str, dutch: str, **words: str) -> Column:
    return Column(name, (dutch,), "choice", choices={ours: (word,) for ours, word in words.items()})


def _bands(column: Column, bands: tuple[int, ...] = INDUSTRY_BANDS) -> list[Column]:
    names = (column.name, *column.aliases)
    suffixes = [(band, 31.5) if band == 31 else (band,) for band in bands]
    return [
        replace(column, name=f"{column.name}_{own[0]}", aliases=tuple(f"{n}_{s}" for s in own for n in names)[1:])
        for own in suffixes
    ]


def _required(column: Column) -> Column:
    return replace(column, required=True)


def _table(name: str, *columns: Column) -> Layer:
    return Layer(name, (), (), tuple({column.name: column for column in columns}.values()))


_LP, _BACKGROUND = _level("lp", "laeq"), _level("background", "stoorgeluid")
_LEVELS = (_LP, *_bands(_LP), _BACKGROUND, *_bands(_BACKGROUND))
_WHEN = (_text("date", "datum"), _text("time", "tijd"))
_DISTANCE, _MICROPHONE = _metres("distance", "afstand", 0.01), _metres("microphone_height", "meethoogte")
_SIZE, _GROUND = _metres("size", "brondiameter"), _number("ground", "bodemfactor", 0, 1)
_TEMPERATURE, _FREE_FIELD = _number("temperature", "temperatuur", -40, 50, "°C"), _flag("free_field", "vrij_veld")
_RECEIVER, _FACADE, _LAMAX = _text("receiver", "beoordelingspunt"), _flag("facade", "gevel"), _level("lamax", "lmax")
_WIND, _WIND_MICROPHONE = _wind("wind", "windsnelheid"), _wind("wind_microphone", "wind_microfoon")
_DRIFT = _number("drift", "kalibratieverschil", -10, 10, "dB")
_SPEAKER = (*_bands(_level("speaker", "kunstbron")), *_bands(_level("heard", "kunstbron_ontvangen")))
_OUTDOORS = (
    *_WHEN,
    _DISTANCE,
    _MICROPHONE,
    _SIZE,
    _GROUND,
    _FREE_FIELD,
    _number("seconds", "meetduur", 0, 1e6, "s"),
    _WIND,
    _number("wind_height", "windmeethoogte", 2, 10, "m"),
    _number("wind_angle", "windhoek", -180, 180, "degrees"),
    _WIND_MICROPHONE,
    _number("cloud", "bewolking", 0, 8),
    _flag("dry", "droog"),
    _DRIFT,
)
_RATING = (
    _RECEIVER,
    replace(_metres("height", "hoogte"), aliases=("hoogte", "bronhoogte")),
    _metres("receiver_height", "beoordelingshoogte"),
    *(INDUSTRY_COLUMNS[name] for name in ("hours_day", "hours_evening", "hours_night", "penalty")),
)
SURVEY = _table(
    "survey",
    Column("method", ("methode",), "choice", choices={**dict.fromkeys(POWER_METHODS, ()), "turbine": ("windturbine",)}),
    *_LEVELS,
    *_OUTDOORS,
    _metres("distance", "afstand"),
    _choice("sphere", "bol", whole="heel", half="half"),
    _choice("shape", "vorm", opening="opening", plate="plaat", machine="machine", pipe="leiding"),
    _area("area", "oppervlak"),
    _area("reference_area", "referentieoppervlak"),
    _area("part_area", "deeloppervlak"),
    _metres("length", "lengte", 0.01),
    _metres("sweep", "zwaaiafstand"),
    _metres("spacing", "puntafstand"),
    Column("walls", ("wanden",), "whole", low=0, high=2),
    Column("missed", ("gemist",), "whole", low=0),
    _number("angle", "hoek", 0, 180, "degrees"),
    *_bands(_number("li", "intensiteit", -200, 200, "dB(A)")),
    *_bands(_number("lv", "snelheidsniveau", 0, 250, "dB(A)")),
    _text("part", "deelvlak"),
    _number("radiation", "afstraalgraad", 0.0001, 10),
    _text("construction", "constructie"),
    *_bands(_number("r", "isolatie", 0, 100, "dB")),
    *_bands(_level("outside", "buiten")),
    _flag("absorbing", "absorberend"),
    _number("diffusion", "cd", 0, 6, "dB"),
    *_SPEAKER,
    _wind("hub_wind", "wind_ashoogte"),
    *(_wind(name, dutch) for name, dutch in (("cut_in", "v_ci"), ("rated", "v_rated"), ("cut_out", "v_co"))),
    _flag("stopped", "stilstand"),
    _flag("stall", "stallregeling"),
    _number("above_rated", "boven_nominaal", 0, 100, "%"),
    Column("position", ("positie",), "whole", low=1, high=6),
    _TEMPERATURE,
    _number("pressure", "luchtdruk", 80, 110, "kPa"),
    *(column for name, column in INDUSTRY_COLUMNS.items() if not name[3:].isdigit() or name[:3] != "lw_"),
)
SURVEY = replace(SURVEY, own_columns=tuple(c for c in SURVEY.own_columns if c.name not in ("id", "name", "per_unit")))
_REVERBERATION = _number("reverberation", "nagalmtijd", 0.05, 20, "s")
MEASURED = {
    table.name: table
    for table in (
        _table(
            "level",
            *_LEVELS,
            *_OUTDOORS,
            *_RATING,
            _LAMAX,
            _FACADE,
            _metres("receiver_distance", "beoordelingsafstand", 0.01),
            _choice("room", "ruimte", dwelling="woning", classroom="leslokaal"),
            _flag("adjoining", "aanpandig"),
            _REVERBERATION,
            *_bands(_REVERBERATION),
        ),
        _table("comparison", *_LEVELS, _MICROPHONE, _text("sources", "bronnen")),
        _table(
            "transfer",
            _level("lwa", "lwr"),
            *_bands(_level("lw", "lwr")),
            *_SPEAKER,
            INDUSTRY_COLUMNS["lw_max"],
            *(_DISTANCE, _SIZE, _GROUND, _FREE_FIELD, *_RATING),
            _choice("screen", "scherm", screen="scherm", roof="dakrand", bank="wal"),
            _metres("screen_distance", "schermafstand"),
            _metres("screen_height", "schermhoogte"),
            _metres("screen_rise", "boven_zichtlijn", -100),
            _metres("screen_overlap", "overlap"),
            _flag("wall_behind", "wand_achter_bron"),
        ),
        _table(
            "lden",
            *(*_WHEN, replace(_LP, required=True, may_be_empty=True), _BACKGROUND, _WIND, _WIND_MICROPHONE),
            _number("wind_direction", "windrichting", 0, 360, "degrees"),
            _number("rain", "neerslag", 0, 200, "mm"),
            _TEMPERATURE,
            _number("humidity", "luchtvochtigheid", 0, 100, "%"),
            _flag("disturbed", "verstoord"),
            _choice("source", "bron", road="weg", rail="spoor"),
            _number("bearing", "richting_bron", 0, 360, "degrees"),
            Column("meter_class", ("meterklasse",), "whole", low=1, high=2),
            _level("pass_by_level", "passageniveau"),
            *(_DISTANCE, _MICROPHONE, _metres("surface_height", "baanhoogte", -50), _FREE_FIELD, _DRIFT),
        ),
        _table(
            "surface",
            _required(_text("site", "locatie")),
            _required(_choice("vehicle", "voertuig", light="licht", heavy="zwaar")),
            *map(_required, (_speed("speed", "snelheid"), _LAMAX, *_bands(_LP, BANDS), _TEMPERATURE)),
            *_WHEN,
            _number("age", "leeftijd", 0, 50),
            _number("life", "levensduur", 1, 50),
            _text("standard_type", "wegdektype"),
            _speed("ageing_speed", "verouderingssnelheid"),
            *_bands(_number("reference", "referentie", -60, 0, "dB"), BANDS),
        ),
        _table(
            "bridge",
            _text("bridge_id", "brug_id"),
            Column("category", ("categorie",), "whole", required=True, low=1, high=12),
            _required(_speed("speed", "snelheid")),
            _speed("plain_speed", "snelheid_aardebaan"),
            *map(_required, (*_bands(_level("upper", "boven"), BANDS), *_bands(_level("plain", "aardebaan"), BANDS))),
            *_bands(_level("lower", "onder"), BANDS),
            *_bands(_number("transfer", "overdrachtscorrectie", -30, 30, "dB"), BANDS),
            Column("track", ("bovenbouw",), "whole", low=1, high=16),
            *(_DISTANCE, _metres("size", "brugafmeting"), _metres("end_distance", "afstand_brugeinde")),
            _flag("smooth", "normale_ruwheid"),
        ),
        _table(
            "shooting",
            _RECEIVER,
            _text("lane", "baan"),
            _text("position", "schietpositie"),
            _required(_choice("weapon", "wapen", KKP="kkp", KKG="kkg", GKP="gkp", GKG="gkg")),
            _required(_level("lae", "sel")),
            *(_LAMAX, _BACKGROUND, _FACADE, *_OUTDOORS),
            *(_number(f"shots_{period}", f"schoten_{dutch}", 0, 1e9) for period, dutch in DUTCH_PERIODS.items()),
            *(_level(f"other_{period}", f"overig_{dutch}") for period, dutch in DUTCH_PERIODS.items()),
        ),
        _table(
            "screen",
            _required(_number("frequency", "frequentie", 20, 20_000, "Hz")),
            _number("absorption", "absorptie", 0, 1.5),
            _number("insulation", "isolatie", 0, 100, "dB"),
            _metres("height", "hoogte"),
        ),
    )
}
