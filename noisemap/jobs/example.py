"""The `example` command."""

import shutil
from importlib.resources import files
from pathlib import Path

from noisemap.example_town.town import town_layers
from noisemap.jobs.keywords import Location
from noisemap.model.language import speaking, tr
from noisemap.model.notes import InputError, log
from noisemap.model.settings import checked_language
from noisemap.products.cumulation import table_path
from noisemap.write.geopackage import write_geopackage
from noisemap.write.staging import Staging

PROJECTS = ("project.toml", "delivery.toml")
CUMULATION_TABLE = "cumulation-draft-2019.csv"


def example(folder: Location, *, language: str | None = None) -> Path:
    """Write the example town to `folder` and return its project file. No file that exists is replaced."""
    with speaking(checked_language(language)):
        folder = Path(folder)
        names = [*PROJECTS, "town.gpkg", CUMULATION_TABLE]
        for name in names:
            if (folder / name).exists():
                raise InputError(
                    tr(
                        "{folder}: exists already, and you may have changed it. Choose a new folder.",
                        folder=folder / name,
                    )
                )
        with Staging(folder, names) as staging:
            write_geopackage(staging.new / "town.gpkg", town_layers())
            for name in PROJECTS:
                (staging.new / name).write_bytes(files("noisemap.example_town").joinpath(name).read_bytes())
            shutil.copyfile(table_path("draft-2019"), staging.new / CUMULATION_TABLE)
            staging.commit()
        town = folder / "town.gpkg"
        first = f'noisemap attention-area --roads "{town}" --source gemeentewegen --out "{folder / "area"}"'
        log.info(tr("Wrote the town of Stilhoven. Next: {command}", command=first))
        log.info(tr('All its jobs take a few minutes: noisemap run "{project}"', project=folder / "project.toml"))
        return folder / "project.toml"
