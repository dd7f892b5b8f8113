"""The picture of a path's cross-section."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from noisemap.model.language import Phrase, number, tr
from noisemap.products.result import Result
from noisemap.write.pictures.paper import DOTS_PER_INCH, MUTED
from noisemap.write.styles import BLUE, INK, WHITE

RAY, GREEN = "#d9431e", "#1b7a43"
# In the order of drawing.
AREAS = {"building": (Phrase("Building"), "#b9bdc4"), "ground": (Phrase("Ground level"), "#d9cfb4")}
LINES: dict[str, tuple[Phrase, dict[str, Any]]] = {
    "screen": (Phrase("Screen"), {"color": GREEN, "linewidth": 3, "solid_capstyle": "butt"}),
    "reflection": (Phrase("Reflection"), {"color": BLUE, "linestyle": "--"}),
    "direct": (Phrase("Straight line"), {"color": MUTED, "linestyle": "--", "linewidth": 0.8}),
    "ray": (Phrase("Ray"), {"color": RAY}),
    "top": (Phrase("Screening top"), {"color": GREEN, "marker": "o", "linestyle": ""}),
    "source": (Phrase("Source point"), {"color": RAY, "marker": "o", "markevery": [1], "linewidth": 0.8}),
    "receiver": (Phrase("Receiver"), {"color": INK, "marker": "o", "markevery": [1], "linewidth": 0.8}),
}


def section_picture(file: Path, result: Result) -> None:
    """Of the path that the result of `explain` names. Where all paths are estimated there is nothing to draw."""
    sections, paths, chosen = result.tables["cross_sections"], result.layers["paths"], result.settings["cross_section"]
    if chosen is None:
        return
    pieces, path = sections[sections["path"] == chosen], paths[paths["path"] == chosen].iloc[0]
    heights = pieces[["z_start", "z_end"]].to_numpy()
    room = 0.1 * (heights.max() - heights.min()) + 0.3
    low = heights.min() - room
    figure = Figure(figsize=(9.9, 3.8), layout="constrained")
    axes = figure.subplots()
    for part, (label, colour) in AREAS.items():
        for piece in pieces[pieces["part"] == part].itertuples():
            axes.fill_between(
                [piece.start, piece.end], low, [piece.z_start, piece.z_end], color=colour, label=tr(label)
            )
    for part, (label, look) in LINES.items():
        for piece in pieces[pieces["part"] == part].itertuples():
            axes.plot([piece.start, piece.end], [piece.z_start, piece.z_end], label=tr(label), **look)
    title = tr("Path {path}, from {source}: {share:.1f}% of the sound", **path[["path", "source", "share"]])
    axes.set_title(title, loc="left", size=13, weight="bold", color=INK, parse_math=False)
    axes.set(xlabel=tr("Distance from the source (m)"), ylabel=tr("Height (m)"), ylim=(low, heights.max() + room))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: number(value))
    axes.spines[["right", "top"]].set_visible(False)
    keys = {label: key for key, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=len(keys), frameon=False, fontsize=8.5)
    figure.savefig(file, dpi=DOTS_PER_INCH, facecolor=WHITE, metadata={"Software": "noisemap"})
