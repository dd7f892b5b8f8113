"""The report of measurements: the results, and a sheet for each item with its working and its conditions."""

import re
from collections.abc import Mapping

import pandas as pd

from noisemap.model.language import Phrase, current_language, tr
from noisemap.model.measured_tables import MEASURED, SURVEY
from noisemap.write.listings import Listing, Table, shown
from noisemap.write.measured import findings
from noisemap.write.report import Report, Section
from noisemap.write.words import Words

# For each kind its title, and the rule that it follows.
KINDS = {
    "survey": (Phrase("Sound power from measurements"), "law_measured_industry"),
    "turbine": (Phrase("The sound power of a wind turbine"), "law_measured_turbine"),
    "level": (Phrase("Measured levels at receivers"), "law_measured_industry"),
    "transfer": (Phrase("Levels at receivers by method I"), "law_measured_industry"),
    "comparison": (Phrase("Measured and computed levels"), "law_measured_industry"),
    "lden": (Phrase("Measured Lden"), "law_measured_road"),
    "surface": (Phrase("The correction of a road surface"), "law_measured_road"),
    "bridge": (Phrase("The surcharge of a steel bridge"), "law_measured_rail"),
    "shooting": (Phrase("The noise of an indoor shooting range"), "law_measured_shooting"),
    "screen": (Phrase("The ratings of a rail screen"), "law_measured_rail"),
}
_ON_SHEETS = ("given", "working", "conditions")


def measured_report(kind: str, tables: Mapping[str, pd.DataFrame]) -> Report:
    title, rule = KINDS["turbine" if "power_curves" in tables else kind]
    words, given = Words(), tables["given"]
    if kind == "lden" and (given["value"][given["column"] == "source"] == "rail").any():
        rule = "law_measured_rail"
    results = [name for name in tables if name not in (*_ON_SHEETS, "hours")]
    return Report(
        tr(title),
        list(findings(tables)),
        [rule],
        tables=[_for_the_page(words[name], tables[name]) for name in results],
        sections=[_sheet(name, tables) for name in tables["working"]["id"].unique()],
        workbook=[Listing(words[name], table) for name, table in tables.items()],
    )


def _for_the_page(title: str, rows: pd.DataFrame) -> Table:
    """Bands are headed by their frequency alone, and a few long rows stand on end."""
    if "lwa" in rows:
        rows = rows.filter(regex=r"^(id|curve|method|wind_speed|lw_\d+|lwa|directivity)$")
    table = Listing(title, rows.round(1).rename(columns=lambda name: _band(name) or name)).printed()
    if len(table.rows) > 4 or len(table.headings) <= 8:
        return table
    headings, *cells = map(list, zip(table.headings, *table.rows, strict=True))
    return Table(title, headings, cells)


def _band(name: str) -> str:
    ending = name.rpartition("_")[2]
    return f"{shown(31.5 if ending == '31' else ending)} Hz" if ending.isdigit() and ending != "95" else ""


def _sheet(name: str, tables: Mapping[str, pd.DataFrame]) -> Section:
    given, working, conditions = (rows[rows["id"] == name] for rows in map(tables.__getitem__, _ON_SHEETS))
    words, numbers = Words(), working.drop(columns=["id", "quantity", "formula"]).dropna(axis=1, how="all")
    decimals = 2 if len(numbers.columns) == 1 else 1
    cells = (numbers.round(decimals) + 0.0).map(lambda value: "" if pd.isna(value) else shown(value, decimals))
    steps = pd.concat([working[["quantity", "formula"]], cells], axis=1).to_numpy().tolist()
    headings = [tr("Quantity"), tr("Formula"), *(_band(column) or tr("Value") for column in numbers)]
    checks = [[row.condition, _named(row.values), words[row.status]] for row in conditions.itertuples()]
    return Section(
        tr("Sheet {name}", name=name),
        _named("; ".join(given["column"] + " = " + given["value"])),
        tables=[
            Table(words["working"], headings, steps, [False, False, *[True] * len(numbers.columns)]),
            Table(words["conditions"], [tr("Condition"), tr("Values"), tr("Status")], checks, [False] * 3),
        ],
    )


def _named(values: str) -> str:
    """Text such as 'distance = 5' with the Dutch names of the columns, in a Dutch report."""
    if current_language() != "nl":
        return values
    dutch = {own.name: own.aliases[0] for table in (*MEASURED.values(), SURVEY) for own in table.columns if own.aliases}
    return re.sub(r"\w+(?= = )", lambda name: dutch.get(name[0], name[0]), values)
