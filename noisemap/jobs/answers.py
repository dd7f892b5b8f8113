"""What a command found, in a few sentences. To give a new command its answer, add a function to `_ANSWERS`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from noisemap.model.kinds import KINDS
from noisemap.model.language import number, tr, tr_count
from noisemap.model.model import SOURCE_LAYERS
from noisemap.model.terms import term
from noisemap.products.result import Result
from noisemap.write.words import Words

SOURCES_SHOWN = 10


@dataclass(frozen=True)
class Answer:
    """The last log record of a command has this as its attribute `answer`."""

    findings: Sequence[str]
    outputs: Sequence[str]

    def __str__(self) -> str:
        return "\n".join([*self.findings, *self.outputs])


def answer(command: str, result: Result | None, files: Sequence[Path]) -> Answer:
    findings = list(_ANSWERS.get(command, _figures)(result)) if result else []
    return Answer(findings, list(_outputs(command, files)) if files else [])


def _outputs(command: str, files: Sequence[Path]) -> Iterator[str]:
    names = ", ".join(file.name for file in files if file.suffix != ".qml")
    yield tr("Wrote {names} in {folder}.", names=names, folder=files[0].parent.resolve())
    # The first file of each type is the main one.
    main = {file.suffix.lower(): file.name for file in reversed(files)}
    report, layers = main.get(".html"), main.get(".qgz") or main.get(".gpkg")
    if command == "deliver":
        yield tr("Next: check the delivery, and hand in {file} at the national register (CVGG).", file=main[".zip"])
    elif report and layers:
        yield tr("Next: read {report}, and open {layers} in QGIS.", report=report, layers=layers)
    elif report:
        yield tr("Next: read {report}.", report=report)
    elif layers:
        yield tr("Next: open {layers} in QGIS.", layers=layers)
    elif command == "levels":
        yield tr("Next: noisemap explain with --at X,Y,HEIGHT shows what makes up a level.")


def _figures(result: Result) -> Iterator[str]:
    words = Words()
    for key, value in result.figures.items():
        if key in words and isinstance(value, int | float):
            yield f"{words[key]}: {words.number(value)}"


def _attention_area(result: Result) -> Iterator[str]:
    kind, area = KINDS[result.settings["source"]], result.figures["area_km2"]
    values = {"source": Words().known(kind.name), "value": kind.standard_value}
    if not area:
        yield tr("The {source} have no attention area: Lden is nowhere above {value:g} dB.", **values)
        return
    yield tr(
        "The attention area of the {source} covers {area:,.3f} km² ({hectares:,.1f} ha). "
        "There Lden can exceed the standard value of {value:g} dB.",
        area=area,
        hectares=100 * area,
        **values,
    )


def _map(result: Result) -> Iterator[str]:
    figures, words = result.figures, Words()
    yield tr("The noise map is computed from {points:,} points.", points=figures.get("points", 0))
    if figures.get("buildings") and "buildings_above_standard" in figures:
        yield tr_count(
            "{count:,} of the {buildings:,} buildings is above the standard value.",
            "{count:,} of the {buildings:,} buildings are above the standard value.",
            figures["buildings_above_standard"],
            buildings=figures["buildings"],
        )
    for key, count in figures.items():
        if key.startswith("buildings_above_limit"):
            yield f"{words[key]}: {words.number(count)}."
    if figures.get("inhabitants"):
        yield tr("The exposure of {inhabitants:,.0f} inhabitants is counted.", inhabitants=figures["inhabitants"])


def _range(rows: pd.DataFrame) -> Iterator[str]:
    levels = rows[rows["lden"].notna()]
    if len(levels) == 1:
        yield tr("Lden is {level:.1f} dB.", level=levels["lden"].iloc[0])
    elif len(levels):
        yield tr(
            "Lden runs from {low:.1f} to {high:.1f} dB, and is highest at {name}.",
            low=levels["lden"].min(),
            high=levels["lden"].max(),
            name=str(levels["id"].iloc[levels["lden"].argmax()]),
        )
    if without := len(rows) - len(levels):
        yield tr_count("{count:,} point has no level.", "{count:,} points have no level.", without)


def _statuses(rows: pd.DataFrame) -> Iterator[str]:
    if "status" in rows:
        words = Words()
        counts = [f"{words[status]}: {words.number(n)}." for status, n in rows["status"].value_counts().items()]
        yield from filter(None, [" ".join(counts)])


def _levels(result: Result) -> Iterator[str]:
    rows = result.layers["levels"]
    yield tr_count("{count:,} receiver is computed.", "{count:,} receivers are computed.", len(rows))
    yield from _range(rows)


def _reference_points(result: Result) -> Iterator[str]:
    rows = result.layers["reference_points"]
    yield tr_count("{count:,} reference point is computed.", "{count:,} reference points are computed.", len(rows))
    yield from _range(rows)
    yield from _statuses(rows)


def _emission(result: Result) -> Iterator[str]:
    if "monitoring" in result.layers:
        rows = result.layers["monitoring"]
        yield tr_count(
            "{count:,} section is compared with its base emission.",
            "{count:,} sections are compared with their base emission.",
            int(rows["status"].isin(["within", "exceeded"]).sum()),
        )
        yield from _statuses(rows)
        return
    yield tr_count(
        "The emission of {count:,} section is computed. Above the threshold for a base emission: {above:,}.",
        "The emission of {count:,} sections is computed. Above the threshold for a base emission: {above:,}.",
        result.figures["sections"],
        above=result.figures["sections_above_threshold"],
    )


def _deliver(result: Result) -> Iterator[str]:
    yield tr(
        "The delivery holds {objects:,} objects, and breaks none of the register's rules that noisemap checks.",
        objects=sum(result.figures["objects"].values()),
    )
    if "area_km2" in result.figures:
        yield from _attention_area(result)
    for rows in result.layers.values():
        yield from _statuses(rows)


def _explain(result: Result) -> Iterator[str]:
    layers = {**result.layers, **result.tables}
    receiver, shares = layers["receiver"].iloc[0], layers["shares"]
    names = [name for name in ("lden", "lday", "levening", "lnight") if pd.notna(receiver[name])]
    if levels := ", ".join(f"{name.capitalize()} {number(receiver[name], '.1f')}" for name in names):
        paths = len(layers["paths"])
        yield tr_count("{levels} dB, over {count:,} path.", "{levels} dB, over {count:,} paths.", paths, levels=levels)
    else:
        yield tr("There is no level here.")
    kinds = [name for name in SOURCE_LAYERS if pd.notna(receiver.get(f"lden_{name}"))]
    if parts := [f"{term(name.replace('_', ' '))} {number(receiver[f'lden_{name}'], '.1f')}" for name in kinds]:
        yield tr("Lden of {parts} dB.", parts=", ".join(parts))
    if pd.notna(receiver.get("lcum")):
        yield tr("Cumulated by annoyance: {level:.1f} dB.", level=receiver["lcum"])
    for row in shares.head(SOURCES_SHOWN).itertuples():
        yield f"  {number(row.share, '5.1f')}%  {number(row.lden, '5.1f')} dB  {row.source}"
    if len(rest := shares["share"].iloc[SOURCES_SHOWN:]):
        others = tr_count("{count:,} other source", "{count:,} other sources", len(rest))
        yield f"  {number(rest.sum(), '5.1f')}%            {others}"


def _compare(result: Result) -> Iterator[str]:
    totals, words = result.tables["totals_change"], Words()
    changed = totals[totals["change"].abs() > 1e-9]
    width = max((len(words[quantity]) for quantity in changed["quantity"]), default=0)
    for source, rows in changed.groupby("source", sort=False):
        yield f"{words[source]:<{width + 2}}{tr('before'):>11}{tr('after'):>11}{tr('change'):>11}"
        for row in rows.itertuples():
            form = f"11,.{1 if row.quantity.startswith(('inhabitants', 'highly')) else 3}f"
            values = number(row.before, form) + number(row.after, form) + number(row.change, f"+{form}")
            yield f"  {words[row.quantity]:<{width}}{values}"
    if changed.empty:
        yield tr("The totals of exposure are the same in both maps.")


def _measured(result: Result) -> Iterator[str]:
    from noisemap.write.measured import findings

    return findings(result.tables)


def _assess(result: Result) -> Iterator[str]:
    from noisemap.write.reports.plan import plan_findings

    return plan_findings(result)


def _measures(result: Result) -> Iterator[str]:
    from noisemap.write.reports.measures import measures_findings

    return measures_findings(result)


_ANSWERS: dict[str, Callable[[Result], Iterator[str]]] = {
    "attention-area": _attention_area,
    "map": _map,
    "assess": _assess,
    "measures": _measures,
    "levels": _levels,
    "reference-points": _reference_points,
    "emission": _emission,
    "deliver": _deliver,
    "explain": _explain,
    "compare": _compare,
    "source-power": _measured,
    "measured": _measured,
}
