"""A determination and a monitoring result for each of the eight kinds of source."""

import pytest
import shapely
from lxml import etree

import noisemap
from noisemap.jobs.emission import emission
from noisemap.model.kinds import KINDS
from noisemap.model.notes import Notes
from noisemap.register.rules import check_file

from helpers.imgeluid_scenes import OWNER, document_of, found, layers_for, types_in, write_project


@pytest.fixture(scope="module", params=KINDS)
def delivered(request, tmp_path_factory):
    """The kind, its determination and its values, and the result of a year with twice the traffic or power."""
    kind, folder = request.param, tmp_path_factory.mktemp("delivery")
    values = noisemap.deliver(write_project(folder, kind), out=folder / "base.zip")
    later = layers_for(kind)
    for rows in later.values():
        for column in rows:
            if column == "units" or column[:3] in ("lv_", "mv_", "zv_"):
                rows[column] *= 2
            elif column.startswith("lw_"):
                rows[column] += 3.0103
    project = write_project(folder, kind, later, 'type = "monitoring"\nbase = "base.zip"', name="later")
    noisemap.deliver(project, out=folder / "later.zip")
    return KINDS[kind], folder / "base.zip", values, folder / "later.zip"


@pytest.fixture(scope="module")
def schema(shared):
    return etree.XMLSchema(file=str(shared / "formats/imgeluid/xsd/IMGeluid.xsd"))


def test_both_validate_against_the_schema(delivered, schema):
    for path in (delivered[1], delivered[3]):
        schema.assertValid(document_of(path))


def test_both_keep_every_rule(delivered):
    for path in (delivered[1], delivered[3]):
        check_file(path, notes := Notes())
        assert [str(note) for note in notes if note.severity in ("error", "warning")] == []


def test_the_determination_holds_what_its_system_asks(delivered):
    kind, path, values, _ = delivered
    types = types_in(document_of(path))
    fixed = "Geluidproductieplafondobject" + "Industrie" * (kind.layer == "industry")
    assert types[fixed if kind.has_ceilings else "Basisgeluidemissieobject"] == len(values) > 0
    assert types["Geluidaandachtsgebied"] == types["Geluidgegevenscollectie"] == types["Documentverwijzing"] == 1
    assert noisemap.convert(path)["collections"]["source"].tolist() == [kind.name]


def test_the_area_is_valid_and_is_that_of_the_command(delivered):
    kind, path, values, _ = delivered
    (area,) = noisemap.convert(path)["register_areas"].geometry
    points = values[["id", "height", "geometry"]].assign(ceiling=values["lden"]) if kind.has_ceilings else None
    computed = noisemap.attention_area(path.with_name("project.toml"), receivers=points).union_all()
    assert area.is_valid
    assert shapely.hausdorff_distance(area, computed) < 0.01


def test_the_delivered_source_data_give_the_delivered_levels(delivered):
    kind, path, values, _ = delivered
    if kind.has_ceilings:
        again = noisemap.reference_points(path)
        assert again["lden"].tolist() == pytest.approx(values["lden"].tolist(), abs=0.101)
        assert again["ceiling"].tolist() == values["lden"].tolist()
    else:
        assert emission(path)["emission"].tolist() == values["emission"].tolist()


def test_twice_the_traffic_is_monitored_as_three_decibels_more(delivered):
    kind, base, values, later = delivered
    root = document_of(later)
    monitored = found(root, "//img:gemonitordObject/@xlink:href")
    assert monitored == values["gml_id"].tolist()
    assert set(monitored) <= set(found(document_of(base), "//@gml:id"))
    assert all(name.startswith(f"NL.img.{OWNER}.") for name in monitored)
    expected = values["lden"] + 3.01 if kind.has_ceilings else [3.01] * len(values)
    assert list(map(float, found(root, "//img:monitoringwaarde/text()"))) == pytest.approx(list(expected), abs=0.101)
    assert found(root, "//img:jaar/text()") == ["2024"]
