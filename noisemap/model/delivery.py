"""The `[delivery]` section of a project file: what the register asks besides the acoustics."""

import datetime
import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from noisemap.model.language import tr
from noisemap.model.names import plain
from noisemap.model.settings import Strict

_DUTCH = {
    "vaststelling": "determination",
    "monitoringresultaat": "monitoring",
    "besluit": "decision",
    "melding": "notification",
    "monitoringrapportage": "report",
}
_URL = re.compile(r"https?://[A-Za-z0-9][A-Za-z0-9.-]*(:\d+)?([/?#]([\w\-.~:/?@!$&'()*+,;=#]|%[0-9A-Fa-f]{2})*)?", re.A)


def _english(word: Any) -> Any:
    return _DUTCH.get(plain(word), word)


def _kvk_number(number: Any) -> str:
    if not re.fullmatch(r"[0-9]{8}", str(number)):
        raise ValueError(tr("'{number}' is no KvK number. Give its 8 digits, in quotes.", number=str(number)[:20]))
    return str(number)


def _safe_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,60}", name):
        raise ValueError(tr("Use 1 to 60 of the characters A-Z a-z 0-9 _ and -."))
    return name


def _web_address(link: str) -> str:
    if not _URL.fullmatch(link.strip()) or link.count("#") > 1:
        raise ValueError(tr("Give a whole web address that starts with https://, with %20 for a space."))
    return link.strip()


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError(tr("Is empty. Fill it in."))
    return " ".join(text.split())


KvkNumber = Annotated[str, BeforeValidator(_kvk_number)]
Text = Annotated[str, AfterValidator(_not_blank)]


class Document(Strict):
    """A Documentverwijzing. `date` is the day a decision takes effect or a report is published."""

    name: Text
    link: Annotated[str, AfterValidator(_web_address)]
    date: datetime.date
    type: Annotated[Literal["decision", "notification", "report"] | None, BeforeValidator(_english)] = None


class Delivery(Strict):
    """`name` starts every id. `base` is the determination that is monitored or replaced."""

    type: Annotated[Literal["determination", "monitoring"], BeforeValidator(_english)] = "determination"
    owner: KvkNumber
    co_owners: tuple[KvkNumber, ...] = ()
    supplier: KvkNumber | None = None
    organisation: Text | None = None
    name: Annotated[str, AfterValidator(_safe_name)] | None = None
    version: int = Field(1, ge=1, le=999_999)
    year: int = Field(ge=1900, le=2200)
    calculated: datetime.date = Field(default_factory=datetime.date.today)
    documents: tuple[Document, ...] = Field(min_length=1, max_length=3)
    all_sections: bool = True
    site: Text | None = None
    base: Path | None = None
    base_version: int = Field(1, ge=1)

    @model_validator(mode="after")
    def _fits_type(self) -> Self:
        if self.type == "monitoring" and len(self.documents) > 1:
            raise ValueError(tr("A monitoring result has one document, its report. Remove the others."))
        if self.type == "monitoring" and self.year >= datetime.date.today().year:
            raise ValueError(
                tr("The register takes monitoring results of past years only, and {year} is not over.", year=self.year)
            )
        return self
