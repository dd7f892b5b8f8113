"""The plugin's own words in Dutch or English. Those of commands, layers and findings come from the engine."""

from __future__ import annotations

import json
from pathlib import Path

DUTCH: dict[str, str] = json.loads((Path(__file__).parents[1] / "nl.json").read_text(encoding="utf-8"))
_language = "en"


def follow_locale(locale: str) -> None:
    global _language
    _language = "nl" if locale.lower().startswith("nl") else "en"


def language() -> str:
    return _language


def tr(text: str, **values: object) -> str:
    return (DUTCH.get(text, text) if _language == "nl" else text).format(**values)


def number(value: float, decimals: int = 0) -> str:
    text = f"{value:,.{decimals}f}"
    return text.translate(str.maketrans(",.", ".,")) if _language == "nl" else text
