import pytest

import noisemap
from noisemap.jobs.init import init
from noisemap.read.load import load
from noisemap.read.surface_names import everyday_surface

from helpers.user_files import noted, project, refusal, two_roads

NAMES = {
    1: ["DAB", "dicht asfaltbeton", "DAB 0/16", "AC 11 surf", "SMA 0/11", "SMA-NL11B"],
    2: ["ZOAB", "enkellaags zoab", "ZOAB 6/16"],
    4: ["Tweelaags ZOAB", "ZOAB 2-laags"],
    5: ["fijn tweelaags ZOAB"],
    7: ["SMA-NL8", "SMA NL 8B"],
    13: ["klinkers in keperverband", "keperverband", "Elementenverharding in keperverband"],
    14: ["klinkers niet in keperverband", "klinkers halfsteensverband", "niet keperverband"],
    17: ["DGD-B", "dunne geluidreducerende deklaag B"],
    None: [
        "klinkers",
        "SMA",
        "asfalt",
        "beton",
        "SMA-NL8 G+",
        "ZOAB+",
        "dunne deklaag",
        "W0",
        "SMA 0/6",
        "DZOAB",
        "DGD",
    ],
}


@pytest.mark.parametrize("number", NAMES)
def test_only_sure_names_are_read(number):
    assert [everyday_surface(name) for name in NAMES[number]] == [number] * len(NAMES[number])


def test_the_projects_own_surface_keeps_an_everyday_name(tmp_path):
    own = "[surfaces.dab]\n" + "".join(f"{kind} = {[0] * 8}\n{kind}_tau = 0\n" for kind in ("light", "heavy"))
    model = load([project(tmp_path, own)], {"roads": two_roads(surface=["DAB", "ZOAB"])})
    assert (list(model["roads"]["surface"]), noted(model, "surface-name")) == (["DAB", "1L ZOAB"], ["b"])


def test_another_name_lists_the_valid_ones():
    (message,) = noisemap.check(roads=two_roads(surface=["1", "klinkers"])).query("severity == 'error'")["message"]
    assert "11 Fijngebezemd beton; 12" in message


def test_a_project_says_what_codes_mean(tmp_path):
    two_roads(surface=["w0 ", "W9a"], speed=["stapvoets", "30"]).to_file(tmp_path / "wegen.gpkg")
    written = init(tmp_path / "wegen.gpkg", out=tmp_path / "a.toml").read_text(encoding="utf-8")
    assert "[layers.roads.codes.surface]" in written and '# "W9a" = ""' in written
    start = '[layers.roads]\nfile = "wegen.gpkg"\ncodes.speed.Stapvoets = 15\n'
    roads = load([project(tmp_path, start + 'codes.wegdek = { W0 = "DAB", W9a = 13 }')])["roads"]
    assert (list(roads["surface"]), list(roads["speed"])) == (["Referentiewegdek", "13"], [15, 30])
    assert "has codes for 'width'" in refusal(project(tmp_path, start + "codes.width.smal = 4"))
