"""Text as XML. All text that comes from users passes through `escaped`."""

import re
import unicodedata
from xml.sax.saxutils import escape

# The register takes ISO 8859-1 only.
_FOREIGN = re.compile(r"[^\x20-\x7e\xa0-\xff]")
_LOOKALIKES = {**dict.fromkeys("‘’‚", "'"), **dict.fromkeys("“”„", '"'), **dict.fromkeys("‐–—−", "-"), "€": "EUR"}


def latin(text: str) -> str:
    """The nearest text in ISO 8859-1: accents that it lacks are dropped, and other characters become '?'."""
    return _FOREIGN.sub(_replacement, unicodedata.normalize("NFC", text))


def _replacement(match: re.Match[str]) -> str:
    character = match[0]
    if character.isspace():
        return " "
    return _LOOKALIKES.get(character) or _FOREIGN.sub("", unicodedata.normalize("NFKD", character)) or "?"


def escaped(text: str) -> str:
    return escape(latin(text), {'"': "&quot;", "'": "&apos;"})


def element(name: str, markup: str) -> str:
    return f"<img:{name}>{markup}</img:{name}>"


def text_element(name: str, text: object) -> str:
    """Nothing for None or empty text."""
    return "" if text is None or text == "" else element(name, escaped(str(text)))


def link(name: str, gml_id: str, inside: bool = True) -> str:
    """A link to an object of an earlier delivery has no '#', as in the register's own examples."""
    return f'<img:{name} xlink:href="{"#" * inside}{escaped(gml_id)}"/>'


def decimal(value: float, digits: int) -> str:
    text = f"{value:z.{digits}f}"
    return text.rstrip("0").rstrip(".") if digits else text
