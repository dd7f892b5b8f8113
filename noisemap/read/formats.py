"""The kinds of file that are read, and what to do with the others."""

import re
from pathlib import Path

from noisemap.model.language import Phrase, tr
from noisemap.model.notes import InputError
from noisemap.read import cityjson, gis, kadaster_gml, tables
from noisemap.read.completeness import check_shapefile, check_xml

RASTER_SUFFIXES = (".tif", ".tiff")
ARCHIVE_SUFFIXES = (".zip", ".gz")
CITYJSON = ".jsonl"
TABLE_SUFFIXES = (*gis.SUFFIXES, ".xml", CITYJSON, *tables.TEXT_SUFFIXES, *tables.EXCEL_SUFFIXES)
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")

_INDEXES = (".sbn", ".sbx", ".qix")
_MAPS = (".qgz", ".qgs", ".qlr", ".qml", ".mxd", ".aprx", ".lyr", ".lyrx")
_OTHER_KINDS = {
    (*SHAPEFILE_PARTS, *_INDEXES): Phrase("is only a part of a shapefile. Give the .shp."),
    (".xls", ".xlsb", ".ods"): Phrase("is a kind of spreadsheet that is not read. Save it as .xlsx."),
    (".7z", ".rar", ".tar"): Phrase("is a kind of archive that is not read. Unpack it, or make it a .zip."),
    _MAPS: Phrase("describes a map and holds no data. Give the files of its layers."),
    RASTER_SUFFIXES: Phrase("is a raster. Give it with --terrain or --surface-model."),
    (".asc", ".img", ".vrt", ".laz", ".las", ".xyz"): Phrase(
        "is not read. Give terrain as a GeoTIFF of ground heights."
    ),
}
_SQLITE = b"SQLite format 3"
_SIGNATURES = {".gpkg": _SQLITE, ".sqlite": _SQLITE, ".fgb": b"fgb", ".shp": b"\0\0\x27\x0a"}
_STAND_INS = {
    (b"<!doctype html", b"<html"): Phrase("is a web page, as a failed download leaves. Download it again."),
    (b"version https://git-lfs",): Phrase("only points to a file in Git LFS. Fetch that with git lfs pull."),
}
# GDAL goes by content, not by name, and would follow these to other files and to servers.
_REFERENCES = (b"<ogrvrtdatasource", b"<ogrwfsdatasource", b"wfs_capabilities", b"gdal_streamed_alg")
START = 2**16
# Browsers and servers give downloads any of these endings, so what is in them decides.
_UNRELIABLE = (*ARCHIVE_SUFFIXES, *gis.GEOJSON, CITYJSON, ".gml", ".xml", ".gpkg", ".txt")
# These would pass for the GML or the archive that they are made of.
_BESIDE_DATA = (".xsd", ".gfs", ".docx", ".pptx", ".odt", ".qgd", ".ovr")
_MAGIC = {b"PK\3\4": ".zip", b"\x1f\x8b": ".gz", _SQLITE: ".gpkg", b"II*\0": ".tif", b"II+\0": ".tif", b"MM\0*": ".tif"}
_AHN_SHEET = r"5?_?\d\d[a-z][nz][12]"


def start_of(path: Path) -> bytes:
    """Nothing if it cannot be read, which `check_format` reports."""
    try:
        with path.open("rb") as stream:
            return stream.read(START)
    except OSError:
        return b""


def kind_of(path: Path) -> str:
    """The ending that the file ought to have. That of CityJSON is CITYJSON, whether it is a sequence or not."""
    suffix = path.suffix.lower()
    is_known = suffix in TABLE_SUFFIXES or any(suffix in suffixes for suffixes in _OTHER_KINDS)
    if is_known and suffix not in _UNRELIABLE:
        return suffix
    if suffix in _BESIDE_DATA:
        return suffix
    start = start_of(path)
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe\x1e \t\r\n")
    if kind := next((kind for magic, kind in _MAGIC.items() if start.startswith(magic)), None):
        return kind
    if text.startswith(b"<"):
        has_features = b"opengis.net/gml" in text and re.search(rb"FeatureCollection|[eE]atureMember|CityModel", text)
        return ".gml" if has_features or kadaster_gml.dataset_of(start) else suffix
    if text.startswith(b"{"):
        if cityjson.is_cityjson(text):
            return CITYJSON
        return ".geojson" if suffix not in gis.GEOJSON and b'"Feature' in text else suffix
    return suffix


def is_named_surface_model(name: str) -> bool:
    """The AHN calls its sheets R_37EN1 (raw) and M_37EN1 (maaiveld), and its services dsm and dtm."""
    pattern = rf"(?<![a-z])(?:dsm(?![a-z])|r{_AHN_SHEET})|oppervlaktemodel"
    return bool(re.search(pattern, name.lower().rpartition("/")[2]))


def is_named_heights(name: str) -> bool:
    pattern = rf"(?<![a-z])(?:(?:dtm|dem|ahn)(?![a-z])|m{_AHN_SHEET})|terrain|terrein|maaiveld"
    return is_named_surface_model(name) or bool(re.search(pattern, name.lower()))


def is_data(path: Path) -> bool:
    """Whether it is of a kind that is read, or could be after a conversion. XML that is no GML is metadata."""
    kind = kind_of(path)
    is_known = kind in (*TABLE_SUFFIXES, *ARCHIVE_SUFFIXES) or any(kind in suffixes for suffixes in _OTHER_KINDS)
    return is_known and kind not in (*_INDEXES, *_MAPS, ".xml")


def check_format(path: Path, origin: str) -> None:
    """Refuse a file that is of no known kind, or is not what its name says."""
    suffix = kind_of(path)
    if suffix not in TABLE_SUFFIXES:
        unknown = tr(
            "is not a known kind of file ({table_suffixes} .zip). Export it from QGIS as a GeoPackage.",
            table_suffixes=" ".join(TABLE_SUFFIXES),
        )
        raise InputError(f"{origin}: {next((text for of, text in _OTHER_KINDS.items() if suffix in of), unknown)}")
    try:
        if not path.is_dir():
            _check_content(path, suffix, origin)
    except OSError as error:
        raise InputError(
            tr(
                "{origin}: cannot be read ({strerror}). Check your rights, or close it.",
                origin=origin,
                strerror=error.strerror,
            )
        ) from None


def _check_content(path: Path, suffix: str, origin: str) -> None:
    with path.open("rb") as stream:
        start = stream.read(4096)
    if re.search(rb"<(?:\w+:)?(?:Service)?ExceptionReport", start):
        raise InputError(tr("{origin}: is a web service's error message, not data. Download it again.", origin=origin))
    for marks, text in _STAND_INS.items():
        if start.lower().lstrip().startswith(marks):
            raise InputError(f"{origin}: {text}")
    if suffix in gis.SUFFIXES and any(mark in start.lower() for mark in _REFERENCES):
        raise InputError(
            tr("{origin}: refers to data elsewhere. Export the layer from QGIS as a GeoPackage.", origin=origin)
        )
    if not start.startswith(_SIGNATURES.get(suffix, b"")):
        raise InputError(
            tr(
                "{origin}: is damaged, or is not a {suffix} file. Copy or export it again.",
                origin=origin,
                suffix=suffix,
            )
        )
    if suffix == ".xml":
        raise InputError(
            tr("{origin}: is no GML, and no extract of the BAG. Give the file with the data.", origin=origin)
        )
    if suffix == ".gml" and not kadaster_gml.dataset_of(start_of(path)):
        check_xml(path, origin)
    if suffix in (".shp", ".dbf"):
        parts = {part.suffix.lower(): part for part in (path, *shapefile_parts(path))}
        if suffix == ".shp" and (absent := [part for part in (".shx", ".dbf") if part not in parts]):
            raise InputError(
                tr(
                    "{origin}: lacks its {absent}. Copy all files named {stem}.* along.",
                    origin=origin,
                    absent=tr(" and ").join(absent),
                    stem=path.stem,
                )
            )
        check_shapefile(parts, origin)


def shapefile_parts(path: Path) -> list[Path]:
    if path.suffix.lower() != ".shp":
        return []
    spellings = [[path.with_suffix(suffix), path.with_suffix(suffix.upper())] for suffix in SHAPEFILE_PARTS[1:]]
    return [part for pair in spellings for part in [file for file in pair if file.is_file()][:1]]
