"""`noisemap init`: a first project file for the files that a user has."""

import datetime
import json
import os
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from noisemap.jobs.delivery_template import delivery_template
from noisemap.model.kinds import USUAL_KINDS
from noisemap.model.language import Phrase, speaking, tr, tr_count
from noisemap.model.matching import listed
from noisemap.model.notes import InputError, log
from noisemap.model.settings import checked_language
from noisemap.model.terms import term
from noisemap.read.datasets.reading import SCREENS_NOT_READ
from noisemap.read.guesses import known_columns
from noisemap.read.parts import input_layer
from noisemap.read.project import FORMAT
from noisemap.read.sources import SURFACE_MODEL, TERRAIN
from noisemap.read.survey import Finding, Survey, survey
from noisemap.write.staging import staged_file

MISSING = Phrase("# MISSING: ")
WIDTH = 110
# What a column means, and a value to start from. None is ever used until the user removes its #.
EXAMPLES = {
    "speed": (Phrase("km/h"), "50"),
    "surface": (Phrase("wegdek: 1 to 17 or its name; 1 is the referentiewegdek"), "1"),
    "height": (Phrase("m above the ground"), "4"),
    "absorption": (Phrase("0 is hard, 1 is soft"), "0"),
}
TRAFFIC_LINES = {
    "no-distribution": (
        Phrase("the percentage of the daily traffic in one hour of the day, the evening and the night."),
        "hourly = [6.5, 3.5, 1.0]",
    ),
    "no-shares": (Phrase("the percentages of light, medium and heavy vehicles."), "shares = [92, 5, 3]"),
}
EXPLAINED_ERRORS = ("missing-column", "empty-value", "partial-traffic", *TRAFFIC_LINES)


def init(
    *files: str | os.PathLike[str], out: str | os.PathLike[str] = "project.toml", language: str | None = None
) -> Path:
    """Look into `files` and write a commented project with guesses and with what is still missing."""
    with speaking(checked_language(language)):
        project = Path(out)
        if not files:
            raise InputError(tr("There is no input. Name the files to make a project for."))
        if os.path.lexists(project):
            raise InputError(
                tr("{project}: exists already. Remove it, or choose another name with --out.", project=project)
            )
        with staged_file(project, (".toml",)) as target:
            found = survey([Path(file) for file in files])
            lines = list(_project(found, project.absolute().parent))
            target.write_text("\n".join(part for line in lines for part in _wrapped(line)) + "\n", encoding="utf-8")
        _tell_findings(found)
        missing = [line.removeprefix(tr(MISSING)) for line in lines if line.startswith(tr(MISSING))]
        for text in missing:
            log.warning(tr("Missing: {text}", text=text))
        step = tr("Fill in what is marked MISSING") if missing else tr("Check its guesses")
        log.info(tr("Wrote {project}. {step}, then: noisemap run {project}", project=project, step=step))
        return project


def _tell_findings(found: Survey) -> None:
    for finding in found.findings:
        name, features = finding.source.file and finding.source.file.name, _features(finding.features)
        log.info(tr("Found {layer} in {name}: {features}", layer=finding.layer, name=name, features=features))
    for layer, paths in ((TERRAIN, found.terrain), (SURFACE_MODEL, found.surface_models)):
        for path in paths:
            log.info(tr("Found {layer} in {name}", layer=layer, name=path.name))
    for is_loss, text in _unused(found):
        (log.warning if is_loss else log.info)(text)


def _unused(found: Survey) -> Iterator[tuple[bool, str]]:
    """What is not used of each file, and whether that may well be a loss."""
    names = defaultdict(list)
    for path, table in found.unknown:
        names[path].append(table)
    for path, tables in names.items():
        layers = listed([table.name for table in tables], 40)
        if path in found.files:
            yield False, tr("Not used of {file}: {layers}.", file=path.name, layers=layers)
        elif all(table.dataset for table in tables):
            yield False, tr("Not used: {file}. A calculation does not need {layers}.", file=path.name, layers=layers)
        else:
            yield (
                True,
                tr(
                    "Not used: {file}. Neither its name nor its columns say what it is. To use it, add it to the "
                    "project as a layer, such as [layers.roads].",
                    file=path.name,
                ),
            )
    if found.no_data:
        yield False, tr("Not used, as they hold no data: {files}.", files=listed([p.name for p in found.no_data], 40))
    if "screens" not in found.layers:
        notes = (note for finding in found.findings for note in finding.notes)
        yield from ((True, str(note)) for note in notes if note.code == SCREENS_NOT_READ)
    taken = sum(finding.features for finding in found.findings if finding.layer == "buildings")
    for finding in found.passed_over:
        text = tr(
            "Not used: the {count:,} buildings of {file}, as the {taken:,} of a better data set are taken.",
            count=finding.features,
            file=finding.source.file and finding.source.file.name,
            taken=taken,
        )
        yield finding.features > 1.1 * taken, text


def _features(count: int) -> str:
    return tr_count("{count:,} feature", "{count:,} features", count)


def _wrapped(line: str) -> list[str]:
    """A comment stays one, whatever names from the user's files it holds."""
    if not line.startswith("#"):
        return [line]
    printable = "".join(character if character.isprintable() else " " for character in line)
    return (
        [printable]
        if " = " in line[:30] or line.endswith(' = ""')
        else textwrap.wrap(printable, WIDTH, subsequent_indent="#   ")
    )


def _quoted(value: object) -> str:
    return json.dumps(str(value), ensure_ascii=False).replace("\x7f", "\\u007f")


def _path(file: Path | None, folder: Path) -> str:
    assert file
    try:
        relative = Path(os.path.relpath(file.resolve(), folder.resolve()))
    except ValueError:  # on another drive
        relative = file
    return _quoted((file if relative.parts[:2] == ("..", "..") else relative).as_posix())


def _project(found: Survey, folder: Path) -> Iterator[str]:
    yield tr("# A noisemap project. Paths are relative to this file; a line that starts with # is not used.")
    yield tr(
        "# Check each guess. Under MISSING, remove the # of a line and put in your own figures: those are examples."
    )
    yield f"format = {FORMAT}"
    if found.imgeluid:
        yield f"inputs = [{', '.join(_path(file, folder) for file in found.imgeluid)}]"
    counts = Counter(finding.layer for finding in found.findings)
    for finding in found.findings:
        yield from _layer(finding, counts[finding.layer] > 1, folder)
    for file in found.terrain:
        yield from ("", tr("# Guess: ground heights in NAP. Of the AHN take the DTM, which has no buildings or trees."))
        yield from ("[[layers.terrain]]", f"file = {_path(file, folder)}")
    for file in found.surface_models:
        yield from ("", tr("# Guess: a surface model (DSM), for the buildings that have no height."))
        yield from ("[[layers.surface_model]]", f"file = {_path(file, folder)}")
    if found.surface_models and not found.terrain:
        yield from ("", tr(MISSING) + tr("a terrain model (DTM; of the AHN the sheet M_...) beside the surface model."))
        yield from ("# [[layers.terrain]]", '# file = "dtm.tif"')
    if unused := [f"# {text}" for _, text in _unused(found)]:
        yield from ("", *unused)
    if not found.has_sources:
        yield from ("", tr(MISSING) + tr("a source of noise: roads, rails or industry."))
        yield from ("# [layers.roads]", '# file = "roads.gpkg"')
    yield from _jobs(found)


def _layer(finding: Finding, one_of_several: bool, folder: Path) -> Iterator[str]:
    source, table = finding.source, f"layers.{finding.layer}"
    what = finding.preset.description if finding.preset else term(finding.layer)
    yield ""
    yield f"# {tr('Guess: ') if finding.is_guess else ''}{what}; {_features(finding.features)}."
    yield f"[[{table}]]" if one_of_several else f"[{table}]"
    yield f"file = {_path(source.file, folder)}"
    yield from (f"{key} = {_quoted(value)}" for key in ("layer", "preset") if (value := getattr(source, key)))
    codes = {note.code for note in finding.notes}
    if "no-crs" in codes:
        yield tr('crs = "EPSG:28992"  # Guess: the file names no CRS, and its coordinates fit RD New.')
    for name, (value, *_) in source.where.items():
        key = name if name.isascii() and name.isalnum() else _quoted(name)
        yield tr(
            "where = {{ {key} = {value} }}  # Guess: only the roads of the most common kind of authority.",
            key=key,
            value=_quoted(value),
        )
    if (not finding.preset or source.columns) and ("z-unused" in codes or finding.layer in ("buildings", "screens")):
        yield tr('# heights = "nap"  # if its heights or z values are NAP, and not metres above the ground')
    for note in finding.notes:
        if note.severity == "error" and note.code not in EXPLAINED_ERRORS:
            yield f"{MISSING}{note}"
    for join in source.join:
        yield from ("", tr("# Guess: this table has a row for most features."), f"[[{table}.join]]")
        yield f"file = {_path(join.file, folder)}"
        yield from (f"{key} = {_quoted(value)}" for key, value in join if value and key != "file")
    if lines := list(_columns(finding)):
        yield from ("", tr("[{table}.columns]  # our name = yours", table=table), *lines)
    if lines := list(_values(finding)):
        yield from ("", tr("[{table}.values]  # for absent columns and empty cells", table=table), *lines)
    if finding.unknown_surfaces:
        yield from ("", f"[{table}.codes.surface]")
        yield tr(MISSING) + tr("which of the surfaces 1 to 17 each of these is; noisemap check lists them.")
        yield from (f'# {_quoted(name)} = ""' for name in finding.unknown_surfaces[:100])
    if asked := [entry for code, entry in TRAFFIC_LINES.items() if code in codes]:
        yield from ("", f"[{table}.traffic]")
        for meaning, line in asked:
            yield from (f"{MISSING}{meaning}", f"# {line}")


def _columns(finding: Finding) -> Iterator[str]:
    source = finding.source
    if finding.preset and not source.columns:
        return
    known = known_columns(finding.names, input_layer(finding.layer))
    free = [name for name in finding.names if name not in (*known.values(), *source.columns.values())]
    yield from (
        tr("{ours} = {name}  # Guess, from its name.", ours=ours, name=_quoted(name))
        for ours, name in source.columns.items()
    )
    absent = [name for name in finding.empty if name not in known and name not in source.columns]
    if unexplained := [name for name in absent if name not in EXAMPLES]:
        traffic = tr(" (vehicles per hour), or else daily (vehicles per day)") if finding.layer == "roads" else ""
        yield tr(
            "{missing}columns of the {layer} for {unexplained}{traffic}.",
            missing=MISSING,
            layer=finding.layer,
            unexplained=", ".join(unexplained),
            traffic=traffic,
        )
    if free and (absent or source.columns):
        yield tr("# Your other columns: {free}.", free=listed(free, 60))
    yield from (f'# {name} = ""' for name in absent if free or name in unexplained)


def _values(finding: Finding) -> Iterator[str]:
    for name, count in finding.empty.items():
        if name in EXAMPLES:
            meaning, example = EXAMPLES[name]
            yield from (
                tr(
                    "{missing}{name} of the {layer}, for {count} ({meaning}).",
                    missing=MISSING,
                    name=name,
                    layer=finding.layer,
                    count=_features(count),
                    meaning=meaning,
                ),
                f"# {name} = {example}",
            )
    for note in finding.notes:
        if note.code == "partial-traffic":
            yield tr(
                "{missing}{column} of the roads, for {count} with other traffic.",
                missing=MISSING,
                column=note.column,
                count=_features(len(note.features)),
            )
            yield f"# {note.column} = 0"


def _jobs(found: Survey) -> Iterator[str]:
    layers = found.layers
    kind = found.kind or next((kind for layer, kind in USUAL_KINDS.items() if layer in layers), None)
    jobs, year = {}, datetime.date.today().year - 1
    if kind:
        yield from (
            "",
            "[settings]",
            tr("source = {kind}  # Guess: the kind of source (geluidbronsoort).", kind=_quoted(kind)),
            "# " + tr("For the report: remove the # and fill in."),
            *(f'# {name} = ""' for name in ("authority", "author", "reference")),
            f"# year = {year}",
        )
    if kind or found.imgeluid:
        jobs["attention-area"] = "results/attention-area"
    if "buildings" in layers or not jobs:
        jobs["map"] = "results/map"
    if "plan" in layers:
        jobs["assess"] = "results/plan"
    if "receivers" in layers:
        jobs["levels"] = "results/levels.csv"
    for command, out in jobs.items():
        yield from ("", "[[jobs]]", f'command = "{command}"', f'out = "{out}"')
        if command == "map":
            yield tr("spacing = 10  # m between grid points; take 2 to 5 for a few streets")
    if kind:
        yield from delivery_template(kind, year)
