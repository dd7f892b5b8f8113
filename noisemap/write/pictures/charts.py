"""Bar charts of exposure per 5 dB class."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator

from noisemap.products.exposure.classes import ALL_SOURCES, EDGES
from noisemap.write.pictures.paper import DOTS_PER_INCH, MUTED
from noisemap.write.reports.exposure import changed_sources, class_label, decimals_of
from noisemap.write.styles import BLUE, GREY, INK, WHITE
from noisemap.write.words import Words

WIDTH, ROW_HEIGHT, HEADING = 9.9, 2.3, 0.9
COLOURS = {
    "aviation": "#b5179e",
    "roads": "#d9622b",
    "rails": "#0b7a88",
    "industry": "#5b2fb0",
    "wind_turbines": BLUE,
    ALL_SOURCES: GREY,
}
# A chart shows the first of these that was counted.
MEASURES = ("inhabitants", "dwellings", "area_km2")

Bars = Mapping[str, tuple[str, pd.Series]]


def exposure_chart(path: Path, table: pd.DataFrame, words: Words) -> None:
    """The sources side by side."""
    measure = next(name for name in MEASURES if name in table)
    figure, panels = _figure(words.sentence("exposure_chart", measure=words[measure]), 1, 1.3)
    for axes, indicator in zip(panels[0], EDGES, strict=True):
        rows = _reported(table, indicator)
        by_source = rows.groupby("source", sort=False)
        bars = {words[source]: (COLOURS[source], part.set_index("class")[measure]) for source, part in by_source}
        _draw(axes, indicator.capitalize(), bars, measure, words)
    _save(figure, panels[0][0], path)


def change_chart(path: Path, table: pd.DataFrame, words: Words) -> None:
    """Before beside after, a row of panels for each source that changes."""
    measure = next(name for name in MEASURES if f"{name}_change" in table)
    sources = changed_sources(table)["source"].unique()
    figure, panels = _figure(words.sentence("exposure_chart", measure=words[measure]), len(sources), 1)
    for row, source in zip(panels, sources, strict=True):
        for axes, indicator in zip(row, EDGES, strict=True):
            rows = _reported(table[table["source"] == source], indicator).set_index("class")
            bars = {words[run]: (hue, rows[f"{measure}_{run}"]) for run, hue in (("before", GREY), ("after", BLUE))}
            _draw(axes, f"{words[source]}, {indicator.capitalize()}", bars, measure, words)
    _save(figure, panels[0][0], path)


def _reported(table: pd.DataFrame, indicator: str) -> pd.DataFrame:
    return table[(table["indicator"] == indicator) & table["low"].notna()]


def _figure(title: str, rows: int, scale: float) -> tuple[Figure, Sequence[Sequence[Axes]]]:
    figure = Figure(
        figsize=(WIDTH, HEADING + rows * ROW_HEIGHT * scale), layout=ConstrainedLayoutEngine(h_pad=0.1, w_pad=0.1)
    )
    figure.suptitle(title, x=0.01, ha="left", size=14, weight="bold", color=INK)
    return figure, figure.subplots(rows, len(EDGES), squeeze=False, sharey="row").tolist()


def _draw(axes: Axes, title: str, bars: Bars, measure: str, words: Words) -> None:
    width, decimals = 0.84 / len(bars), decimals_of(measure)
    for number, (name, (colour, values)) in enumerate(bars.items()):
        places = np.arange(len(values)) + (number - (len(bars) - 1) / 2) * width
        drawn = axes.bar(places, values, width * 0.92, color=colour, label=name)
        labels = [words.number(value, decimals) if round(value, decimals) else "" for value in values]
        upright = len(bars) * max(map(len, labels)) > 12
        axes.bar_label(drawn, labels, size=7.5, color=INK, padding=2, rotation=90 * upright)
    axes.set_xticks(range(len(values)), [class_label(name, words) for name in values.index])
    axes.set_title(title, loc="left", size=10, weight="bold", color=INK)
    axes.set_ymargin(0.2)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=not decimals))
    axes.yaxis.set_major_formatter(lambda value, _: words.number(value))
    axes.tick_params(labelsize=8.5, colors=MUTED, length=0)
    axes.grid(axis="y", color="#e6e8eb", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["left", "right", "top"]].set_visible(False)
    axes.spines["bottom"].set_color(MUTED)


def _save(figure: Figure, first: Axes, path: Path) -> None:
    for axes in figure.axes:
        # Bars of zero alone would be centred on a scale with negative people.
        if not any(bar.get_height() for bars in axes.containers for bar in bars) and axes.get_ylim()[0] < 0:
            axes.set_ylim(0, 1)
    keys, labels = first.get_legend_handles_labels()
    figure.legend(keys, labels, loc="outside lower center", ncols=len(keys), frameon=False, fontsize=9)
    figure.savefig(path, dpi=DOTS_PER_INCH, facecolor=WHITE, metadata={"Software": "noisemap"})
