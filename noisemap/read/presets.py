"""The columns of well-known Dutch data sets."""

from dataclasses import dataclass

from noisemap.read.files import Table


@dataclass(frozen=True)
class Preset:
    name: str


def recognised(layer: str, tables: list[Table], name: str | None) -> tuple[Preset | None, list[Table]]:
    return None, []
