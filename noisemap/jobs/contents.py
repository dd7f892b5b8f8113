"""What `describe FILE` tells: of a project what it will do, and of a layer of roads what it has and lacks."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from noisemap.model.acoustics import PERIODS
from noisemap.model.language import Phrase, tr
from noisemap.model.layers import FLOWS, MAIN_CATEGORIES
from noisemap.model.notes import InputError
from noisemap.read.project import Project, read_project
from noisemap.read.project_language import is_project

HOURLY = tuple(f"hourly_{period}" for period in PERIODS)
SHARES = tuple(f"share_{category}" for category in MAIN_CATEGORIES)
# In the order in which the reader prefers them. The first column of each tells that a layer has this form.
TRAFFIC_FORMS = {
    Phrase("Vehicles per hour, by category and period"): tuple(FLOWS),
    Phrase("Vehicles per day, by category"): (*(f"{category}_daily" for category in MAIN_CATEGORIES), *HOURLY),
    Phrase("Vehicles per day, all together"): ("daily", *SHARES, *HOURLY),
}
USUAL = ("speed", "surface", "id", "name")
# Values to start from. They are no norms, and are used only when the user takes them.
EXAMPLE_VALUES = dict(zip(("speed", "surface", *HOURLY, *SHARES), (50, 1, 6.5, 3.5, 1, 92, 5, 3), strict=True))


def contents(files: Sequence[Path]) -> dict[str, Any]:
    projects = [_project(read_project(file)) for file in files if is_project(file)]
    data = [file for file in files if not is_project(file)]
    return {"projects": projects, "roads": _roads(data) if data else None}


def _project(project: Project) -> dict[str, Any]:
    settings = [project.settings, *(job.settings for job in project.jobs)]
    return {
        "file": str(project.path),
        "outputs": [str(job.out) for job in project.jobs if job.out],
        "schedulers": sorted({table["scheduler"] for table in settings if table.get("scheduler")}),
    }


def _roads(files: Sequence[Path]) -> dict[str, Any]:
    from noisemap.read.guesses import known_columns
    from noisemap.read.parts import input_layer
    from noisemap.read.survey import ROAD_AUTHORITIES, survey

    found = survey(files)
    roads = next((finding for finding in found.findings if finding.layer == "roads"), None)
    if roads is None:
        raise InputError(tr("{file}: holds no roads. Choose a layer of lines.", file=files[0].name))
    known = known_columns(roads.names, input_layer("roads"))
    known |= roads.preset.mapping(roads.names) if roads.preset else {}
    present = known | roads.source.columns
    forms = [[name for name in names if not _is_covered(name, present)] for names in TRAFFIC_FORMS.values()]
    gaps = {note.column: len(note.features) for note in roads.notes if note.code == "partial-traffic"}
    return {
        "features": roads.features,
        "preset": format(roads.preset.description) if roads.preset else None,
        "kind": found.kind,
        "where": {kind: dict.fromkeys(roads.source.where, code) for code, kind in ROAD_AUTHORITIES.items()},
        "known": known,
        "guessed": roads.source.columns,
        "empty": {name: count for name, count in roads.empty.items() if name not in FLOWS} | gaps,
        "usual": USUAL,
        "forms": [{"title": tr(title), "columns": names} for title, names in zip(TRAFFIC_FORMS, forms, strict=True)],
        "form": next((number for number, names in enumerate(forms) if names[0] in present), len(forms) - 1),
        "examples": dict.fromkeys(gaps, 0) | EXAMPLE_VALUES,
    }


def _is_covered(name: str, present: dict[str, str]) -> bool:
    """share_lv is not needed beside share_lv_day, nor hourly_day beside hourly_lv_day."""
    if name in SHARES:
        return name not in present and all(f"{name}_{period}" in present for period in PERIODS)
    finer = (name.replace("_", f"_{category}_") for category in MAIN_CATEGORIES)
    return name in HOURLY and name not in present and all(column in present for column in finer)
