"""What the guided dialog knows of a road layer's columns, and what that becomes in a project file."""

from __future__ import annotations

from dataclasses import dataclass, field

from .engine import Json
from .project_file import typed


@dataclass
class Mapping:
    """`survey` is the engine's look at the layer. The rest is what the user has made of it, by our names."""

    survey: Json
    form: int = 0
    columns: dict[str, str] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.form = self.survey["form"]
        self.columns = {**self.survey["known"], **self.survey["guessed"]}

    @property
    def traffic(self) -> list[str]:
        return list(self.survey["forms"][self.form]["columns"])

    @property
    def names(self) -> list[str]:
        """The columns to show: those of the chosen form of traffic, and all others that were found or are wanted."""
        of_a_form = {name for form in self.survey["forms"] for name in form["columns"]}
        others = [*self.survey["usual"], *self.survey["known"], *self.survey["guessed"], *self.survey["empty"]]
        return list(dict.fromkeys([*self.traffic, *(name for name in others if name not in of_a_form)]))

    def is_missing(self, name: str) -> bool:
        if self.values.get(name, "").strip():
            return False
        column, found = self.columns.get(name, ""), self.survey["known"].get(name) or self.survey["guessed"].get(name)
        if not column:
            # The engine reads a known column unless a value replaces it.
            return name in self.traffic or name in self.survey["empty"] or name in self.survey["known"]
        return column == found and name in self.survey["empty"]

    @property
    def missing(self) -> list[str]:
        return [name for name in self.names if self.is_missing(name)]

    def layer_table(self) -> Json:
        """The keys of [layers.roads]. A column that the engine finds by itself is not named."""
        table: Json = {"columns": {}, "values": {}, "override": {}}
        for name in self.names:
            column, known = self.columns.get(name, ""), self.survey["known"].get(name, "")
            if column and column != known:
                table["columns"][name] = column
            if self.values.get(name, "").strip():
                table["override" if known and not column else "values"][name] = typed(self.values[name])
        return table
