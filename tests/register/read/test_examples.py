"""The register's own example files."""

import numpy as np
import pytest
import shapely
from lxml import etree

import noisemap
from noisemap.model.delivery import Delivery
from noisemap.model.model import numbers, texts
from noisemap.model.notes import Notes
from noisemap.model.settings import Settings
from noisemap.products.levels import receiver_levels
from noisemap.read.load import load
from noisemap.register.rules import check_file
from noisemap.register.write import determination
from noisemap.register.write.document import zipped_document

from helpers.imgeluid_scenes import document_of

# Counted in the files with a text search.
COUNTS = {
    "gemeenteweg": {"roads": 202},
    "provincialeweg": {"roads": 9, "junctions": 7, "screens": 1, "diffractors": 1, "receivers": 74},
    "rijksweg": {"roads": 61, "screens": 23, "receivers": 50},
    "hoofdspoor": {"rails": 459, "trains": 2754, "bridges": 12, "tunnels": 2, "troughs": 4, "industry": 51},
    "industrieterrein": {"industry": 855, "buildings": 235, "source_outlines": 20, "height_lines": 4, "sites": 1},
}
VERSIONED = [
    "origin",
    "register_version",
    "register_collection",
    "register_id",
    "section_version",
    "section_register_id",
]
DOCUMENT = {"name": "Besluit", "link": "https://example.org", "date": "2025-01-01"}
DELIVERY = Delivery(owner="30276683", year=2022, version=9, documents=[DOCUMENT])


@pytest.fixture(scope="module", params=COUNTS)
def example(request, shared):
    path = shared / "data/imgeluid" / f"{request.param}.gml"
    return path, load([path])


@pytest.fixture(scope="module")
def converted(example, tmp_path_factory):
    target = tmp_path_factory.mktemp("converted") / "converted.gpkg"
    return target, noisemap.convert(example[0], out=target)


@pytest.fixture(scope="module")
def rewritten(example, converted, tmp_path_factory):
    """Written with the example's own levels and area, which spares computing those."""
    model = example[1]
    target = tmp_path_factory.mktemp("rewritten") / "again.zip"
    with zipped_document(target, DELIVERY, model.kind, model.notes) as document:
        data = determination.write_source_data(document, model)
        if model.kind.has_ceilings:
            points = model["receivers"]
            z = points.geometry.z
            levels = {"lden": points["ceiling"], "lnight": numbers(points, "ceiling_lnight")}
            points = points.assign(**levels, nap_height=z, height=z - points["ground_level"])
            determination.write_ceilings(document, data, points)
        else:
            sections = model["roads"].dropna(subset="section").drop_duplicates("section")
            sections = sections.assign(id=sections["section"], emission=sections["base_emission"])
            determination.write_base_emissions(document, data, sections)
        determination.finish_determination(document, data, converted[1]["register_areas"].geometry[0])
    return target


@pytest.fixture(scope="module")
def read_again(rewritten):
    return load([rewritten])


@pytest.fixture(scope="module")
def levels_of(example):
    """At a sample of the reference points, or beside the roads where there are none."""
    model = example[1]
    if "receivers" in model:
        points = model["receivers"].iloc[:: len(model["receivers"]) // 8]
    else:
        beside = model["roads"].iloc[::25].centroid.translate(13, 17)
        points = load([], {"receivers": beside.to_frame("geometry").assign(height=4.0)})["receivers"]

    def levels(read):
        result = receiver_levels(
            read.with_layers(receivers=points.reset_index(drop=True)), Settings(default_ground=0.5)
        )
        return result.layers["levels"][["lday", "levening", "lnight"]].to_numpy()

    original = levels(model)
    assert (original > 20).all()
    return original, levels


def test_all_objects_are_read(example):
    path, model = example
    assert {layer: len(model[layer]) for layer in COUNTS[path.stem]} == COUNTS[path.stem]
    assert model.kind is not None


def test_the_far_height_lines_of_the_motorway_are_left_out(shared):
    model = load([shared / "data/imgeluid/rijksweg.gml"])
    (note,) = (note for note in model.notes if note.code == "far-height-line")
    assert (note.severity, len(note.features), "height_lines" in model) == ("warning", 37, False)


def test_it_is_written_as_a_valid_delivery(rewritten, shared):
    etree.XMLSchema(file=str(shared / "formats/imgeluid/xsd/IMGeluid.xsd")).assertValid(document_of(rewritten))
    check_file(rewritten, notes := Notes())
    assert notes.errors == []


def test_writing_keeps_every_id_geometry_and_value(example, read_again):
    model, again = example[1], read_again
    assert model.layers.keys() == again.layers.keys()
    for name in model.layers.keys() - {"collections"}:
        key = {"trains": "rail_id", "bridge_surcharges": "bridge_id"}.get(name, "id")
        before, after = (found[name].sort_values(key, kind="stable", ignore_index=True) for found in (model, again))
        for column in before.columns.difference(VERSIONED):
            if column == "geometry":
                shapes = (
                    shapely.normalize(shapely.remove_repeated_points(rows.geometry.values)) for rows in (before, after)
                )
                assert np.array_equal(*(shapely.get_coordinates(own, include_z=True) for own in shapes), equal_nan=True)
            elif key == "id" or column != "id":
                given = before[column].notna()
                assert texts(before, column)[given].tolist() == texts(after, column)[given].tolist(), (name, column)


def test_read_written_and_read_again_it_gives_the_same_levels(read_again, levels_of):
    original, levels = levels_of
    assert levels(read_again) == pytest.approx(original, abs=1e-3)


def test_its_geopackage_gives_the_same_levels(example, converted, levels_of):
    original, levels = levels_of
    again = load([converted[0]])
    assert again.kind == example[1].kind
    assert levels(again) == pytest.approx(original, abs=1e-9)


def test_a_download_with_five_collections(shared, tmp_path):
    path = shared / "data/imgeluid/uitleverbestand-geluidaandachtsgebieden.gml"
    layers = noisemap.convert(path, out=tmp_path / "areas.gpkg")
    joined = layers["register_areas"].merge(layers["collections"], left_on="register_collection", right_on="id")
    assert len(joined) == 5
    assert joined["source_x"].tolist() == joined["source_y"].tolist()


def test_collections_that_share_a_calculation_keep_its_air_absorption(shared):
    layers = noisemap.convert(*(shared / f"data/imgeluid/{name}.gml" for name in ("hoofdspoor", "industrieterrein")))
    assert layers["sites"]["air_8000"].tolist() == [67.4]


def test_monitoring_results_name_the_points_of_their_determination(shared):
    layers = noisemap.convert(
        *(shared / "data/imgeluid" / name for name in ("rijksweg.gml", "rijksweg-monitoring.gml"))
    )
    assert sorted(layers["register_monitoring"]["object_id"]) == sorted(layers["receivers"]["id"])
