"""Each type of object ends up in the right layer and columns."""

import pytest
import shapely

import noisemap
from noisemap.model.notes import InputError
from noisemap.read.load import load

from helpers.imgeluid_files import collection, feature, line, link, point, read, road, spectrum, square, tags, write

FACTORS = {
    "reflectiefactorLinks": spectrum(0.1, 0.1, "FactorPerOctaafband"),
    "reflectiefactorRechts": spectrum(1, 0, "FactorPerOctaafband"),
}


def only(tables, layer):
    assert len(tables[layer]) == 1
    return tables[layer].iloc[0]


def heights(shape):
    return shapely.get_coordinates(shape, include_z=True)[:, 2].tolist()


def test_road_parts(tmp_path):
    row = only(read(tmp_path, road("a", line((0, 0, 2), (9, 0, 3)), version=4))[0], "roads")
    assert row[["id", "register_version", "surface", "correction", "nap"]].tolist() == ["a", 4, "2L ZOAB", 1.5, True]
    assert row[["lv_day", "mv_evening", "zv_night"]].tolist() == [100, 19, 8]
    assert row[["speed_lv_night", "speed_mv_day", "speed_zv_evening"]].tolist() == [78, 70, 59]
    assert heights(row.geometry) == [2, 3]


def test_base_emissions_become_sections(tmp_path):
    links = (link("geluidemissieobject", name) for name in ("a", "b", "gone"))
    section = feature("Basisgeluidemissieobject", "s", *links, basisgeluidemissiewaarde=111.1, version=3)
    tables, notes = read(tmp_path, section, road("a"), road("b"), road("c"))
    roads = tables["roads"]
    assert roads[["section", "section_version", "base_emission"]][:2].to_numpy().tolist() == [["s", 3, 111.1]] * 2
    assert roads["section"].isna().tolist() == [False, False, True]
    assert notes["imgeluid-link"].features == ("s",)


def test_a_junction_has_a_row_for_each_road(tmp_path):
    links = (link("wegdeelGPP", name) for name in "ab")
    junction = feature("OptrektoeslagKruispunt", "j", *links, geometrie=point(0, 0), kruispuntkental="2/3")
    obstacle = feature("Optrektoeslagpunt", "o", link("wegdeelGPP", "b"), geometrie=point(5, 0))
    rows = read(tmp_path, road("a"), road("b"), junction, obstacle)[0]["junctions"]
    assert list(zip(rows["type"], rows["road_id"], strict=True)) == [
        ("junction", "a"),
        ("junction", "b"),
        ("obstacle", "b"),
    ]
    assert rows["q"][0] == pytest.approx(2 / 3)


def test_screens(tmp_path):
    lines = {"bovenkantScherm": line((0, 0, 5), (9, 0, 6)), "onderkantScherm": line((0, 0, 1), (9, 0, 2))}
    stated = {"hellingshoek": -10, "profieltype": "middenberm", "statusZwevend": "true", "schermtype": "perronrand"}
    row = only(read(tmp_path, feature("Geluidschermdeel", "s", **lines, **FACTORS, **stated))[0], "screens")
    assert row[["absorption_left_63", "absorption_left_8000", "absorption_right_500"]].tolist() == [0.9, 0.2, 0]
    assert row[["tilt", "profile", "floating", "part"]].tolist() == [-10, "median", True, "platform_edge"]
    assert (heights(row.geometry), heights(shapely.from_wkt(row["foot_line"]))) == ([5, 6], [1, 2])


def test_a_flyover_side_is_given_by_its_underside(tmp_path):
    side = feature("FlyoverZijkant", "f", geometrie=line((0, 0, 5), (9, 0, 6)), **FACTORS, hoogte=1.5)
    row = only(read(tmp_path, side)[0], "screens")
    assert (row["type"], row["floating"], heights(row.geometry)) == ("flyover", True, [6.5, 7.5])
    assert heights(shapely.from_wkt(row["foot_line"])) == [5, 6]


def test_diffractors(tmp_path):
    top, effect = line((0, 0, 1), (9, 0, 1)), spectrum(1, 1)
    on_screen = feature("GeluidschermdeelMetDiffractor", "s", bovenkantScherm=top, **FACTORS, diffractoreffect=effect)
    tables, _ = read(
        tmp_path, on_screen, feature("Diffractor", "d", geometrie=top, diffractoreffect=effect, breedte=1.2)
    )
    assert only(tables, "screens")["diffractor_250"] == 3
    assert only(tables, "diffractors")[["diffractor_8000", "width"]].tolist() == [8, 1.2]


def test_unknown_heights(tmp_path):
    partly = feature("Hoogtelijn", "p", geometrie=line((0, 0, 2), (10, 0, -999), (40, 0, 6)))
    wholly = feature("Hoogtelijn", "w", geometrie=line((0, 0, -999), (10, 0, -999)))
    tables, notes = read(tmp_path, partly, wholly, road("a", line((0, 0, -999), (9, 0, -999))))
    assert heights(only(tables, "height_lines").geometry) == [2, 3, 6]
    assert notes["imgeluid-left-out"].features == ("12345678.w",)
    assert not only(tables, "roads").geometry.has_z


def test_ceilings(tmp_path):
    stated = {"hoogteReferentiepunt": 3.8, "geluidproductieplafond": 61.2, "beginVrijstelling": "2020-01-01"}
    ceiling = feature("Geluidproductieplafondobject", "p", geometrieReferentiepunt=point(0, 50, 2.5), **stated)
    row = only(read(tmp_path, ceiling)[0], "receivers")
    assert row[["nap", "ground_level", "ceiling", "exempt_from"]].tolist() == [True, -1.3, 61.2, "2020-01-01"]


def test_an_extra_point_of_a_site_stands_on_the_ground_of_its_neighbour(tmp_path):
    def ceiling(name, x, z, **height):
        place = {"geometrieReferentiepunt": point(x, 50, z), **height}
        return feature("GeluidproductieplafondobjectIndustrie", name, link("industrieterrein", "t"), **place)

    usual = [ceiling(name, x, z, hoogteReferentiepunt=4) for name, x, z in (("near", 0, 5), ("far", 500, 9))]
    tables, notes = read(
        tmp_path, *usual, ceiling("extra", 30, 21), feature("Industrieterrein", "t", geometrie=square(9))
    )
    assert tables["receivers"]["ground_level"].tolist() == [1, 5, 1]
    assert notes["imgeluid-height"].features == ("extra",)


def rail(roughness):
    train = {"intensiteit": 2.5, "spoorvoertuigcategorie": 8, "dagdeel": "avond", "snelheid": 120}
    trains = (tags(intensiteit=tags(**train, remindicatie=brakes)) for brakes in ("true", "0"))
    track = tags(bovenbouwcode=2, spoorstaafonderbreking=3) + roughness
    return feature("SpoordeelBGE", "t", *trains, spoorbaandeel=line((0, 0), (9, 0)), wissel="true", bovenbouw=track)


def test_track_parts_with_measured_roughness(tmp_path):
    measured = feature("SpoorstaafruwheidWaarde", "r", amplitudeVoorGolflengte31_5=4, amplitudeVoorGolflengte3_15=-7)
    tables, _ = read(tmp_path, rail(link("spoorstaafruwheidMiddelsMeting", "r")), measured)
    assert only(tables, "rails")[["track", "joints", "switch", "roughness"]].tolist() == [2, 3, True, "r"]
    assert only(tables, "roughness_spectra")[["mm_31p5", "mm_3p15"]].tolist() == [4, -7]
    trains = tables["trains"][["rail_id", "period", "category", "units", "speed", "braking"]]
    assert trains.to_numpy().tolist() == [["t", "evening", 8, 2.5, 120, braking] for braking in (1, 0)]


def test_a_missing_roughness_spectrum_is_an_error(tmp_path):
    with pytest.raises(InputError, match="feature t: Links to a SpoorstaafruwheidWaarde that is not in the file"):
        read(tmp_path, rail(link("spoorstaafruwheidMiddelsMeting", "r")))


def test_rail_structures(tmp_path):
    surcharge = tags(toeslag=spectrum(3, 1), spoorvoertuigcategorie=4)
    tables, _ = read(
        tmp_path,
        feature("Brug", "b", geometrie=square(9, 5), geluidtoeslag=surcharge, indicatieToeslag="true"),
        feature("Tunnelbak", "k", geometrie=square(9), reflectiefactor=spectrum(0.25, 0, "FactorPerOctaafband")),
        feature("Tunnel", "t", geometrie=square(9)),
        feature("Overkapping", "o", geometrie=square(9)),
    )
    assert only(tables, "bridges")[["steel", "nap"]].tolist() == [True, True]
    assert only(tables, "bridge_surcharges")[["bridge_id", "category", "surcharge_125"]].tolist() == ["b", 4, 4]
    assert only(tables, "troughs")["absorption"] == 0.75
    assert (only(tables, "tunnels")["id"], only(tables, "canopies")["id"]) == ("t", "o")


def test_an_industrial_site(tmp_path):
    running = (
        tags(bedrijfsduurcorrectie=tags(BedrijfsduurcorrectieWaarde=tags(bedrijfsduurcorrectiewaarde=cb, dagdeel=name)))
        for name, cb in (("nacht", 9), ("dag", 1), ("avond", 5))
    )
    source = feature(
        "GeluidbronIndustrie",
        "g",
        *running,
        link("vlakbronIndustrie", "v"),
        geometrie=point(1, 1, 7),
        reflectiepuntHoogte=2,
        relevanteBronsterkte=spectrum(80, 1),
        uitstralingsrichting=tags(Uitstralingsrichtingwaarde=tags(openingshoek=90, uitstralingsrichting=270)),
        bronType="uitstralendDak",
        negeerGebouw="true",
        negeerReflectie="false",
    )
    prism = {"geometrie": square(9, 8), "maaiveld": square(9, 1)}
    tables, _ = read(
        tmp_path,
        collection("c", source="industrieterrein", system="GPP"),
        source,
        feature("VlakbronIndustrie", "v", geometrie=square(9, 7), negeerOverdrachtsobjecten="true"),
        feature("Industrieterrein", "site", geometrie=square(99), standaardBodemabsorptiefractie=0.3),
        feature("IndustrieRekeninstellingen", "i", luchtabsorptiecoefficient=spectrum(1, 2)),
        feature("Bouwwerk", "b", **prism, reflectiefactor=spectrum(0.4), profielcorrectie="2dB", isCilindrisch="1"),
        feature("Vegetatiegebied", "w", **prism, demping=spectrum(2)),
        feature("Procesinstallatiegebied", "p", **prism, demping=spectrum(0.1), maxDemping=15),
    )
    row = only(tables, "industry")
    assert row[["cb_day", "cb_evening", "cb_night", "lw_125", "surface_level"]].tolist() == [1, 5, 9, 81, 2]
    assert row[["opening", "direction", "type", "outline", "site"]].tolist() == [90, 270, "roof", "v", "site"]
    assert row[["ignore_building", "ignore_reflection", "di_included"]].tolist() == [True, False, True]
    assert only(tables, "source_outlines")["ignore_objects"]
    assert only(tables, "sites")[["absorption", "air_63", "air_8000"]].tolist() == [0.3, 1, 15]
    building = only(tables, "buildings")
    assert building[["ground_level", "reflection_500", "profile_correction", "cylinder"]].tolist() == [1, 0.4, 2, True]
    assert only(tables, "vegetation")["damping_63"] == 2
    assert only(tables, "installations")[["damping_63", "max_damping"]].tolist() == [0.1, 15]


def test_wind_turbines(tmp_path):
    emissions = {
        f"jaargemiddeldeGeluidemissie{name}": spectrum(90 + i) for i, name in enumerate(("Dag", "Avond", "Nacht"))
    }
    turbine = feature("Windturbine", "w", geometrie=point(0, 0, 98), turbineHoogte=100, **emissions)
    row = only(read(tmp_path, turbine)[0], "wind_turbines")
    assert row[["ground_level", "le_day_63", "le_evening_63", "le_night_8000"]].tolist() == [-2, 90, 91, 92]


def test_ids_stay_apart_and_nothing_counts_twice(tmp_path):
    parts = (road("a"), road("a"), road("b", version=2, light=7), road("b"), road("a", owner="87654321"))
    tables, notes = read(tmp_path, *parts)
    assert dict(zip(tables["roads"]["id"], tables["roads"]["lv_day"], strict=True)) == {
        "12345678.a": 100,
        "b": 7,
        "87654321.a": 100,
    }
    assert set(notes) == {"imgeluid-repeated", "imgeluid-version"}


@pytest.fixture(params=["gml", "converted"])
def download(request, tmp_path):
    """Two kinds of source, of which one also has a forecast."""
    path = write(
        tmp_path,
        collection("town", link("featureMember", "section")),
        feature(
            "Basisgeluidemissieobject", "section", link("geluidemissieobject", "street"), basisgeluidemissiewaarde=99
        ),
        collection("later", link("featureMember", "street", version=2), type="prognose"),
        collection("state", link("featureMember", "a2"), link("featureMember", "far"), source="rijksweg", system="GPP"),
        road("street"),
        road("street", version=2, light=200),
        road("a2", line((0, 500, 1), (100, 500, 1)), light=3000),
        feature("Hoogtelijn", "far", geometrie=line((0, 40_000, 9), (100, 40_000, 9))),
    )
    if request.param == "converted":
        assert len(noisemap.convert(path, out=tmp_path / "file.gpkg")["roads"]) == 3
    return path if request.param == "gml" else tmp_path / "file.gpkg"


def test_a_mixed_download_has_no_kind_and_no_doubles(download):
    model = load([download])
    assert (model.kind, model["roads"]["lv_day"].tolist()) == (None, [100, 3000])
    assert "height_lines" not in model
    assert {"other-type", "far-height-line"} <= {note.code for note in model.notes}


@pytest.mark.parametrize(("source", "traffic"), [("gemeentewegen", 100), ("rijksweg", 3000)])
def test_the_source_picks_its_collections(download, source, traffic):
    model = load([download], source=source)
    assert model["roads"]["lv_day"].tolist() == [traffic]
    assert model.kind.name.startswith(source)


def test_convert_keeps_one_kind(tmp_path):
    path = write(
        tmp_path,
        collection("town", link("featureMember", "a")),
        collection("state", link("featureMember", "b"), source="rijksweg", system="GPP"),
        road("a"),
        road("b"),
    )
    layers = noisemap.convert(path, source="rijkswegen")
    assert (layers["roads"]["id"].tolist(), layers["collections"]["id"].tolist()) == (["b"], ["state"])
    with pytest.raises(InputError, match=r"no collection of hoofdspoorwegen.*gemeentewegen, rijkswegen"):
        noisemap.convert(path, source="hoofdspoor")
    with pytest.raises(InputError, match=r"must be a \.gpkg"):
        noisemap.convert(path, out=path)
