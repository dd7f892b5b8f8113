"""TOML as it is typed in Notepad."""

import re
import tomllib
from pathlib import Path
from typing import Any

from noisemap.model.language import Phrase, tr
from noisemap.model.notes import InputError, Notes
from noisemap.read.text import read_text

PATH_ENTRY = re.compile(
    r"""\b(?:file|out|cumulation|inputs|base|schema)\s*=\s*(?:"[^"\n]*"|\[(?:"[^"\n]*"|[^\]"])*\])""", re.IGNORECASE
)
STRING_OR_COMMENT = re.compile(
    r"""(?s:"{3}(?:[^"\\]|\\.|"(?!""))*+"{0,5}|'{3}(?:[^']|'(?!''))*+'{0,5})|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#.*"""
)
DEEP_KEY = re.compile(r"(?:\.[ \t]*+[\w-]++[ \t]*+){50}")
HINTS = (
    ("[“”„‘’]", Phrase('Use straight quotes (") instead of curly ones.')),
    (r"=\s*-?\d+,\d", Phrase("Write numbers with a decimal point, such as 0.5.")),
    (r"=\s*(True|False|TRUE|FALSE|ja|nee|yes|no)\b", Phrase("Write true or false, in lower case.")),
    (r"\\", Phrase("Write a path with forward slashes, or between single quotes.")),
    (r"=\s*(#.*)?$", Phrase("Give it a value, or put # before the line.")),
    (r"=\s*[^\s\d\"'\[{+-]", Phrase('Put text between quotes, such as "roads.gpkg".')),
)


def read_toml(path: Path, notes: Notes) -> dict[str, Any]:
    text = read_text(path, path.name, notes).replace("\u00a0", " ")
    try:
        # tomllib's time grows with the square of a key's depth.
        if DEEP_KEY.search(STRING_OR_COMMENT.sub("s", text)):
            raise RecursionError
        return tomllib.loads(PATH_ENTRY.sub(_with_forward_slashes, text), parse_float=_decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name}: {_explained(str(error), text)}") from None
    except (RecursionError, ValueError):
        raise InputError(
            tr("{path}: has a value that is too long or nested too deeply. Correct it.", path=path.name)
        ) from None


def _decimal(number: str) -> float | str:
    """A Dutch 12.500 is twelve and a half thousand. It stays text, to be judged by what it is a number of."""
    return number if re.fullmatch(r"[1-9]\d{0,2}\.\d\d0", number) else float(number)


def _with_forward_slashes(entry: re.Match[str]) -> str:
    r"""In a path a backslash separates folders: TOML would read "data\new" as having a line break."""

    def mend(string: re.Match[str]) -> str:
        path = string[0][1:]
        on_network = path.startswith("\\\\")
        return '"' + "//" * on_network + re.sub(r"\\+", "/", path.lstrip("\\") if on_network else path)

    return re.sub(r'"[^"\n]*"', mend, entry[0])


def _explained(problem: str, text: str) -> str:
    place = re.search(r"at line (\d+)", problem)
    line = text.split("\n")[int(place[1]) - 1].strip() if place else text.strip().rpartition("\n")[2]
    if re.match("Cannot (overwrite|declare)", problem):
        hint = tr("Write each job under [[jobs]].") if line == "[jobs]" else tr("It is given twice: remove one.")
    else:
        hint = next((hint for pattern, hint in HINTS if re.search(pattern, line)), tr("Correct the line."))
    number = int(place[1]) if place else text.strip().count("\n") + 1
    return tr("line {number} is not valid: {line!r}. {hint}", number=number, line=line[:80], hint=hint)
