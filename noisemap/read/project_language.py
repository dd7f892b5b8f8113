"""A project's language, which has to be known before anything is said about the rest of the file."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_SETTINGS = re.compile(r"^[ \t]*\[\s*settings\s*\](.*?)(?=^[ \t]*\[|\Z)", re.MULTILINE | re.DOTALL | re.IGNORECASE)
_LANGUAGE = re.compile(r"""^[ \t]*language\s*=\s*["']?\s*(en|nl)\b""", re.MULTILINE | re.IGNORECASE)


def is_project(path: object) -> bool:
    """Notepad adds .txt to the name it is given."""
    return str(path).lower().endswith((".toml", ".toml.txt"))


def project_language(inputs: Iterable[object]) -> str | None:
    """That of the only project among `inputs`. It is searched for as text, since the file may not be valid TOML."""
    projects = [Path(str(path)) for path in inputs if is_project(path)]
    if len(projects) != 1:
        return None
    from noisemap.model.notes import InputError, Notes
    from noisemap.read.text import read_text

    with suppress(InputError):
        settings = _SETTINGS.search(read_text(projects[0], projects[0].name, Notes()))
        if stated := settings and _LANGUAGE.search(settings[1]):
            return stated[1].lower()
    return None
