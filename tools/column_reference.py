"""Writes docs/reference/columns.md from the model: python tools/column_reference.py"""

import math
import re
from pathlib import Path

from noisemap.model import imgeluid_layers
from noisemap.model.acoustics import DUTCH_PERIODS
from noisemap.model.kinds import KINDS
from noisemap.model.layers import DUTCH_CATEGORIES, LAYERS, SIDES
from noisemap.read.parts import input_layer

PAGE = Path(__file__).parents[1] / "docs/reference/columns.md"
START = "<!-- From here on, this page is written by: python tools/column_reference.py -->\n"
PLACEHOLDERS = {
    word: f"<{name}>"
    for english, dutch, words in (
        ("period", "dagdeel", DUTCH_PERIODS),
        ("category", "categorie", DUTCH_CATEGORIES),
        ("side", "kant", SIDES),
    )
    for name, some in ((english, words), (dutch, words.values()))
    for word in some
}


def pattern(name):
    worded = "_".join(PLACEHOLDERS.get(word, word) for word in name.split("_"))
    return re.sub("^(dag|avond|nacht)(?=uur)", "<dagdeel>", worded)


def allowed(column):
    if column.choices.keys() == KINDS.keys():
        return "a [kind of source](../methods/attention-areas.md#the-rules-for-each-kind)"
    if column.type == "choice":
        names = [f"`{name}`" + f" ({', '.join(others)})" * bool(others) for name, others in column.choices.items()]
        return ", ".join(names)
    if column.type in ("text", "flag"):
        return column.type
    span = f"{column.low:g} to {column.high:.10g}" if math.isfinite(column.high) else f"from {column.low:g}"
    whole = ", whole" if column.type == "whole" else ""
    return f"{span if math.isfinite(column.low) else 'number'} {column.unit}".strip() + whole


def families(layer):
    """Columns that differ only in a band, period, category or side."""
    found = {}
    for column in (column for column in layer.own_columns if column not in of_the_register(layer)):
        key = (re.sub(r"_[0-9p]+$", "_#", pattern(column.name)), allowed(column), column.required)
        found.setdefault(key, []).append(column)
    return [sorted(family, key=number) for family in found.values()]


def number(column):
    return float(end[1].replace("p", ".")) if (end := re.search(r"_([0-9][0-9p]*)$", column.name)) else 0


def of_the_register(layer):
    return imgeluid_layers.EXTRA_COLUMNS.get(layer.name, ())


def row(family):
    first = family[0]
    if len(family) == 1:
        names, aliases = f"`{first.name}`", ", ".join(first.aliases)
    else:
        shorten = pattern if len({re.sub(r"[0-9p]+$", "", column.name) for column in family}) > 1 else str
        ends = dict.fromkeys(f"`{shorten(column.name)}`" for column in (first, family[-1]))
        names = " ... ".join(ends)
        aliases = ", ".join(shorten(alias) for alias in first.aliases if "." not in alias and alias != first.name)
        aliases += " ..." * (len(ends) > 1 and bool(aliases))
    return f"| {f'**{names}**' if first.required else names} | {aliases.replace('<', '&lt;')} | {allowed(first)} |"


def section(layer):
    kind = f"{' or '.join(f'{shape}s' for shape in layer.geometry).capitalize() or 'A table without geometry'}."
    heights = " Takes `nap` and `ground_level`." * layer.has_heights
    yield from ("", f"## {layer.name}", "", f"{kind} Also named {', '.join(layer.aliases)}.{heights}")
    if families(layer):
        yield from ("", "| Column | Also named | Values |", "|---|---|---|", *map(row, families(layer)))
    if kept := [f"`{c.name}`" + "".join(f" ({alias})" for alias in c.aliases) for c in of_the_register(layer)]:
        yield from ("", f"For [the register](imgeluid.md): {', '.join(kept)}.")


def page():
    written = PAGE.read_text(encoding="utf-8").partition(START)[0]
    return written + START + "".join(f"{line}\n" for name in LAYERS for line in section(input_layer(name)))


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
