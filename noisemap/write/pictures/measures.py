"""A cluster's screen in plan and elevation, and the front of points against reduction."""

from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.write.column_titles import column_title
from noisemap.write.pictures.charts import WIDTH
from noisemap.write.pictures.paper import DOTS_PER_INCH, MUTED
from noisemap.write.styles import BLUE, DWELLING_SYMBOLS, GREEN, INK, PLAIN, RED, SCREEN_SYMBOLS, WHITE
from noisemap.write.words import Words

GRID = "#e6e8eb"
# The front is shown up to this many times the budget, or as far as the listed variants need.
BEYOND_THE_BUDGET = 1.6


def screen_picture(path: Path, layers: Mapping[str, gpd.GeoDataFrame], title: str) -> None:
    """Both views as seen from the source. `layers` hold one cluster's rows."""
    words, dwellings, screens = Words(), layers["dwellings"], layers["screens"]
    line = _places(layers["screen_lines"].geometry.iloc[0])
    middle = shapely.multipoints(dwellings.geometry.to_numpy()).centroid
    away = np.diff(_places(shapely.shortest_line(layers["screen_lines"].geometry.iloc[0], middle)))[0]
    start, end = line[[0, -1]] if (away / (line[-1] - line[0])).imag > 0 else line[[-1, 0]]

    def turned(shape: object) -> Array:
        places = (_places(shape) - start) * abs(end - start) / (end - start)
        return np.column_stack((places.real, places.imag))

    def parts(name: str) -> list[Array]:
        shapes = shapely.get_parts(layers[name].geometry.to_numpy()) if name in layers else []
        return [turned(getattr(shape, "exterior", shape)) for shape in shapes]

    seen = np.vstack(
        [turned(dwellings.geometry.to_numpy()), *parts("screens"), *parts("source_measures"), *parts("buildings")]
    )
    low, high = np.minimum(seen.min(axis=0), (np.inf, -25)) - 20, seen.max(axis=0) + 20
    tall = float(np.clip((WIDTH - 0.8) * (high - low)[1] / (high - low)[0], 1.6, 5.0))
    half = max((high - low)[0], (high - low)[1] * (WIDTH - 0.8) / tall) / 2
    figure = _figure(title, tall + 3.9)
    plan, elevation = figure.subplots(2, 1, height_ratios=(tall, 2.0), sharex=True)

    for name, fill in (("existing_buildings", "#ececea"), ("buildings", PLAIN["buildings"].colour)):
        plan.add_collection(PolyCollection(parts(name), fc=fill, ec=MUTED, lw=0.25))
    keys = {}
    for name, width in (("source_measures", 4.0), ("roads", 0.8), ("rails", 0.8), ("other_screens", 1.5)):
        if name in layers:
            plan.add_collection(LineCollection(parts(name), color=PLAIN[name].colour, lw=width, alpha=0.6))
            keys[words[name]] = Line2D([], [], color=PLAIN[name].colour, lw=width, alpha=0.6)
    for shape in parts("source_measures"):
        elevation.plot(shape[:, 0], np.zeros(len(shape)), color=PLAIN["source_measures"].colour, lw=4, zorder=3)
    for state, symbol in SCREEN_SYMBOLS.items():
        own = screens[screens["state"] == state].dissolve("height_above_source", as_index=False)
        own = own.set_geometry(own.line_merge()).explode()
        for shape, height in zip(map(turned, own.geometry), own["height_above_source"], strict=True):
            plan.plot(*shape.T, color=symbol.colour, lw=2.5, solid_capstyle="butt")
            left, right = shape[:, 0].min(), shape[:, 0].max()
            elevation.fill_between([left, right], height, fc=symbol.colour, alpha=0.4, lw=0)
            elevation.plot([left, right], [height, height], color=symbol.colour, lw=1.5, solid_capstyle="butt")
            if right - left > half / 6 and (state == "new" or len(screens) == 1):
                length = round(shapely.LineString(shape).length)
                size = f"{words.number(length)} × {words.number(round(height, 1))} m"
                elevation.text((left + right) / 2, 0.2, size, ha="center", va="bottom", size=8, color=INK, zorder=5)
            keys[tr("New screen or bank") if state == "new" else tr("Existing screen or bank")] = Line2D(
                [], [], color=symbol.colour, lw=2.5
            )
    for status, symbol in reversed(DWELLING_SYMBOLS.items()):
        if len(own := dwellings[dwellings["status"] == status]):
            xy, looks = (
                turned(own.geometry.to_numpy()),
                {"s": 16, "fc": symbol.colour, "ec": INK, "lw": 0.3, "zorder": 4},
            )
            keys[words[status]] = plan.scatter(*xy.T, **looks)
            elevation.scatter(xy[:, 0], own["height_above_source"], **looks)

    middle = (low + high) / 2
    plan.set(xlim=middle[0] + np.array([-half, half]), ylim=middle[1] + np.array([-half, half]) * tall / (WIDTH - 0.8))
    elevation.axhline(0, color=INK, lw=0.8)
    elevation.set_ymargin(0.15)
    _dress(plan, tr("In plan, with each dwelling at its loudest point"), "", tr("From the line (m)"))
    _dress(elevation, tr("Seen from the source"), tr("Along the line (m)"), column_title("height_above_source"))
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    _save(figure, path)


def front_picture(path: Path, front: pd.DataFrame, variants: pd.DataFrame, title: str) -> None:
    words, budget = Words(), variants["reduction_points"].iloc[0]
    figure = _figure(title, 4.8)
    axes = figure.subplots()
    right = max(budget * BEYOND_THE_BUDGET, variants["measure_points"].max() * 1.08, 1)
    right = min(
        right,
        max(budget, front["measure_points"].max() if len(front) else right, variants["measure_points"].max(), 1) * 1.08,
    )
    for measure, rows in front.groupby("measure", sort=False):
        name = tr("A screen alone") if measure == "screen" else tr("With: {measure}", measure=words[str(measure)])
        colour = BLUE if measure == "screen" else "#d9622b"
        x, y = np.append(rows["measure_points"], right), np.append(rows["reduction"], rows["reduction"].iloc[-1])
        axes.step(x, y, where="post", color=colour, lw=1.3, label=name)
    axes.axvline(budget, color=INK, lw=1, ls="--", label=tr("Budget: {points:,.0f} points", points=budget))
    axes.axvspan(budget, right, color=GRID, alpha=0.5, lw=0)
    variants = variants[variants["measure_points"] > 0]
    passes = variants["outcome"] == "passes"
    for which, colour, name in (
        (passes, GREEN, tr("Computed in full: passes")),
        (~passes, RED, tr("Computed in full: does not")),
    ):
        if which.any():
            own = variants[which]
            axes.scatter(
                own["measure_points"],
                own["reduction"],
                36 + 70 * own["is_best"],
                fc=colour,
                ec=INK,
                lw=0.5,
                label=name,
                zorder=3,
                clip_on=False,
            )
    for _, own in variants.groupby(
        [
            (variants["measure_points"] / right * 20).round(),
            (variants["reduction"] / max(variants["reduction"].to_numpy().max(initial=0), 1) * 20).round(),
        ]
    ):
        at = own["measure_points"].mean(), own["reduction"].max()
        axes.annotate(
            ", ".join(own["variant"]),
            at,
            (0, 8),
            textcoords="offset points",
            ha="center",
            size=8.5,
            color=INK,
            parse_math=False,
        )
    axes.set(xlim=(0, right), ylim=(0, max(axes.get_ylim()[1] * 1.05, 1)))
    _dress(
        axes,
        tr("The most reduction that any searched variant gives for its points"),
        column_title("measure_points"),
        column_title("reduction"),
    )
    axes.grid(color=GRID, lw=0.6)
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    _save(figure, path)


def _places(shapes: object) -> Array:
    return shapely.get_coordinates(shapes) @ np.array([1, 1j])


def _figure(title: str, height: float) -> Figure:
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", size=14, weight="bold", color=INK, parse_math=False)
    return figure


def _dress(axes: Axes, title: str, across: str, up: str) -> None:
    axes.set_title(title, loc="left", size=10, color=MUTED)
    axes.set_xlabel(across, size=9, color=MUTED)
    axes.set_ylabel(up, size=9, color=MUTED)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: Words().number(round(value, 3) + 0.0))
    axes.tick_params(labelsize=8.5, colors=MUTED, length=2)
    axes.set_axisbelow(True)
    axes.spines[["right", "top"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)


def _save(figure: Figure, path: Path) -> None:
    figure.savefig(path, dpi=DOTS_PER_INCH, facecolor=WHITE, metadata={"Software": "noisemap"})
