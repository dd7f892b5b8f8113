"""Small files as users have them, and what the tests ask of a loaded model."""

import geopandas as gpd
import pytest
import shapely

from noisemap.model.layers import FLOWS
from noisemap.model.notes import InputError
from noisemap.read.load import load

X, Y = 155_000, 463_000
TRAFFIC = dict(zip(FLOWS, ([1200, 492.25], [600, 265.5], [90, 75], *([[20, 3.5]] * 6)), strict=True))


def line(*xy):
    return shapely.LineString([(X + x, Y + y, *z) for x, y, *z in xy])


def square(x=0.0, y=50.0, size=10.0):
    return shapely.box(X + x, Y + y, X + x + size, Y + y + size)


def frame(shapes, crs=28992, **columns):
    return gpd.GeoDataFrame(columns, index=range(len(shapes)), geometry=list(shapes), crs=crs)


def two_roads(**columns):
    shapes = [line((0, 0), (100.5, 0)), line((100.5, 0), (200, 30))]
    given = {"id": ["a", "b"], "name": ["Curaçaostraat", "Brink"], **TRAFFIC, "speed": [50, 30], "surface": [1, 13]}
    return frame(shapes, **(given | columns))


def roads_along(*shapes, **columns):
    return frame(shapes, **(dict.fromkeys(FLOWS, [10.0] * len(shapes)) | {"speed": 50, "surface": 1} | columns))


def assert_two_roads(model):
    roads = model["roads"]
    assert model.crs.to_epsg() == 28992
    assert list(roads["id"]) == ["a", "b"]
    assert list(roads["name"]) == ["Curaçaostraat", "Brink"]
    assert {name: list(roads[name]) for name in FLOWS} == TRAFFIC
    assert list(roads["speed"]) == [50, 30]
    assert list(roads["surface"]) == ["1", "13"]
    assert (roads.hausdorff_distance(two_roads()) < 0.01).all()


def project(folder, text):
    path = folder / "project.toml"
    path.write_text("format = 1\n" + text, encoding="utf-8")
    return path


def noted(model, code):
    """The features of the notes with this code, or None if there is no such note."""
    notes = [note for note in model.notes if note.code == code]
    return [feature for note in notes for feature in note.features] if notes else None


def refusal(*inputs, **layers):
    with pytest.raises(InputError) as caught:
        load(inputs, layers)
    return str(caught.value)
