"""The kinds of file that are read, and what to do with the others."""

from pathlib import Path

from noisemap.model.language import Phrase, tr
from noisemap.model.notes import InputError
from noisemap.read import gis, tables
from noisemap.read.completeness import check_shapefile, check_xml

RASTER_SUFFIXES = (".tif", ".tiff")
TABLE_SUFFIXES = (*gis.SUFFIXES, *tables.TEXT_SUFFIXES, *tables.EXCEL_SUFFIXES)
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")

_OTHER_KINDS = {
    (*SHAPEFILE_PARTS, ".sbn", ".sbx", ".qix"): Phrase("is only a part of a shapefile. Give the .shp."),
    (".xls", ".xlsb", ".ods"): Phrase("is a kind of spreadsheet that is not read. Save it as .xlsx."),
    (".7z", ".rar", ".gz", ".tar"): Phrase("is a kind of archive that is not read. Unpack it, or make it a .zip."),
    (".qgz", ".qgs", ".qlr", ".qml", ".mxd", ".aprx", ".lyr", ".lyrx"): (
        Phrase("describes a map and holds no data. Give the files of its layers.")
    ),
    RASTER_SUFFIXES: Phrase("is a raster, which can only be the terrain. Give it with --terrain."),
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


def check_format(path: Path, origin: str) -> None:
    """Refuse a file that is of no known kind, or is not what its name says."""
    suffix = path.suffix.lower()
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
    if suffix == ".gml":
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
