"""What lets people read a result: its report, its workbook and its QGIS project."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd

from noisemap.jobs.job import Job
from noisemap.model.kinds import Kind
from noisemap.model.language import tr
from noisemap.model.model import SOURCE_LAYERS, Model
from noisemap.model.notes import Notes
from noisemap.model.version import __version__
from noisemap.products.kept_sources import with_needs
from noisemap.products.kind_sources import with_sources_of

if TYPE_CHECKING:
    from noisemap.write.report import Report

# To name among a job's outputs. Beside a file such as base.gpkg they are base.report.html and base.tables.xlsx.
REPORT_FILES = ("report.html", "tables.xlsx")


def present_report(job: Job, report: "Report", record: Mapping[str, Any]) -> None:
    from noisemap.write.report import workbook_tables, write_report
    from noisemap.write.workbook import write_workbook

    page, workbook = map(job.beside, REPORT_FILES)
    write_report(page, report, record)
    write_workbook(workbook, workbook_tables(report, record))


def present_project(job: Job, geopackage: Path, answer: Sequence[str], title: str, subtitle: str = "") -> None:
    """A project of the job's GeoPackage and GeoTIFFs, which shows the layers and files `answer`, the first on top.

    It comes before the record, as it may add a note. An output that is no GeoPackage gets no project.
    """
    if geopackage.suffix.lower() != ".gpkg":
        return
    from noisemap.write.qgis_project import Background, is_users_own, write_qgis_project

    assert job.model, "load comes first"
    stem = geopackage.stem.removesuffix(".contents")
    name = f"{stem}.qgz"
    while is_users_own(job.folder / name):
        name = f"{name.removesuffix('.qgz')}.new.qgz"
    if name != f"{stem}.qgz":
        text = tr("Was saved in QGIS and is kept. The new project is {name}.", name=name)
        job.model.notes.add("info", "project-kept", text, origin=f"{stem}.qgz")
    settings, background = job.settings, None
    if settings.background:
        from noisemap.read.background import background_crs

        background = Background(
            _link(settings.background, job.folder), background_crs(settings.background, job.model.crs)
        )
    credits = [settings.authority, settings.author, settings.reference, f"noisemap {__version__}", job.model.crs.name]
    files = [geopackage, *sorted(geopackage.parent.glob("*.tif"))]
    texts = (title, subtitle, "  ·  ".join(filter(None, credits)))
    write_qgis_project(geopackage.with_name(name), files, answer, job.model.crs, texts, background)


def sources_of(model: Model, kind: Kind) -> dict[str, gpd.GeoDataFrame]:
    """The layers to keep with a result that was computed from this kind of source."""
    own = with_sources_of(replace(model, notes=Notes()), kind)
    return with_needs({name: own[name] for name in (*SOURCE_LAYERS, "screens", "sites") if name in own}, own)


def _link(file: Path, folder: Path) -> str:
    try:
        return "./" + Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()
