"""The words of pictures, legends and the report, in English and Dutch."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

_DUTCH_DIGITS = str.maketrans(",.", ".,")


@cache
def _table(name: str = "words.toml") -> dict[str, Any]:
    return tomllib.loads(files("noisemap.write").joinpath(name).read_text(encoding="utf-8"))


class Words:
    """A key without an entry stands for itself, so that a new figure or layer is never hidden."""

    def __init__(self, language: str = "en") -> None:
        self.language = language

    def __contains__(self, key: str) -> bool:
        return key in _table()

    def __getitem__(self, key: str) -> str:
        return _table()[key][self.language == "nl"] if key in self else key.replace("_", " ").capitalize()

    def known(self, key: str) -> str:
        """For text that may be the user's own, which stays as it is."""
        return self[key] if key in _table() else key

    def gloss(self, severity: str, code: str) -> str:
        """What a kind of note means, for a reader of Dutch; empty where its English message has to do."""
        return _table("notes_nl.toml").get(severity, {}).get(code, "") if self.language == "nl" else ""

    def listed(self, names: list[str]) -> str:
        return f" {self['and']} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

    def number(self, value: float, decimals: int | None = None) -> str:
        """Without `decimals`, at most three and no trailing zeros; a small rate keeps its digits."""
        text = (
            f"{value:,.{3 if abs(value) >= 0.1 else 6}f}".rstrip("0").rstrip(".")
            if decimals is None
            else f"{value:,.{decimals}f}"
        )
        return text.translate(_DUTCH_DIGITS) if self.language == "nl" else text

    def sentence(self, key: str, **values: Any) -> str:
        return self[key].format(**{name: v if isinstance(v, str) else self.number(v) for name, v in values.items()})
