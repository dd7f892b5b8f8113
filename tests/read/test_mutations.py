"""Damaged files give a model or an InputError, and nothing else."""

import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from noisemap.methods.road.emission import road_power
from noisemap.model.notes import InputError
from noisemap.read.load import load

from helpers.imgeluid_files import document, line, road
from helpers.user_files import two_roads

CSV = two_roads(tunnel=["nee", "ja"], daily=[None, 900]).to_wkt().to_csv(index=False, sep=";", decimal=",").encode()
TOML = b"""format = 1
[settings]
source = "gemeentewegen"
extra_heights = [20.0]
[layers.roads]
file = "roads.csv"
crs = "EPSG:28992"
heights = "ground"
decimal = ","
columns = { section = "name" }
values = { width = 7.5 }
override = { lanes = 2 }
where = { surface = [1, 13] }
join = { file = "slopes.csv", key = "id" }
traffic = { hourly = [6.5, 3.5, 1], shares = [90, 6, 4] }
[surfaces.own]
light = [0, 0, 0, 0, 0, 0, 0, 0]
light_tau = 0
heavy = [0, 0, 0, 0, 0, 0, 0, 0]
heavy_tau = 0
[[jobs]]
command = "attention-area"
out = "area"
"""
ODD_WORDS = [
    *(b"", b"0", b"-1", b"-999", b"1.200", b"1e308", b"1e999", b"nan", b"inf", b"9" * 30, b"true", b"2024-02-30"),
    *(b'"', b'""', b"'", b";", b",", b"\t", b"\n", b"\\", b"\0", b"\xff", b"\xef\xbb\xbf", "é٣".encode(), b"a" * 300),
    *(b"[", b"[]", b"{}", b"(", b"=", b"<", b">", b"&", b"geometry", b"id", b"EMPTY", b"POINT", b"POLYGON", b".."),
]
MUTATIONS = st.lists(
    st.tuples(
        st.sampled_from(["replace", "replace", "replace", "insert", "copy", "drop line", "repeat line", "cut"]),
        st.randoms(use_true_random=True),
    ),
    min_size=1,
    max_size=3,
)


def mutated(data, mutations):
    for action, random in mutations:
        parts = data.splitlines(keepends=True) if "line" in action else re.findall(rb"[\w.-]+|[\s\S]", data)
        words = [place for place, part in enumerate(parts) if len(part) > 1 or part.isalnum()]
        if not words:
            break
        place = random.choice(words if random.random() < 0.8 else range(len(parts)))
        if action == "cut":
            del parts[place:]
        else:
            odd, own = random.choice(ODD_WORDS), parts[place]
            other = parts[random.choice(words)]
            parts[place] = {"replace": odd, "insert": odd + own, "copy": other, "repeat line": own * 2}.get(action, b"")
        data = b"".join(parts)
    return data


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("mutations")
    (path / "roads.csv").write_bytes(CSV)
    (path / "slopes.csv").write_text("id,slope\na,0\nb,4\n")
    return path


def read_through(path, data):
    path.write_bytes(data)
    model = load([path])
    if "roads" in model:
        assert (road_power(model["roads"], model.surfaces, model.notes) >= 0).all()
    return model


SAMPLES = {
    "wegen.csv": CSV,
    "project.toml": TOML,
    "levering.gml": document(road("a", line((0, 0, 1), (90, 0, 2)))).encode(),
    "wegen.geojson": two_roads().to_json().encode(),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_the_samples_are_valid(folder, name):
    assert len(read_through(folder / name, SAMPLES[name])["roads"])


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=30)
@given(mutations=MUTATIONS)
def test_a_mutated_file_gives_a_model_or_a_clear_error(folder, name, mutations):
    with suppress(InputError):
        read_through(folder / name, mutated(SAMPLES[name], mutations))
