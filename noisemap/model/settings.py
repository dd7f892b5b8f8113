"""The settings of a run, the same from the command line, Python and project files."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from noisemap.model.kinds import KINDS, find_kind
from noisemap.model.language import Phrase
from noisemap.model.validation import typed_number, validated

MAX_REFLECTIONS = 4
# The table in which a result keeps the project's own surfaces.
SURFACES_TABLE = "road_surfaces"

Spectrum = Annotated[tuple[Annotated[float, Field(ge=-50, le=50)], ...], Field(min_length=8, max_length=8)]
Height = Annotated[float, Field(gt=0, le=500)]
Line = Annotated[str, Field(max_length=300, coerce_numbers_to_str=True)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Surface(Strict):
    """σ per band and τ of IVe formula 2.4, for light and for medium and heavy vehicles."""

    light: Spectrum
    light_tau: float = Field(ge=-100, le=100)
    heavy: Spectrum
    heavy_tau: float = Field(ge=-100, le=100)
    porous: bool = False


def _setting(default: Any, value_name: str, description: str, **limits: Any) -> Any:
    """`value_name` stands for the value in the command's help."""
    return Field(default, title=value_name, description=description, **limits)


class Settings(Strict):
    """None stands for a default that depends on the input; a run that takes one says so.

    The command's options and the functions' keywords (`make generated`) are made from these fields.
    """

    source: str | None = _setting(
        None,
        "KIND",
        Phrase(
            "The kind of source (geluidbronsoort): {kinds}. An IMGeluid file brings its own.", kinds=", ".join(KINDS)
        ),
    )
    method: Literal["omgevingswet", "cnossos", "rmg2012"] = _setting(
        "omgevingswet",
        "NAME",
        Phrase("omgevingswet; cnossos for EU noise maps; or rmg2012 for roads by the former law."),
    )
    extra_deduction: bool = _setting(
        False, "", Phrase("With --method rmg2012: art. 3.4 deducts 3 dB at 56 dB and 4 dB at 57 dB from 70 km/h on.")
    )
    default_ground: float | None = _setting(
        None, "0..1", Phrase("Absorption outside the ground polygons: 0 hard, 1 soft. Default: 0."), ge=0, le=1
    )
    max_distance: float | None = _setting(
        None,
        "M",
        Phrase("Leave out sources farther away than this. The default depends on the source; a run states it."),
        gt=0,
        le=20_000,
    )
    reflections: int = _setting(1, "N", Phrase("The most reflections on one path."), ge=0, le=MAX_REFLECTIONS)
    max_error: float = _setting(
        0.1,
        "DB",
        Phrase(
            "What skipping weak paths may cost a level, by a proven bound; 0 skips none. No bound with --method "
            "cnossos: there roads and railways are divided by a fan of rays, with a measured error of up to about "
            "0.6 dB. Below 0.1 that fan is five times finer and slower."
        ),
        ge=0,
        le=1,
    )
    estimate: bool | None = _setting(
        None,
        "",
        Phrase(
            "Compute the strong paths of roads and railways and a sample of the weak ones: many times faster, and "
            "within 0.1 dB at 95% of the points. Default: on for a map, unless --max-error is given."
        ),
    )
    terrain_tolerance: float = _setting(
        0.2, "M", Phrase("How far the simplified terrain may differ from the raster."), ge=0.01, le=5
    )
    temperature: float | None = _setting(
        None,
        "CELSIUS",
        Phrase("The annual mean air temperature, for road emission by --method cnossos."),
        ge=-20,
        le=40,
    )
    facade_angle: Literal[180, 360] | None = _setting(
        None,
        "180|360",
        Phrase(
            "The degrees in which a facade point hears roads and railways. Default: 180, and 360 with --method cnossos."
        ),
    )
    threads: int | None = _setting(None, "N", Phrase("Default: one for each core."), ge=1, le=1024)
    scheduler: str | None = _setting(None, "ADDRESS", Phrase("Compute on this Dask cluster."))
    extra_heights: tuple[Height, ...] = _setting(
        (), "M,M", Phrase("Grids at these heights too, besides those that the law prescribes.")
    )
    contour_only: bool = _setting(
        False, "", Phrase("Compute the grid only where the contour can be: the same area, sooner.")
    )
    per_boundary: bool = _setting(False, "", Phrase("An area for each polygon of the boundary layer."))
    cumulation: Path | None = _setting(
        None, "FILE", Phrase("A table of coefficients for annoyance-weighted cumulation.")
    )
    household_size: float | None = _setting(
        None, "N", Phrase("Inhabitants per dwelling (CBS), for buildings that give only one of the two."), ge=1, le=10
    )
    incidence: float | None = _setting(
        None,
        "RATE",
        Phrase("Cases of ischaemic heart disease per person per year, to count those due to roads."),
        gt=0,
        lt=1,
    )
    per_authority: bool = _setting(
        False,
        "",
        Phrase("Also count the exposure to each authority's sources, by their column authority or source_kind."),
    )
    aviation_lden: Path | None = _setting(
        None, "FILE", Phrase("A GeoTIFF with the Lden of aircraft, to count its effects.")
    )
    aviation_lnight: Path | None = _setting(None, "FILE", Phrase("Likewise with Lnight."))
    language: Literal["en", "nl"] = _setting("en", "en|nl", Phrase("The language of messages, pictures and reports."))
    height: Height = _setting(4.0, "M", Phrase("The height of the grid above the ground."))
    spacing: float = _setting(10.0, "M", Phrase("The distance between grid points."), ge=0.5, le=1000)
    facades: bool = _setting(
        True, "", Phrase("Levels on facades. Without, explain takes a point at a wall as a grid point.")
    )
    storey_height: float = _setting(3.0, "M", Phrase("The height of a storey, for facade points."), ge=2, le=10)
    quiet_side: float | None = _setting(
        None, "DB", Phrase("The highest level on a quiet facade, as the municipality has set it."), ge=30, le=80
    )
    neighbour_distance: float = _setting(
        100.0, "M", Phrase("How far from the plan existing buildings are examined; 0 examines none."), ge=0, le=1000
    )
    search: bool = _setting(True, "", Phrase("Search for the best measure, besides testing your own variants."))
    screen_heights: tuple[Annotated[float, Field(ge=0.5, le=20)], ...] = _setting(
        (),
        "M,M",
        Phrase("The heights above the road or rail that the search tries. Default: those in the table of points."),
        max_length=12,
    )
    screen_step: float = _setting(
        10.0, "M", Phrase("The search makes a screen longer or shorter in steps of at most this."), ge=5, le=500
    )
    paved_width: float | None = _setting(
        None, "M", Phrase("For the price of a surface: the pavement of each driving line without a width."), gt=0, le=60
    )
    ceilings: Path | None = _setting(
        None, "FILE", Phrase("The source data of the ceilings (GPP), for the level at their full use.")
    )
    find_sections: bool = _setting(
        False, "", Phrase("Make one section of carriageways and tracks that run side by side and have none.")
    )
    authority: Line | None = _setting(None, "NAME", Phrase("The competent authority, for the report."))
    author: Line | None = _setting(None, "NAME", Phrase("Who made the calculation, for the report."))
    reference: Line | None = _setting(None, "TEXT", Phrase("The decision or case that the report is an annex to."))
    year: int | None = _setting(
        None, "YEAR", Phrase("The year that the traffic describes, for the report."), ge=1900, le=2200
    )
    background: Path | None = _setting(
        None, "FILE", Phrase("A GeoTIFF of a map or aerial photo to draw the result on.")
    )
    at: tuple[float, float, Height] | None = _setting(None, "X,Y,HEIGHT", Phrase("The point to explain."))
    cross_section: int | None = _setting(
        None, "N", Phrase("The number of the path whose cross-section is drawn. Default: the loudest."), ge=1
    )

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: Any, info: ValidationInfo) -> Any:
        limits = [limit.le for limit in cls.model_fields[info.field_name or ""].metadata if hasattr(limit, "le")]
        return typed_number(value, limits[0]) if limits else value

    @field_validator("method", "language", mode="before")
    @classmethod
    def _in_any_case(cls, word: Any) -> Any:
        return word.strip().lower() if isinstance(word, str) else word

    @field_validator("facade_angle", mode="before")
    @classmethod
    def _whole_degrees(cls, angle: Any) -> Any:
        return int(angle) if isinstance(angle, str) and angle.strip().isdecimal() else angle

    @field_validator("source")
    @classmethod
    def _official_name(cls, name: str | None) -> str | None:
        return None if name is None else find_kind(name).name


_PROPAGATION = (
    "source",
    "method",
    "default_ground",
    "max_distance",
    "reflections",
    "max_error",
    "terrain_tolerance",
    "temperature",
    "facade_angle",
    "extra_deduction",
)
_BY_THE_LAW = ("source", "default_ground", "max_distance", "reflections", "max_error", "terrain_tolerance")
_ON_FACADES = (*_BY_THE_LAW, "facade_angle", "storey_height")
_MACHINE = ("threads", "scheduler")
_MAP = (
    "height",
    "spacing",
    "facades",
    "storey_height",
    "household_size",
    "incidence",
    "per_authority",
    "aviation_lden",
    "aviation_lnight",
)
REPORT_SETTINGS = ("authority", "author", "reference", "year", "background")
# What each command may be told. The law fixes the propagation of attention areas and reference points.
_OWN_SETTINGS = {
    "attention-area": (
        "source",
        "extra_heights",
        "contour_only",
        "per_boundary",
        "max_error",
        *REPORT_SETTINGS,
        *_MACHINE,
    ),
    "levels": (*_PROPAGATION, "estimate", "cumulation", *_MACHINE),
    "map": (*_PROPAGATION, "estimate", *_MAP, "cumulation", *REPORT_SETTINGS, *_MACHINE),
    "assess": (*_ON_FACADES, "quiet_side", "neighbour_distance", "spacing", "cumulation", *REPORT_SETTINGS, *_MACHINE),
    "measures": (
        *_ON_FACADES,
        *("search", "screen_heights", "screen_step", "paved_width", "ceilings", "household_size"),
        *REPORT_SETTINGS,
        *_MACHINE,
    ),
    "explain": (*_PROPAGATION, "estimate", "at", "cross_section", "facades", "cumulation", *_MACHINE),
    "emission": ("source", "find_sections", *REPORT_SETTINGS),
    "reference-points": ("source", "method", "max_error", *REPORT_SETTINGS, *_MACHINE),
    "deliver": ("source", "find_sections", "extra_heights", "contour_only", "max_error", *REPORT_SETTINGS, *_MACHINE),
    "convert": ("source",),
    "compare": ("authority", "author", "reference"),
    "source-power": (),
    "measured": ("source", "default_ground", "max_distance", "reflections"),
    "check": _PROPAGATION,
}
COMMAND_SETTINGS = {command: (*names, "language") for command, names in _OWN_SETTINGS.items()}


def checked_language(language: object) -> str | None:
    return None if language is None else validated(Settings, {"language": language}).language
