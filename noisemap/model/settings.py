"""The settings of a run, the same from the command line, Python and project files."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from noisemap.model.kinds import find_kind
from noisemap.model.validation import typed_number

MAX_REFLECTIONS = 4

Spectrum = Annotated[tuple[Annotated[float, Field(ge=-50, le=50)], ...], Field(min_length=8, max_length=8)]
Height = Annotated[float, Field(gt=0, le=500)]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Surface(Strict):
    """σ per band and τ of IVe formula 2.4, for light and for medium and heavy vehicles."""

    light: Spectrum
    light_tau: float = Field(ge=-100, le=100)
    heavy: Spectrum
    heavy_tau: float = Field(ge=-100, le=100)
    porous: bool = False


class Settings(Strict):
    """None stands for a default that depends on the input; a run that takes one says so."""

    source: str | None = None
    method: Literal["omgevingswet", "cnossos"] = "omgevingswet"
    default_ground: float | None = Field(None, ge=0, le=1)
    max_distance: float | None = Field(None, gt=0, le=20_000)
    reflections: int = Field(1, ge=0, le=MAX_REFLECTIONS)
    max_error: float = Field(0.1, ge=0, le=1)
    terrain_tolerance: float = Field(0.2, ge=0.01, le=5)
    temperature: float | None = Field(None, ge=-20, le=40)
    threads: int | None = Field(None, ge=1, le=1024)
    scheduler: str | None = None
    extra_heights: tuple[Height, ...] = ()
    contour_only: bool = False
    per_boundary: bool = False
    cumulation: Path | None = None
    household_size: float | None = Field(None, ge=1, le=10)
    incidence: float | None = Field(None, gt=0, lt=1)
    language: Literal["en", "nl"] = "en"
    height: Height = 4.0
    spacing: float = Field(10.0, ge=0.5, le=1000)
    facades: bool = True
    storey_height: float = Field(3.0, ge=2, le=10)
    at: tuple[float, float, Height] | None = None

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: Any, info: ValidationInfo) -> Any:
        limits = [limit.le for limit in cls.model_fields[info.field_name or ""].metadata if hasattr(limit, "le")]
        return typed_number(value, limits[0]) if limits else value

    @field_validator("method", "language", mode="before")
    @classmethod
    def _in_any_case(cls, word: Any) -> Any:
        return word.strip().lower() if isinstance(word, str) else word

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
)
_MACHINE = ("threads", "scheduler")
_MAP = ("height", "spacing", "facades", "storey_height", "household_size", "incidence")
# What each command may be told. The law fixes the propagation of attention areas and reference points.
COMMAND_SETTINGS = {
    "attention-area": ("source", "extra_heights", "contour_only", "per_boundary", "max_error", "language", *_MACHINE),
    "levels": (*_PROPAGATION, "cumulation", *_MACHINE),
    "map": (*_PROPAGATION, *_MAP, "cumulation", "language", *_MACHINE),
    "explain": (*_PROPAGATION, "at", "cumulation", "language", *_MACHINE),
    "emission": ("source",),
    "reference-points": ("source", "max_error", *_MACHINE),
    "deliver": ("source", "extra_heights", "contour_only", "max_error", *_MACHINE),
    "convert": ("source",),
    "compare": ("language",),
    "check": _PROPAGATION,
}
