"""Styles in QGIS's own format. They are built as a tree, so that text stays text."""

from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from noisemap.write.column_titles import column_title
from noisemap.write.styles import INK, Range, Style, Symbol

# A marker's area grows with its number. A line's number is a percentage, and a width of 0 would be a full pixel.
_GROWING = (("size", "min(0.5 + sqrt({}), 8)"), ("outlineWidth", "min(0.002 + 0.3 * sqrt(coalesce({}, 0)), 1.2)"))
_DOCTYPE = "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n"
_GEOMETRY_NAMES = ("Point", "Line", "Polygon")
# QGIS counts an upper edge into its class; our classes hold their lower edge.
_JUST_BELOW = 1e-6
_BY_EXPRESSION, _MULTIPLY, _CURVED = "3", "6", "3"
# 1:N. On a smaller scale the numbers along lines would hide them.
_LINE_NUMBERS_WITHIN = "10000"


def vector_qml(style: Style, dimensions: Sequence[int], columns: Sequence[str] = ()) -> str:
    """`dimensions` are those of the layer's geometries: 0 points, 1 lines, 2 polygons; none for a table."""
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Labeling|Fields|Rendering", labelsEnabled="0")
    aliases = SubElement(root, "aliases")
    for column in columns:
        if (title := column_title(column)) != column:
            SubElement(aliases, "alias", field=column, name=title)
    if dimensions:
        _add_looks(root, style, dimensions)
    return _DOCTYPE + tostring(root, encoding="unicode")


def _add_looks(root: Element, style: Style, dimensions: Sequence[int]) -> None:
    if style.within_scale:
        root.attrib |= {"hasScaleBasedVisibilityFlag": "1", "minScale": str(style.within_scale), "maxScale": "0"}
    if style.see_through:
        SubElement(root, "blendMode").text = _MULTIPLY
    renderer = SubElement(root, "renderer-v2")
    if len(dimensions) > 1:
        symbols = _by_geometry(renderer, style.symbol, dimensions)
    elif style.ranges:
        symbols = [(symbol, dimensions[0]) for symbol in _graduated(renderer, style)]
    elif style.categories:
        symbols = [(symbol, dimensions[0]) for symbol in _categorised(renderer, style)]
    else:
        renderer.set("type", "singleSymbol")
        symbols = [(style.symbol, dimensions[0])]
    listed = SubElement(renderer, "symbols")
    for number, (symbol, dimension) in enumerate(symbols):
        _add_symbol(listed, str(number), symbol, dimension, style.size)
    for step in renderer.iterfind(".//*[@render]") if style.hidden else ():
        step.set("render", "false")
    if style.label:
        decimals = 0 if style.label.endswith("_rounded") else 1
        _add_labels(root, f"format_number({_quoted(style.label)}, {decimals})", dimensions[0])
    elif style.name:
        _add_labels(root, _quoted(style.name), dimensions[0], is_name=True)


def raster_qml(ranges: Sequence[Range]) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    SubElement(root, "blendMode").text = _MULTIPLY
    limits = {"classificationMin": str(ranges[0].high), "classificationMax": str(ranges[-1].low)}
    pipe = SubElement(root, "pipe")
    renderer = SubElement(pipe, "rasterrenderer", limits, type="singlebandpseudocolor", band="1", opacity="0.8")
    shader = SubElement(SubElement(renderer, "rastershader"), "colorrampshader", colorRampType="DISCRETE", clip="0")
    for step in ranges:
        SubElement(
            shader, "item", value=str(step.high - _JUST_BELOW), label=step.label, color=step.symbol.colour, alpha="255"
        )
    SubElement(shader, "rampLegendSettings", useContinuousLegend="0")
    return _DOCTYPE + tostring(root, encoding="unicode")


def _by_geometry(renderer: Element, symbol: Symbol, dimensions: Sequence[int]) -> list[tuple[Symbol, int]]:
    """QGIS opens a layer of mixed geometry as several, which all get this one style."""
    renderer.set("type", "RuleRenderer")
    rules = SubElement(renderer, "rules")
    for number, dimension in enumerate(dimensions):
        name = _GEOMETRY_NAMES[dimension]
        SubElement(rules, "rule", key=name, symbol=str(number), filter=f"geometry_type($geometry) = '{name}'")
    return [(symbol, dimension) for dimension in dimensions]


def _graduated(renderer: Element, style: Style) -> list[Symbol]:
    classes = [(step.low - _JUST_BELOW, step.high - _JUST_BELOW, step.label, step.symbol) for step in style.ranges]
    attribute = style.column
    if style.other:
        # This renderer draws nothing for an empty value, so those get a class below all others.
        empty = style.ranges[0].low - 1
        classes.append((empty, empty, style.other, style.symbol))
        attribute = f"coalesce({_quoted(style.column)}, {empty})"
    renderer.attrib |= {"type": "graduatedSymbol", "attr": attribute, "graduatedMethod": "GraduatedColor"}
    ranges = SubElement(renderer, "ranges")
    for number, (low, high, label, _) in enumerate(classes):
        SubElement(ranges, "range", lower=str(low), upper=str(high), label=label, symbol=str(number), render="true")
    return [symbol for *_, symbol in classes]


def _categorised(renderer: Element, style: Style) -> list[Symbol]:
    renderer.attrib |= {"type": "categorizedSymbol", "attr": style.column}
    categories = {**style.categories, **({"": (style.other, style.symbol)} if style.other else {})}
    listed = SubElement(renderer, "categories")
    for number, (value, (label, _)) in enumerate(categories.items()):
        SubElement(listed, "category", value=value, label=label, symbol=str(number), render="true")
    return [symbol for _, symbol in categories.values()]


def _add_symbol(parent: Element, name: str, symbol: Symbol, dimension: int, size: str) -> None:
    dash = "dash" if symbol.dashed else "solid"
    area = {
        "color": _rgba(symbol.colour, symbol.opacity),
        "outline_color": _rgba(symbol.outline or symbol.colour),
        "outline_style": dash if symbol.outline else "no",
        "outline_width": str(symbol.width if dimension == 2 else min(symbol.width, 0.25)),
    }
    line = {"line_color": _rgba(symbol.colour), "line_width": str(symbol.width), "line_style": dash}
    kind, layer_class, properties = (
        ("marker", "SimpleMarker", {**area, "name": "circle", "size": str(symbol.size)}),
        ("line", "SimpleLine", {**line, "capstyle": "round", "joinstyle": "round"}),
        ("fill", "SimpleFill", {**area, "style": "solid", "joinstyle": "round"}),
    )[dimension]
    element = SubElement(parent, "symbol", type=kind, name=name, alpha="1")
    layer = SubElement(element, "layer", {"class": layer_class}, enabled="1")
    _add_options(layer, properties)
    if size and dimension < 2:
        key, millimetres = _GROWING[dimension]
        rule = {"active": "true", "expression": millimetres.format(_quoted(size)), "type": _BY_EXPRESSION}
        _add_options(SubElement(layer, "data_defined_properties"), {"properties": {key: rule}, "type": "collection"})


def _add_options(parent: Element, values: Mapping[str, Any], **name: str) -> None:
    options = SubElement(parent, "Option", name, type="Map")
    for key, value in values.items():
        if isinstance(value, Mapping):
            _add_options(options, value, name=key)
        else:
            SubElement(options, "Option", name=key, value=value, type="QString")


def _add_labels(root: Element, expression: str, dimension: int, is_name: bool = False) -> None:
    root.set("labelsEnabled", "1")
    settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
    text = SubElement(settings, "text-style", fieldName=expression, isExpression="1", fontSize="8")
    # No font is named: QGIS would warn wherever it is missing.
    text.attrib |= {"textColor": _rgba(INK), "textOpacity": "1", "fontWeight": "50"}
    SubElement(text, "text-buffer", bufferDraw="1", bufferSize="0.7", bufferColor=_rgba("#ffffff"), bufferOpacity="1")
    placement = SubElement(
        settings, "placement", placement="2" if dimension == 1 else "0", dist="1.5", placementFlags="10"
    )
    rendering = SubElement(settings, "rendering", drawLabels="1")
    if is_name:
        # A street is many short lines, which share one label.
        placement.attrib |= {"placement": _CURVED, "dist": "0.5", "repeatDistance": "120", "repeatDistanceUnits": "MM"}
        placement.attrib |= {"maxCurvedCharAngleIn": "25", "maxCurvedCharAngleOut": "-25"}
        rendering.set("mergeLines", "1")
    elif dimension == 1:
        rendering.attrib |= {"scaleVisibility": "1", "scaleMin": "0", "scaleMax": _LINE_NUMBERS_WITHIN}


def _quoted(column: str) -> str:
    return '"' + column.replace('"', '""') + '"'


def _rgba(colour: str, opacity: float = 1.0) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))
