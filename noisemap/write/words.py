"""The words of pictures, legends and the report, by key."""

from typing import Any

from noisemap.model.language import current_language, number, speaking, tr
from noisemap.write.vocabulary import VOCABULARY


class Words:
    """A key without an entry stands for itself, so that a new figure or layer is never hidden."""

    def __init__(self, language: str | None = None) -> None:
        self.language = language or current_language()

    def __contains__(self, key: str) -> bool:
        return key in VOCABULARY

    def __getitem__(self, key: str) -> str:
        return self.known(key) if key in self else key.replace("_", " ").capitalize()

    def known(self, key: str) -> str:
        """For text that may be the user's own, which stays as it is."""
        with speaking(self.language):
            return tr(VOCABULARY[key]) if key in self else key

    def listed(self, names: list[str]) -> str:
        return f" {self['and']} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

    def number(self, value: float, decimals: int | None = None) -> str:
        """Without `decimals`, at most three and no trailing zeros; a small rate keeps its digits."""
        if decimals is None:
            decimals = len(f"{value:.{3 if abs(value) >= 0.1 else 6}f}".partition(".")[2].rstrip("0"))
        with speaking(self.language):
            return number(value, f",.{decimals}f")

    def sentence(self, key: str, **values: Any) -> str:
        return self[key].format(**{name: v if isinstance(v, str) else self.number(v) for name, v in values.items()})
