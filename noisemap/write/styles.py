"""How each layer looks, in QGIS and in the pictures alike."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from noisemap.model.kinds import KINDS
from noisemap.products.exposure.classes import DIFFERENCE_EDGES
from noisemap.write.words import Words

# Levels cannot reach these, and unlike infinity they can be written to a QGIS style.
LOWEST, HIGHEST = -999, 999
LEVEL_EDGES = (40, 45, 50, 55, 60, 65, 70, 75)
LEVEL_COLOURS = ("#f1f7ec", "#d5ebc8", "#a3d391", "#f8ef7e", "#fabd4f", "#f07f33", "#d7302b", "#96175f", "#3f2a7d")
# Blue to red, which the colour-blind can tell apart.
DIFFERENCE_COLOURS = ("#1b4f8f", "#3a83c0", "#83b8da", "#c9e0ee", "#f7f6f2", "#fbd9c4", "#f0a07e", "#d25846", "#96172b")
RED, ORANGE, GREEN, BLUE, GREY, INK = "#d7302b", "#f59b23", "#3a9a4d", "#1f62b5", "#9a9a9a", "#26292e"
WHITE, PURPLE = "#ffffff", "#5b2fb0"


@dataclass(frozen=True)
class Symbol:
    """Sizes are in millimetres: `width` of a line or outline, `size` of a marker."""

    colour: str
    outline: str | None = None
    width: float = 0.5
    size: float = 2.0
    opacity: float = 1.0
    dashed: bool = False


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    label: str
    symbol: Symbol


@dataclass(frozen=True)
class Style:
    """`ranges` or `categories` (value -> label and symbol) of `column`; `symbol` serves the rest.

    `label` is a column of numbers to print beside each feature, and `size` one with which symbols grow. `name` is
    a column of names to print along lines. So that a GeoPackage shows its answer when all its layers are opened, a
    layer may be drawn only `within_scale` (1:N), be `hidden` by its classes, or be `see_through`.
    """

    symbol: Symbol
    column: str = ""
    ranges: Sequence[Range] = ()
    categories: Mapping[str, tuple[str, Symbol]] = field(default_factory=dict)
    other: str = ""
    label: str = ""
    size: str = ""
    name: str = ""
    within_scale: int = 0
    hidden: bool = False
    see_through: bool = False


def level_ranges(
    edges: Sequence[int] = LEVEL_EDGES,
    colours: Sequence[str] = LEVEL_COLOURS,
    outline: str | None = None,
    width: float = 0.1,
    size: float = 1.6,
) -> list[Range]:
    labels = [f"< {edges[0]}", *(f"{low} – {high}" for low, high in pairwise(edges)), f"≥ {edges[-1]}"]
    limits = pairwise((LOWEST, *edges, HIGHEST))
    return [
        Range(low, high, f"{label} dB", Symbol(colour, outline, width, size))
        for (low, high), label, colour in zip(limits, labels, colours, strict=True)
    ]


def difference_ranges(words: Words, outline: str | None = None) -> list[Range]:
    ranges = level_ranges(DIFFERENCE_EDGES, DIFFERENCE_COLOURS, outline)
    return [replace(step, label=_difference_label(step.low, step.high, words)) for step in ranges]


def _difference_label(low: float, high: float, words: Words) -> str:
    least, most = sorted((abs(low), abs(high)))
    if low < 0 < high:
        return words.sentence("unchanged", step=most)
    return words.sentence(
        "quieter" if low < 0 else "louder", step=f"{least} – {most}" if most < HIGHEST else f"> {least}"
    )


PLAIN = {
    "attention_area": Symbol(BLUE, "#123f7a", 0.6, opacity=0.18),
    "declared_areas": Symbol(BLUE, BLUE, 0.3, opacity=0.1, dashed=True),
    "register_areas": Symbol(BLUE, "#123f7a", 0.6, opacity=0.18),
    "register_contours": Symbol(GREY, INK, 0.3, opacity=0.1),
    "register_junction_areas": Symbol(ORANGE, ORANGE, 0.3, opacity=0.2),
    "boundary": Symbol(INK, INK, 0.4, opacity=0.0, dashed=True),
    "roads": Symbol(INK, width=0.3),
    "rails": Symbol("#0b5560", width=0.5, dashed=True),
    "industry": Symbol(PURPLE, PURPLE, 0.4, 1.8, opacity=0.0),
    "wind_turbines": Symbol(WHITE, BLUE, 0.5, 3.0),
    "sites": Symbol(PURPLE, PURPLE, 0.3, opacity=0.0, dashed=True),
    "screens": Symbol("#00b3e6", width=0.8),
    "diffractors": Symbol("#00b3e6", width=0.6, dashed=True),
    "junctions": Symbol(ORANGE, INK, 0.2),
    "buildings": Symbol("#b4b4b4", "#5a5a5a", 0.1),
    "existing_buildings": Symbol("#c9c9c9", "#7a7a7a", 0.1),
    "clusters": Symbol(PURPLE, PURPLE, 0.4, opacity=0.0, dashed=True),
    "screen_lines": Symbol(BLUE, width=0.25, dashed=True),
    "other_screens": Symbol("#7fa8b5", width=0.6),
    "source_measures": Symbol("#0b7a88", width=1.2),
    "variant_measures": Symbol(GREY, width=0.4),
    "neighbours": Symbol("#c9c9c9", PURPLE, 0.4),
    "demolished": Symbol(WHITE, INK, 0.25, opacity=0.0, dashed=True),
    "ground": Symbol("#b9d6a3", "#8aa876", 0.1, opacity=0.4),
    "vegetation": Symbol(GREEN, GREEN, 0.2, opacity=0.3),
    "height_lines": Symbol("#a57c52", width=0.2, size=1.0),
    "receivers": Symbol(WHITE, INK, 0.3),
    "receiver": Symbol(WHITE, INK, 0.6, 3.5),
}
_STATUS = {
    "exceeded": Symbol(RED, INK, 0.9, 2.6),
    "allowance": Symbol(ORANGE, INK, 0.9, 2.6),
    "within": Symbol(GREEN, INK, 0.6, 2.6),
    "new": Symbol(BLUE, INK, 0.6),
    "vanished": Symbol(GREY, INK, 0.6, dashed=True),
}
# Without an outline, as a result holds only the part near its plan.
AREA_SYMBOLS = {
    name: Symbol(colour, opacity=0.09)
    for name, colour in zip(KINDS, (BLUE, "#00b3e6", ORANGE, RED, GREEN, "#7a9a01", "#7a9a01", PURPLE), strict=True)
}
VERDICT_SYMBOLS = {
    name: Symbol(colour, INK, 0.3, opacity=0.55)
    for name, colour in (
        ("over_limit", RED),
        ("exception_claimed", "#96175f"),
        ("by_exception", ORANGE),
        ("meets_limit", "#f5d93d"),
        ("meets_standard", GREEN),
        ("not_sensitive", WHITE),
    )
}
DWELLING_SYMBOLS = {
    name: Symbol(colour, INK, 0.15, 2.0)
    for name, colour in (
        ("over_limit", RED),
        ("above_target", ORANGE),
        ("meets_ceiling", "#f5d93d"),
        ("meets_standard", GREEN),
    )
}
SCREEN_SYMBOLS = {"new": Symbol(BLUE, width=1.3), "existing": Symbol("#00b3e6", width=1.0)}
_SEVERITY = {"error": RED, "warning": ORANGE, "provisional": "#96175f", "repair": BLUE, "assumption": GREEN}
# A doubt has to show on every scale from under the emission's line, so it is wider and of another colour.
_DOUBTS = {"unnamed": "#00b3e6", "wide": PURPLE, "many": GREEN, "other_name": INK}
PATH_SYMBOLS = (Symbol(RED, width=0.2), Symbol(BLUE, width=0.15), Symbol(GREEN, width=0.1))


def style_for(layer: str, columns: Collection[str], words: Words) -> Style:
    """The style of a result or input layer, known by its name."""
    neutral = Symbol(GREY, INK, 0.2)
    if layer.endswith("_bands") and "low" in columns:
        # A band is classed by its lower edge, which is empty for the lowest.
        return Style(neutral, 'coalesce("low", 0)', level_ranges(), hidden=layer != "lden_bands", see_through=True)
    if layer in ("monitoring", "reference_points") and "status" in columns:
        statuses = ("allowance",) if layer == "reference_points" else ("new", "vanished")
        categories = {name: (words[name], _STATUS[name]) for name in ("exceeded", *statuses, "within")}
        label = "lden" if layer == "reference_points" else "difference"
        return Style(Symbol(GREY, INK, 0.5, 2.6), "status", (), categories, words["not_compared"], label)
    if layer.startswith("problem") and "severity" in columns:
        categories = {name: (words[name], Symbol(hue, hue, 0.9, 3.0, 0.5)) for name, hue in _SEVERITY.items()}
        return Style(neutral, "severity", (), categories, words["info"])
    if layer in ("buildings", "dwellings") and "verdict" in columns:
        categories = {name: (words[name], symbol) for name, symbol in VERDICT_SYMBOLS.items()}
        return Style(PLAIN["buildings"], "verdict", (), categories, words["no_result"], "lden_rounded")
    if layer == "dwellings" and "lden_with" in columns:
        categories = {name: (words[name], symbol) for name, symbol in DWELLING_SYMBOLS.items()}
        return Style(neutral, "status", (), categories, words["no_result"], "lden_with")
    if layer == "screens" and "height_above_source" in columns:
        categories = {name: (words[name], symbol) for name, symbol in SCREEN_SYMBOLS.items()}
        return Style(PLAIN["screens"], "state", (), categories, words["other_screens"], "height_above_source")
    if layer == "attention_areas" and "source" in columns:
        categories = {name: (words[name], symbol) for name, symbol in AREA_SYMBOLS.items()}
        return Style(Symbol(GREY, opacity=0.09), "source", (), categories)
    if layer == "neighbours":
        return Style(PLAIN[layer], label="lden_difference")
    if layer == "emission":
        ranges = level_ranges(range(100, 125, 5), LEVEL_COLOURS[2:8], width=1.1)
        return Style(neutral, "emission", ranges, other=words["no_result"], label="emission")
    if layer == "found_sections":
        categories = {name: (words[name], Symbol(hue, hue, 1.4, opacity=0.3)) for name, hue in _DOUBTS.items()}
        categories["none"] = (words["none"], Symbol(BLUE, BLUE, 0.2, opacity=0.2))
        return Style(neutral, "doubt", (), categories, see_through=True)
    if layer == "paths":
        categories = {str(count): (words[f"reflected_{count}"], PATH_SYMBOLS[count]) for count in (0, 1)}
        return Style(PATH_SYMBOLS[2], "reflections", (), categories, words["reflected_2"], size="share")
    if layer == "grid_points":
        return Style(neutral, "lden", level_ranges(size=0.9), within_scale=1500)
    if layer in ("levels", "reference_points"):
        return Style(neutral, "lden", level_ranges(outline=INK, size=2.6), label="lden")
    if "lden_difference" in columns:
        return Style(PLAIN["buildings"], "lden_difference", difference_ranges(words, INK), other=words["not_compared"])
    if layer in ("facade_points", "buildings", "exposure_buildings", "exposure_points") and "lden" in columns:
        sized = "inhabitants_lden" if "inhabitants_lden" in columns else ""
        style = Style(PLAIN["buildings"], "lden", level_ranges(outline=INK), other=words["no_result"], size=sized)
        return replace(style, hidden=layer.startswith("exposure"), within_scale=1000 * (layer == "facade_points"))
    named = "name" if layer == "roads" and "name" in columns else ""
    return Style(PLAIN.get(layer, Symbol(GREY, INK, 0.3, opacity=0.3)), name=named)
