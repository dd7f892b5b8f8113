"""Track parts with their trains, and the structures that they run on and through."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.track_bed import FIRST_TRAM_TRACK
from noisemap.model.acoustics import BANDS, Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.names import plain
from noisemap.model.rail_layers import FILTER_COLUMNS, ROUGHNESS_CLASSES, SURCHARGE_COLUMNS
from noisemap.register import mapping
from noisemap.register.fields import Text
from noisemap.register.write.document import Document
from noisemap.register.write.geometry import with_heights
from noisemap.register.write.heights import Heights
from noisemap.register.write.markup import element, link
from noisemap.register.write.objects import Markup, Objects, Properties, group
from noisemap.register.write.roads import line_and_correction, source_lines
from noisemap.scene.shapes import nearest_z, polylines

_CLASSES = {plain(word): dutch[0] for name, dutch in ROUGHNESS_CLASSES.items() for word in (name, *dutch)}

# The schema asks for at least one group of trains on each part.
_NO_TRAINS = element(
    "intensiteit",
    element("intensiteit", "0")
    + element("profieltypeSnelheid", "doorgaand")
    + element("spoorvoertuigcategorie", "1")
    + element("dagdeel", "dag")
    + element("snelheid", "0")
    + element("remindicatie", "false"),
)


def write_rails(document: Document, model: Model, heights: Heights | None) -> Objects:
    parts = source_lines(document, model["rails"], "spoordeel", heights)
    rails = parts.frame
    parts.remark("switch_length", "tram_condition")
    line = line_and_correction(parts, "spoorbaandeel")
    category, measured = _roughness(parts, model)
    joints = numbers(rails, "joints")
    switch = numbers(rails, "switch")
    trains = _trains(model, set(rails["id"]))
    parts.write(
        "SpoordeelGPP" if heights else "SpoordeelBGE",
        parts.described_source(),
        line,
        parts.field(mapping.SWITCH, np.where(np.isnan(switch), joints >= 3, switch != 0)),
        group(
            "bovenbouw",
            category,
            parts.fields(*mapping.TRACK),
            measured,
        ),
        np.array([trains.get(rail, _NO_TRAINS) for rail in rails["id"]], dtype=object),
    )
    return parts


def _roughness(parts: Objects, model: Model) -> tuple[Markup, Array]:
    """Each part has a class or a link to a measured spectrum, which is written here."""
    names = texts(parts.frame, "roughness")
    spectra: dict[str, list[str]] = {}
    if "roughness_spectra" in model:
        table = model["roughness_spectra"]
        of_wheels = ~np.isnan(numbers(table, "wheel_category"))
        used = Objects(parts.document, table[~of_wheels & table["id"].isin(set(names))], "ruwheid")
        used.write("SpoorstaafruwheidWaarde", used.fields(*mapping.AMPLITUDES))
        spectra = used.by("id")
    usual = np.where(numbers(parts.frame, "track") >= FIRST_TRAM_TRACK, "tram_normal", "reference")
    classes = [
        None if name in spectra else _CLASSES.get(plain(name or other), "")
        for name, other in zip(names, usual, strict=True)
    ]
    text = tr("Its roughness is no class, and no id in roughness_spectra.")
    parts.note([name == "" for name in classes], "error", "delivery-roughness", text, tr("Correct it."))
    measured = [link("spoorstaafruwheidMiddelsMeting", spectra[name][0]) if name in spectra else "" for name in names]
    return parts.field(mapping.ROUGHNESS, np.array(classes)), np.array(measured, dtype=object)


def _trains(model: Model, rails: set[str]) -> dict[str, str]:
    """The markup for each track. IMGeluid's trains all brake or all do not, so a group that partly does becomes two."""
    if "trains" not in model:
        return {}
    trains = model["trains"][model["trains"]["rail_id"].isin(rails)]
    share = numbers(trains, "braking", default=0)
    shares = np.column_stack((1 - share, share))
    row, brakes = np.nonzero(shares > 0)
    groups = Properties(trains.iloc[row].assign(units=numbers(trains, "units")[row] * shares[row, brakes]), model.notes)
    markup = group(
        "intensiteit",
        groups.fields(*mapping.TRAINS),
        groups.field(mapping.BRAKING, brakes),
        *(_known_word(groups, field) for field in (mapping.TRAIN_TYPE, mapping.TRAIN_DIRECTION)),
        groups.field(mapping.TRAIN_NAME),
    )
    return _joined(groups, "rail_id", markup)


def _known_word(groups: Properties, field: Text) -> Markup:
    given = np.array([word.lower() for word in texts(groups.frame, field.column)], dtype=object)
    text = tr(
        "Its {column} is not {allowed} and is left out; it has no effect on the levels.",
        column=field.column,
        allowed=tr(" or ").join(field.allowed),
    )
    groups.note(~np.isin(given, field.allowed) & (given != ""), "info", "delivery-word", text)
    return groups.field(field, given)


def _joined(rows: Properties, column: str, markup: Markup) -> dict[str, str]:
    lines = pd.Series(list(rows.rows(markup)), dtype=object)
    return dict(lines.groupby(texts(rows.frame, column), sort=False).agg("".join))


def write_structures(document: Document, model: Model, heights: Heights, track: Objects) -> None:
    if "bridges" in model:
        _write_bridges(document, model, heights, track)
    if "troughs" in model:
        troughs = _outlines(document, model["troughs"], "tunnelbak")
        reflection = 1 - numbers(troughs.frame, "absorption", default=1)
        factors = troughs.spectrum("reflectiefactor", np.repeat(reflection[:, None], len(BANDS), axis=1), factors=True)
        troughs.write("Tunnelbak", troughs.described(), troughs.geometry(), factors)
    for layer, type_name in (("tunnels", "Tunnel"), ("canopies", "Overkapping")):
        if layer in model:
            structures = _outlines(document, model[layer], type_name.lower())
            structures.remark("closed")
            structures.write(type_name, structures.described(), structures.geometry())


def _outlines(document: Document, frame: gpd.GeoDataFrame, label: str) -> Objects:
    """z is kept only where it came from the register, as only that is known to be NAP."""
    shapes = frame.geometry.to_numpy()
    registered = ~np.isnan(numbers(frame, "register_version"))
    return Objects(document, frame, label, np.where(registered, shapes, shapely.force_2d(shapes)))


def _write_bridges(document: Document, model: Model, heights: Heights, track: Objects) -> None:
    frame = model["bridges"]
    shapes = heights.lifted(frame, 0.0)
    # The register wants z (CVGG117). A bridge without one carries whatever runs over it.
    level = np.isnan(numbers(frame, "height")) & ~(flags(frame, "nap") & shapely.has_z(frame.geometry.to_numpy()))
    if level.any() and len(track.shapes):
        z = nearest_z(polylines(track.shapes), shapely.get_coordinates(shapes[level]))[0]
        shapes[level] = with_heights(shapes[level], z)
    bridges = Objects(document, frame, "brug", shapes)
    bridges.remark("ballast", "deck", FILTER_COLUMNS[0])
    bridges.remark(*FILTER_COLUMNS[1:], warn=False)
    surcharges: dict[str, str] = {}
    if "bridge_surcharges" in model:
        rows = Properties(model["bridge_surcharges"], model.notes)
        rows.cannot_hold("speed")
        levels = np.column_stack([numbers(rows.frame, name) for name in SURCHARGE_COLUMNS])
        category = rows.field(mapping.VEHICLE_CATEGORY)
        surcharges = _joined(rows, "bridge_id", group("geluidtoeslag", rows.spectrum("toeslag", levels), category))
    own = np.array([surcharges.get(bridge, "") for bridge in bridges.frame["id"]], dtype=object)
    bridges.write("Brug", bridges.described(), bridges.geometry(), own, bridges.field(mapping.STEEL))
