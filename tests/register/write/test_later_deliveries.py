"""Deliveries that are in force together, and one that replaces another."""

import pytest
from shapely import Point

import noisemap

from helpers.imgeluid_scenes import document_of, found, industry, layer, layers_for, line, roads, write_project

KIND = "provinciale-wegen"


def delivered(folder, name, kind, layers, **options):
    project = write_project(folder, kind, layers, name=name, **options)
    noisemap.deliver(project, out=folder / f"{name}.zip", contour_only=True, threads=1)
    return document_of(folder / f"{name}.zip")


def decisions(root):
    """The names of the documents of each ceiling, in the file's order."""
    names = dict(
        zip(*(found(root, f"//img:Documentverwijzing/{part}") for part in ("@gml:id", "img:naam/text()")), strict=True)
    )
    links = (found(ceiling, "img:besluit/@xlink:href") for ceiling in found(root, "//img:Geluidproductieplafondobject"))
    return [[names[link[1:]] for link in own] for own in links]


def two_roads(busier=1.0):
    """Too far apart to reach each other's reference point."""
    both = roads(lv_day=[300.0, 300.0 * busier]).set_geometry(
        layer([line((x, 0), (x + 99, 0)) for x in (0, 3000)]).geometry
    )
    return {"roads": both, "receivers": layer([Point(50, 50), Point(3050, 50)], id=["west", "east"], height=4.0)}


@pytest.mark.parametrize("ids", [("noord", "zuid"), ("1", "1")])
def test_two_sites_of_one_owner_share_no_id(tmp_path, ids):
    used = []
    for number, site in enumerate(ids):
        layers = {name: rows.set_geometry(rows.translate(900 * number)) for name, rows in industry().items()}
        layers["sites"]["id"] = site
        used.append(set(found(delivered(tmp_path, f"site{number}", "industrieterreinen", layers), "//@gml:id")))
    assert used[0] and not used[0] & used[1]


def test_only_a_changed_ceiling_gets_the_new_decision(tmp_path, caplog):
    delivered(tmp_path, "first", KIND, two_roads(), document="First")
    second = delivered(
        tmp_path, "second", KIND, two_roads(2), document="Second", delivery='version = 2\nbase = "first.zip"'
    )
    assert decisions(second) == [["First"], ["Second"]]

    # By way of its GeoPackage, with nothing changed.
    noisemap.convert(tmp_path / "second.zip", out=tmp_path / "copy.gpkg")
    project = write_project(tmp_path, KIND, name="third", document="Third", delivery="version = 3")
    project.write_text(project.read_text().replace("third.gpkg", "copy.gpkg"))
    noisemap.deliver(project, out=tmp_path / "third.zip", contour_only=True)
    third = document_of(tmp_path / "third.zip")
    assert decisions(third) == [["First"], ["Second"]]
    assert set(found(second, "//img:lokaalID/text()")) < set(found(third, "//img:lokaalID/text()"))
    assert "earlier decisions are not known" not in caplog.text

    delivered(tmp_path, "blind", KIND, two_roads(), delivery="version = 2")
    assert "earlier decisions are not known" in caplog.text


def test_a_local_railway_delivers_the_standing_trains_that_are_named_as_its_own(tmp_path):
    kind = "lokale-spoorwegen-gpp"
    standing = industry()["industry"][:2].assign(source_kind=[kind, None])
    root = delivered(tmp_path, "depot", kind, layers_for(kind) | {"industry": standing})
    assert len(found(root, "//img:GeluidbronIndustrie")) == 1
    assert (noisemap.reference_points(tmp_path / "depot.zip")["excess"].abs() < 0.11).all()
