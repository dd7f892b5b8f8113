"""Small files in the forms in which the national data sets are downloaded."""

import io
import zipfile

import numpy as np
import rasterio
from rasterio.transform import from_origin

from helpers.user_files import X, Y

GML = 'xmlns:gml="http://www.opengis.net/gml"'
LABEL = (
    "<i:nummeraanduidingreeks><i:Label><i:tekst>1</i:tekst><i:plaatsingspunt><gml:Point>"
    f"<gml:pos>{X} {Y}</gml:pos></gml:Point></i:plaatsingspunt></i:Label></i:nummeraanduidingreeks>"
)
CREST = f"<i:kruinlijn><gml:LineString><gml:posList>{X} {Y} {X + 9} {Y}</gml:posList></gml:LineString></i:kruinlijn>"


def positions(points, z=""):
    return f"<gml:posList>{' '.join(f'{x} {y}{z}' for x, y in points)}</gml:posList>"


def polygon(shape, z=""):
    ring = f"<gml:LinearRing>{positions(shape.exterior.coords, z)}</gml:LinearRing>"
    axes = 'srsDimension="3"' * bool(z)
    return f"<gml:Polygon {axes}><gml:exterior>{ring}</gml:exterior></gml:Polygon>"


def bgt_object(kind, name, geometry, after="", **values):
    values = {"identificatie.lokaalID": name, "relatieveHoogteligging": 0, "bgt-status": "bestaand"} | values
    simple = "".join(f"<i:{key}>{value}</i:{key}>" for key, value in values.items())
    return f"<i:{kind}>{simple}<i:geometrie2d>{geometry}</i:geometrie2d>{after}</i:{kind}>"


def bgt_file(*objects, light=False):
    root, member = ("gml:FeatureCollection", "gml:featureMember") if light else ("CityModel", "cityObjectMember")
    version = "2.1/simple/gml31" if light else "2.1"
    names = f'{GML} xmlns:i="http://www.geostandaarden.nl/imgeo/{version}"'
    return f"<{root} {names}>{''.join(f'<{member}>{one}</{member}>' for one in objects)}</{root}>"


def bag_object(name, shape, status="Pand in gebruik", kind="Pand", **history):
    dates = "".join(f"<o:{key}>{value}</o:{key}>" for key, value in history.items())
    return (
        f"<bagObject><o:{kind}><o:identificatie>{name}</o:identificatie><o:geometrie>{polygon(shape, ' 0.0')}"
        f"</o:geometrie><o:status>{status}</o:status><o:voorkomen>{dates}</o:voorkomen></o:{kind}></bagObject>"
    )


def bag_file(*objects):
    names = f'{GML} xmlns:o="www.kadaster.nl/schemas/lvbag/imbag/objecten/v20200601"'
    return f"<bagStand {names}>{''.join(f'<stand>{one}</stand>' for one in objects)}</bagStand>"


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def saved(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def sheet(path, heights, cell=0.5, size=200):
    """A square around (X, Y). `heights` gives z for x and y from there, and NaN for the AHN's holes."""
    steps = np.arange(cell / 2 - size / 2, size / 2, cell)
    x, y = np.meshgrid(steps, steps[::-1])
    z = np.nan_to_num((heights(x, y) + 0 * x).astype("float32"), nan=np.finfo("float32").max)
    place = {"crs": "EPSG:28992", "transform": from_origin(X - size / 2, Y + size / 2, cell, cell)}
    with rasterio.open(path, "w", "GTiff", len(steps), len(steps), 1, dtype="float32", **place) as raster:
        raster.write(z, 1)
    return path


def under(shape, x, y):
    west, south, east, north = shape.bounds
    return (x + X > west) & (x + X < east) & (y + Y > south) & (y + Y < north)
