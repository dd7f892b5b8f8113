"""Findings by rule and object, as notes."""

from collections.abc import Iterator
from typing import NamedTuple

from noisemap.model.language import tr
from noisemap.model.notes import Note, Severity

# The register accepts a file that breaks only these, with a remark. All its other rules block.
_NOT_BLOCKING = {"CVGG177", "CVGG180"}
# Those marked 'niet conform IMGeluid' block too, but the register can exempt an owner from them.
_EXEMPTABLE = {f"CVGG{number}" for number in (*range(155, 175), 181, 182, 183, 186, 187, 188)}
# For what the register's exchange standard asks, although it has no rule for it.
STANDARD = "exchange-standard"
LISTED_SINGLY = 20


class Place(NamedTuple):
    """An object by its gml:id, or a file as a whole."""

    origin: str
    name: str = ""
    line: int = 0


class Findings:
    def __init__(self) -> None:
        self._found: dict[str, dict[tuple[Place, str], str]] = {}

    def add(self, rules: str, place: Place, text: str, remedy: str) -> None:
        """`rules` are separated by spaces: the register has several rules that say the same."""
        for rule in rules.split():
            self._found.setdefault(rule, {})[place, text] = remedy

    def notes(self) -> Iterator[Note]:
        """A note per finding; after the first few of a rule, one note names all its other objects."""
        for rule, found in sorted(self._found.items()):
            severity: Severity = "warning" if rule in _NOT_BLOCKING or rule == STANDARD else "error"
            label = tr("Exchange standard") if rule == STANDARD else rule
            listed = list(found.items())
            for (place, text), remedy in listed[:LISTED_SINGLY]:
                origin = (
                    tr("{origin}, line {line}", origin=place.origin, line=place.line) if place.line else place.origin
                )
                if rule in _EXEMPTABLE:
                    remedy = tr("{remedy} The register refuses this unless it has exempted you.", remedy=remedy)
                yield Note(severity, rule, f"{label}: {text}", remedy, origin, "", (place.name,) if place.name else ())
            if rest := [place for (place, _), _ in listed[LISTED_SINGLY:]]:
                names = tuple(dict.fromkeys(place.name or tr("on line {line}", line=place.line) for place in rest))
                yield Note(
                    severity,
                    rule,
                    tr("{label}: {count:,} more findings.", label=label, count=len(rest)),
                    "",
                    rest[0].origin,
                    "",
                    names,
                )


def shown(value: str | None) -> str:
    """A value from the file, short and on one line."""
    return repr((value or "")[:80])
