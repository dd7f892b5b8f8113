"""Small projects to deliver, one for each kind of source, and ways to look into a delivery."""

import zipfile
from collections import Counter

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from lxml import etree

from noisemap.model.kinds import KINDS

X, Y = 155_000.0, 463_000.0
OWNER = "00000000"
NAMESPACES = {
    "img": "http://www.geluidgegevens.nl/IMGeluid/3.1",
    "gml": "http://www.opengis.net/gml/3.2",
    "xlink": "http://www.w3.org/1999/xlink",
}
BANDS = (63, 125, 250, 500, 1000, 2000, 4000, 8000)
TRAFFIC = {
    f"{category}_{period}": count * share
    for category, count in (("lv", 300.0), ("mv", 12.0), ("zv", 6.0))
    for period, share in (("day", 1), ("evening", 0.5), ("night", 0.25))
}


def layer(shapes, **columns):
    placed = [shapely.affinity.translate(shape, X, Y) for shape in shapes]
    return gpd.GeoDataFrame(pd.DataFrame(columns, index=range(len(shapes))), geometry=placed, crs=28992)


def line(*points):
    return shapely.LineString(points)


def roads(**columns):
    lines = [line((0, 0), (120.004, 0)), line((120.004, 0), (200, 30))]
    return layer(lines, **{"id": ["a", "b"], **TRAFFIC, "speed": 50, "surface": "1", **columns})


def rails(category, track):
    trains = pd.DataFrame(
        {"rail_id": "t", "period": ["day", "evening", "night"], "category": category, "units": [24.0, 12.0, 4.0]}
    ).assign(speed=60, braking=0.25)
    return {"rails": layer([line((0, 0), (150, 0))], id="t", track=track, joints=1), "trains": trains}


def industry():
    shapes = [shapely.Point(20, 20), line((10, 60), (45, 60)), shapely.box(60, 10, 85, 30)]
    powers = {f"lw_{band}": 84.0 for band in BANDS}
    return {
        "industry": layer(
            shapes, id=["fan", "lorries", "yard"], height=3.0, **powers, cb_day=0, cb_evening=3, cb_night=9
        ),
        "sites": layer([shapely.box(0, 0, 100, 80)], id="haven", absorption=0.2),
        "buildings": layer([shapely.box(30, 25, 50, 45)], id="hall", height=8.0),
    }


def layers_for(kind):
    screens = layer([line((20, 12), (100, 12))], id="s", height=3.0, absorption=0.4)
    if kind == "industrieterreinen":
        return industry()
    if KINDS[kind].layer == "roads":
        sources = {"roads": roads()}
    else:
        sources = rails(8, 1) if kind == "hoofdspoorwegen" else rails(10, 14)
    return sources | ({"screens": screens} if KINDS[kind].has_ceilings else {})


def write_project(folder, kind, layers=None, delivery="", name="project", document="Besluit"):
    folder.mkdir(exist_ok=True)
    for layer_name, rows in (layers or layers_for(kind)).items():
        pyogrio.write_dataframe(rows, folder / f"{name}.gpkg", layer=layer_name)
    path = folder / f"{name}.toml"
    path.write_text(
        f'format = 1\ninputs = ["{name}.gpkg"]\n[settings]\nsource = "{kind}"\n'
        f'[delivery]\nowner = "{OWNER}"\nyear = 2024\ncalculated = 2025-03-01\n{delivery}\n'
        f"[[delivery.documents]]\nname = '''{document}'''\n"
        'link = "https://example.org/besluit.pdf?a=1&b=2"\ndate = 2025-04-01\n',
        encoding="utf-8",
    )
    return path


def document_of(path):
    with zipfile.ZipFile(path) as archive:
        (name,) = archive.namelist()
        return etree.fromstring(archive.read(name))


def found(root, path):
    return root.xpath(path, namespaces=NAMESPACES)


def types_in(root):
    return Counter(etree.QName(member[0]).localname for member in root)
