"""A determination from the register as the base of a later year."""

import pytest
import shapely

import noisemap
from noisemap.model.notes import InputError

from helpers.imgeluid_files import collection, feature, line, link, point, road, write
from helpers.imgeluid_scenes import OWNER, TRAFFIC, document_of, found, layer, roads, write_project

MONITORING = 'type = "monitoring"\nbase = "base.gml"'


def determination(owner, section="s", version=1):
    """The ids are the same for every owner."""
    own = {"owner": owner, "version": version}
    fixed = feature(
        "Basisgeluidemissieobject", section, link("geluidemissieobject", "w", **own), basisgeluidemissiewaarde=90, **own
    )
    whole = collection("c", link("featureMember", section, **own), owner=owner)
    return [road("w", **own), fixed, whole.replace("12345678", owner)]


def monitored(folder, kind="gemeentewegen", **layers):
    values = noisemap.deliver(write_project(folder, kind, layers, MONITORING), out=folder / "out.zip")
    return values, found(document_of(folder / "out.zip"), "//img:gemonitordObject/@xlink:href")


@pytest.mark.parametrize("name", ["stad", "lokaal-bge"])
def test_emission_finds_its_sections_in_their_delivery(tmp_path, name):
    lines = [shapely.LineString([(0, y), (60, y)]) for y in (0, 30, 60, 90)]
    first = layer(lines, section=["Dijk", "'t Hoekje", "gone", "quiet"], **TRAFFIC, speed=50, surface="1")
    first.loc[3, list(TRAFFIC)] /= 10
    project = write_project(tmp_path, "gemeentewegen", {"roads": first}, f'name = "{name}"\nall_sections = false')
    noisemap.deliver(project, out=tmp_path / "base.zip")
    later = first.drop(index=2)
    later.loc[1, list(TRAFFIC)] *= 2

    table = noisemap.base_emission(roads=later, base=tmp_path / "base.zip").set_index("id")
    statuses = {"Dijk": "within", "'t Hoekje": "exceeded", "quiet": "new", f"{name}-bge-gone": "vanished"}
    assert table["status"].to_dict() == statuses
    assert table["difference"][:2].tolist() == [0, 3]


def test_only_the_owners_part_of_a_download_is_monitored(tmp_path):
    write(tmp_path, *determination(OWNER, version=4), *determination("11111111"), name="base.gml")
    values, links = monitored(tmp_path, roads=roads(section=["s", "other"]))
    assert links == [f"NL.img.{OWNER}.s.4"]
    assert values["difference"].notna().all()


def test_a_link_is_the_registered_id_to_the_letter(tmp_path):
    objects = [text.replace(".s.a.1", ".s.a").replace("<versie>1</versie>", "") for text in determination(OWNER, "s.a")]
    write(tmp_path, *objects, name="base.gml")
    assert monitored(tmp_path, roads=roads(section=["s.a", "other"]))[1] == [f"NL.img.{OWNER}.s.a"]


def test_a_co_owner_monitors_the_points_under_the_first_owners_number(tmp_path):
    stated = {"geometrieReferentiepunt": point(60, -50, 4), "hoogteReferentiepunt": 4, "geluidproductieplafond": 60}
    whole = collection("c", source="rijksweg", system="GPP")
    whole = whole.replace("<leverancier>", f"<bronhouder>{OWNER}</bronhouder><leverancier>")
    write(tmp_path, feature("Geluidproductieplafondobject", "p", **stated), whole, name="base.gml")
    assert monitored(tmp_path, "rijkswegen", roads=roads())[1] == ["NL.img.12345678.p.1"]


@pytest.mark.parametrize(
    ("kind", "stated", "message"),
    [
        ("gemeentewegen", {}, "holds no base emissions"),
        ("rijkswegen", {"source": "rijksweg", "system": "GPP"}, "holds no ceilings"),
    ],
)
def test_a_base_without_anything_to_monitor(tmp_path, kind, stated, message):
    whole = collection("c", **stated).replace("12345678", OWNER)
    write(tmp_path, road("w", line((0, 0), (9, 0))), whole, name="base.gml")
    with pytest.raises(InputError, match=message):
        monitored(tmp_path, kind, roads=roads())


def test_a_base_of_another_owner(tmp_path):
    write(tmp_path, *determination("11111111"), name="base.gml")
    with pytest.raises(InputError, match=f"belongs to 11111111, not to {OWNER}"):
        monitored(tmp_path, roads=roads())
