"""IMGeluid files written out in the tests, independent of the writer."""

from noisemap.model.notes import Notes
from noisemap.register.read.tables import read_tables

BANDS = (63, 125, 250, 500, 1000, 2000, 4000, 8000)


def gml_id(name, version=1, owner="12345678"):
    return f"NL.img.{owner}.{name}.{version}"


def tags(**properties):
    return "".join(f"<{name}>{value}</{name}>" for name, value in properties.items())


def link(name, target, **identity):
    return f'<{name} xlink:href="#{gml_id(target, **identity)}"/>'


def feature(type_name, name, *parts, version=1, owner="12345678", **properties):
    identity = tags(NEN3610ID=tags(namespace="NL.img", lokaalID=f"{owner}.{name}", versie=version))
    body = tags(identificatie=identity) + tags(**properties) + "".join(parts)
    return f'<{type_name} gml:id="{gml_id(name, version, owner)}">{body}</{type_name}>'


def system(dimensions):
    return f'srsName="urn:ogc:def:crs:EPSG::{28992 if dimensions == 2 else 7415}" srsDimension="{dimensions}"'


def _positions(points):
    return " ".join(str(value) for x, y, *z in points for value in (155_000 + x, 463_000 + y, *z))


def point(*xyz):
    return f"<gml:Point {system(len(xyz))}><gml:pos>{_positions([xyz])}</gml:pos></gml:Point>"


def line(*points):
    return f"<gml:LineString {system(len(points[0]))}><gml:posList>{_positions(points)}</gml:posList></gml:LineString>"


def square(size, *z):
    corners = _positions([(x * size, y * size, *z) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))])
    ring = f"<gml:LinearRing><gml:posList>{corners}</gml:posList></gml:LinearRing>"
    return f"<gml:Polygon {system(2 + len(z))}><gml:exterior>{ring}</gml:exterior></gml:Polygon>"


def spectrum(first, step=0, wrapper="WaardePerOctaafband"):
    return tags(**{wrapper: tags(**{f"band{band}Hz": round(first + step * i, 2) for i, band in enumerate(BANDS)})})


def road(name, geometry=None, light=100, **identity):
    """Counts and speeds differ for each category and period, so that a swap shows."""
    traffic = {}
    for quantity, values in (("aantal", (light, 20, 10)), ("snelheid", (80, 70, 60))):
        for less, period in enumerate(("Dag", "Avond", "Nacht")):
            for category, value in zip(("Licht", "Middelzwaar", "Zwaar"), values, strict=True):
                name_in_file = f"{quantity}VerkeersgegevensWeg{period}{category}"
                traffic[name_in_file] = value - less if isinstance(value, int) else value
    geometry = geometry or line((0, 0), (100, 0))
    shared = {"wegdektype": "2L ZOAB", "verkeersgegevens": tags(**traffic)}
    if 'srsDimension="3"' in geometry:
        return feature("WegdeelGPP", name, geluidbronregisterlijn=geometry, plafondcorrectie=1.5, **shared, **identity)
    return feature("WegdeelBGE", name, rijlijn=geometry, **shared, **identity)


def collection(name, *links, source="gemeenteweg", system="BGE", type="vaststelling", **properties):
    parties = tags(bronhouder="12345678", leverancier="12345678")
    stated = {"type": type, "geluidbron": source, "herkomstCollectie": parties, "systematiek": system}
    return feature("Geluidgegevenscollectie", name, *links, **stated, **properties)


def document(*features, version="3.1"):
    members = "".join(f"<gml:featureMember>{text}</gml:featureMember>\n" for text in features)
    return (
        f'<gml:FeatureCollection xmlns="http://www.geluidgegevens.nl/IMGeluid/{version}" '
        'xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:xlink="http://www.w3.org/1999/xlink">\n'
        f"{members}</gml:FeatureCollection>"
    )


def write(folder, *features, name="file.gml", **options):
    (folder / name).write_text(document(*features, **options), encoding="utf-8")
    return folder / name


def read(folder, *features):
    notes = Notes()
    return read_tables([write(folder, *features)], notes), {note.code: note for note in notes}
