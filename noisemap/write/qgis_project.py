"""A QGIS project (.qgz) of written results: the answer on top, the details switched off, and a print layout."""

import os
import sqlite3
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from uuid import UUID
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring

import numpy as np
from pyproj import CRS

from noisemap.model.acoustics import Bounds
from noisemap.model.language import Phrase, tr
from noisemap.model.model import SOURCE_LAYERS
from noisemap.write.column_titles import column_title
from noisemap.write.templates import rendered
from noisemap.write.words import Words

# What helps to read the answer, from top to bottom.
CONTEXT = (
    "receiver",
    *SOURCE_LAYERS[::-1],
    "screens",
    "diffractors",
    "sites",
    "declared_areas",
    "boundary",
    "buildings",
    "existing_buildings",
    "attention_areas",
)
# The map of the layout in millimetres, and the scales at which it is printed.
FRAME = (218, 163)
_SCALE_STEPS = (1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9, 10)
# QGIS drops the archive's comment when it saves, which tells a user's project from ours.
_UNTOUCHED = b"noisemap"
_SHAPES = {"Point": Phrase("point"), "Line": Phrase("line"), "Polygon": Phrase("polygon")}
# The levels' colours are multiplied with the background, so a green field would change their class.
_IN_GREY = '<qgis><pipe><huesaturation grayscaleMode="2"/></pipe></qgis>'
_CONTENTS = "SELECT table_name, min_x, min_y, max_x, max_y FROM gpkg_contents WHERE table_name != 'layer_styles'"


@dataclass(frozen=True)
class _Layer:
    """A table has no `bounds`. `wkt` is given for a CRS that may differ from the project's."""

    name: str
    title: str
    source: str
    provider: str
    style: Element
    bounds: Bounds | None
    wkt: str = ""
    id: str = ""
    is_on: bool = False


@dataclass(frozen=True)
class _Group:
    title: str
    layers: list[_Layer]
    is_open: bool


@dataclass(frozen=True)
class Background:
    """A picture of the user's, with its path as seen from the project."""

    source: str
    wkt: str


def write_qgis_project(
    path: Path,
    files: Sequence[Path],
    answer: Sequence[str],
    crs: CRS,
    texts: tuple[str, str, str],
    background: Background | None = None,
) -> None:
    """`files` are the GeoPackages and GeoTIFFs beside `path`, whose own styles are used.

    `answer` names, from top to bottom, the layers and GeoTIFFs ('lden.tif') that are shown when the project opens.
    `texts` are the title, subtitle and footer of the print layout.
    """
    found = [layer for file in files for layer in (_raster(file) if file.suffix == ".tif" else _tables(file))]
    layers = [replace(layer, id=f"noisemap_{number:04}") for number, layer in enumerate(found)]

    def shown(names: Sequence[str]) -> list[_Layer]:
        return [replace(layer, is_on=True) for name in names for layer in layers if layer.name == name]

    top, context = shown(answer), shown([name for name in CONTEXT if name not in answer])
    rest = [layer for layer in layers if layer.name not in (*answer, *CONTEXT)]
    groups = [
        _Group(tr("Result"), top, True),
        _Group(tr("Sources and surroundings"), context, True),
        _Group(tr("Details"), [layer for layer in rest if layer.bounds], False),
        _Group(tr("Tables"), [layer for layer in rest if not layer.bounds], False),
    ]
    if background:
        name = background.source.rpartition("/")[2]
        picture = _Layer(
            name, name, background.source, "gdal", fromstring(_IN_GREY), None, background.wkt, "noisemap_back", True
        )
        groups.append(_Group(tr("Background"), [picture], False))
    # Buildings may lie far outside a map.
    view = (
        _view([layer for layer in top if layer.name not in CONTEXT])
        or _view(top)
        or _view(layers)
        or (0, 0, 1000, 1000)
    )
    document = rendered(
        "qgis_project.xml",
        title=texts[0],
        crs=crs,
        groups=[group for group in groups if group.layers],
        view=view,
        printed=_at_a_round_scale(view),
        frame=FRAME,
        layout_name=tr("Map (A4)"),
        # A label would run what stands between [% and %] as an expression.
        labels=[text.replace("[%", "[ %") for text in texts],
        uuid=lambda number: f"{{{UUID(int=number + 1, version=4)}}}",
        markup=lambda element: tostring(element, encoding="unicode"),
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("project.qgs", document)
        archive.comment = _UNTOUCHED


def is_users_own(path: Path) -> bool:
    """Whether a project is there that someone made or saved in QGIS."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment != _UNTOUCHED
    except (OSError, zipfile.BadZipFile):
        return os.path.lexists(path)


def _tables(file: Path) -> Iterator[_Layer]:
    with closing(sqlite3.connect(file)) as database:
        contents = database.execute(_CONTENTS).fetchall()
        has_styles = database.execute("SELECT 1 FROM sqlite_master WHERE name = 'layer_styles'").fetchone()
        styles = dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles")) if has_styles else {}
    for name, *box in contents:
        style = _style(styles.get(name, "<qgis/>"))
        # A layer without features has no extent.
        bounds = tuple(np.array(box, dtype=float)) if style.find("renderer-v2") is not None else None
        source, title = f"./{file.name}|layername={name}", Words()[name]
        if style.find(".//rule") is None:
            yield _Layer(name, title, source, "ogr", style, bounds)
        # QGIS takes one kind of geometry per layer; the style of a mixed one has a rule for each.
        for rule in style.iter("rule"):
            kind, own = rule.attrib["key"], _with_one_symbol(style, rule.attrib["symbol"])
            yield _Layer(name, f"{title} ({_SHAPES[kind]})", f"{source}|geometrytype={kind}", "ogr", own, bounds)


def _with_one_symbol(style: Element, symbol: str) -> Element:
    style = deepcopy(style)
    (renderer,), (kept,) = style.findall("renderer-v2"), style.findall(f"renderer-v2/symbols/symbol[@name='{symbol}']")
    renderer.clear()
    renderer.set("type", "singleSymbol")
    kept.set("name", "0")
    SubElement(renderer, "symbols").append(kept)
    return style


def _raster(file: Path) -> Iterator[_Layer]:
    # rasterio loads slowly, and most projects have no raster.
    import rasterio

    from noisemap.model.gdal_data import raster_env

    with raster_env(), rasterio.open(file) as raster:
        bounds, wkt = tuple(raster.bounds), raster.crs.to_wkt()
    style = _style(file.with_suffix(".qml").read_text(encoding="utf-8"))
    title = tr("{name}, raster", name=column_title(file.stem))
    yield _Layer(file.name, title, f"./{file.name}", "gdal", style, bounds, wkt)


def _style(qml: str) -> Element:
    style = fromstring(qml)
    for key in ("version", "styleCategories"):
        style.attrib.pop(key, None)
    # A stored style hides a lesser layer by its classes. Here the layer itself is switched off.
    for hidden in style.iterfind(".//*[@render='false']"):
        hidden.set("render", "true")
    return style


def _view(layers: Sequence[_Layer]) -> Bounds | None:
    boxes = np.array([layer.bounds for layer in layers if layer.bounds and np.isfinite(layer.bounds).all()])
    if not len(boxes):
        return None
    low, high = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    room = max(0.03 * (high - low).max(), 25)
    return (*(low - room), *(high + room))


def _at_a_round_scale(view: Bounds) -> Bounds:
    needed = (np.subtract(view[2:], view[:2]) / FRAME).max()
    power = 10.0 ** np.floor(np.log10(needed))
    metres_per_mm = min(step * power for step in _SCALE_STEPS if step * power >= needed)
    centre, half = np.add(view[:2], view[2:]) / 2, np.multiply(FRAME, metres_per_mm / 2)
    return (*(centre - half), *(centre + half))
