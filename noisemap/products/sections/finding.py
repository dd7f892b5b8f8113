"""Twins become one section. A section is a cross-section, so a line is cut where what runs beside it changes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby, pairwise, product

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from noisemap.model.acoustics import Array
from noisemap.model.model import texts
from noisemap.products.sections.alongside import are_abreast
from noisemap.products.sections.twins import REACH_UNNAMED, candidates, neighbours

# Metres. The ends of twins seldom lie exactly opposite each other; up to this they count as one place.
SLACK = 15.0
# Metres between the outermost lines of a section.
WIDEST = 80.0
# A cut can call for another in a third line, which is out of the first one's reach.
_ROUNDS = 3
ALONE = -1


@dataclass(frozen=True)
class Found:
    """`sources` are the layers with their lines cut and `section` filled for twins, and the trains of cut rails.

    `joined` has per new section its `id`, `lines`, `width`, `cut` and `doubt`. `apart` has, as `layer`, `row` and
    `line`, what runs beside a line of another name and so stays by itself.
    """

    sources: dict[str, gpd.GeoDataFrame]
    joined: pd.DataFrame
    apart: pd.DataFrame


def find_sections(sources: Mapping[str, gpd.GeoDataFrame], trains: pd.DataFrame | None, kind: str) -> Found:
    """Lines that have a section or a base emission stay as they are. The result does not depend on their order."""
    lines = candidates(sources, kind)
    lines = lines[~lines["is_given"]].sort_values(["layer", "id"], kind="stable", ignore_index=True)
    pieces = lines.assign(whole=lines.index, start=0.0, end=shapely.length(lines["line"].to_numpy()))
    beside = neighbours(pieces)
    for _ in range(_ROUNDS):
        if not (cuts := _cuts(pieces, beside[beside["is_twin"]])):
            break
        pieces = _cut(pieces, cuts, lines)
        beside = neighbours(pieces)
    pieces["group"] = _groups(pieces, beside[beside["is_twin"]])
    pieces["is_apart"] = pieces.index.isin(beside["own"][~beside["is_twin"] & (beside["share"] > 0.5)])
    pieces = _named(_without_scraps(pieces, lines), {name for rows in sources.values() for name in _names_in(rows)})

    changed = {layer: _with_pieces(rows, pieces[pieces["layer"] == layer]) for layer, rows in sources.items()}
    if trains is not None and "rails" in sources:
        changed["trains"] = _trains_of(trains, pieces[(pieces["layer"] == "rails") & pieces["is_cut"]])
    alone = pieces["group"] == ALONE
    return Found(changed, _described(pieces[~alone]), pieces[alone & pieces["is_apart"]])


def _cuts(pieces: pd.DataFrame, twins: pd.DataFrame) -> dict[int, list[float]]:
    """For each piece, the places along it at which a twin begins or ends."""
    length = (pieces["end"] - pieces["start"]).to_numpy()
    shared = twins["end"] - twins["start"]
    twins = twins[(shared > SLACK) | (shared > length[twins["other"]] / 2)]
    cuts: dict[int, list[float]] = {}
    places = [
        (twin.own, at, min(SLACK, length[twin.other] / 3))
        for twin in twins.itertuples()
        for at in (twin.start, twin.end)
    ]
    for own, at, slack in sorted(places):
        if at - cuts.get(own, [0])[-1] > slack and length[own] - at > slack:
            cuts.setdefault(own, []).append(at)
    return cuts


def _cut(pieces: pd.DataFrame, cuts: Mapping[int, list[float]], lines: pd.DataFrame) -> pd.DataFrame:
    spans = [
        (piece.Index, *span)
        for piece in pieces.itertuples()
        for span in pairwise([piece.start, *(piece.start + at for at in cuts.get(piece.Index, ())), piece.end])
    ]
    return _spanning(pieces, spans, lines)


def _spanning(pieces: pd.DataFrame, spans: list[tuple[int, float, float]], lines: pd.DataFrame) -> pd.DataFrame:
    """For each span a copy of its piece, with that start and end along the whole line."""
    rows, start, end = np.reshape(spans, (-1, 3)).T
    pieces = pieces.iloc[rows.astype(int)].reset_index(drop=True).assign(start=start, end=end)
    pieces["is_cut"] = pieces["whole"].duplicated(keep=False)
    shapes = lines["line"].to_numpy()[pieces["whole"]]
    for row in np.flatnonzero(pieces["is_cut"]):
        shapes[row] = substring(shapes[row], start[row], end[row])
    return pieces.assign(line=shapes)


def _groups(pieces: pd.DataFrame, twins: pd.DataFrame) -> Array:
    """The nearest twins join first. No group takes two streets, or two lines that follow each other."""
    mostly = twins[twins["share"] > 0.5]
    mutual = mostly.merge(
        mostly[["own", "other"]], left_on=["own", "other"], right_on=["other", "own"], suffixes=("", "_")
    )
    shapes, streets, wholes = (pieces[name].to_numpy() for name in ("line", "street", "whole"))
    members = {row: [row] for row in range(len(pieces))}
    group = np.arange(len(pieces))
    for twin in mutual.sort_values(["same_name", "gap", "own"], ascending=[False, True, True]).itertuples():
        first, second = members[group[twin.own]], members[group[twin.other]]
        if set(wholes[first]) & set(wholes[second]) or len({*streets[first + second], ""}) > 2:
            continue
        if all(are_abreast(a, b) and a.distance(b) <= WIDEST for a, b in product(shapes[first], shapes[second])):
            group[second] = group[twin.own]
            first += second
    return np.where(np.bincount(group)[group] > 1, group, ALONE)


def _without_scraps(pieces: pd.DataFrame, lines: pd.DataFrame) -> pd.DataFrame:
    """Cuts that led to no twin are undone."""
    spans = [span for _, own in groupby(pieces.itertuples(), lambda piece: piece.whole) for span in _merged(list(own))]
    return _spanning(pieces, spans, lines)


def _merged(pieces: list) -> Iterator[tuple[int, float, float]]:
    """The pieces of one line: those without a twin join each other, and if still short their neighbour."""
    runs = [list(run) for _, run in groupby(pieces, lambda piece: piece.group)]
    scrap = np.clip(pieces[-1].end / 3, SLACK, 2 * SLACK)
    kept = [run for run in runs if run[0].group != ALONE or run[-1].end - run[0].start > scrap] or runs[:1]
    edges = [pieces[0].start, *(run[0].start for run in kept[1:]), pieces[-1].end]
    for run, (start, end) in zip(kept, pairwise(edges), strict=True):
        yield run[0].Index, start, end


def _names_in(rows: pd.DataFrame) -> list[str]:
    return [*texts(rows, "id"), *texts(rows, "section")]


def _named(pieces: pd.DataFrame, taken: set[str]) -> pd.DataFrame:
    """The pieces of 'a' are 'a.1', 'a.2' and so on, and the section of 'a.1' and 'b' is 'a.1+b'."""

    def unused(name: str) -> str:
        while name in taken:
            name += "_"
        taken.add(name)
        return name

    numbered = zip(pieces["id"], pieces.groupby("whole").cumcount() + 1, pieces["is_cut"], strict=True)
    pieces = pieces.assign(piece_id=[unused(f"{name}.{number}") if cut else name for name, number, cut in numbered])
    groups = pieces[pieces["group"] != ALONE].groupby("group")["piece_id"]
    return pieces.assign(section=pieces["group"].map({key: unused("+".join(sorted(ids))) for key, ids in groups}))


def _with_pieces(rows: gpd.GeoDataFrame, pieces: pd.DataFrame) -> gpd.GeoDataFrame:
    rows = rows.reset_index(drop=True).assign(section=pd.array(texts(rows, "section"), dtype="string"))
    new = rows.iloc[pieces["row"]]
    shapes = new.geometry.to_numpy().copy()
    for place, piece in enumerate(pieces.itertuples()):
        if piece.is_cut:
            # The original keeps its z.
            is_plain = shapes[place].geom_type == "LineString"
            shapes[place] = substring(shapes[place], piece.start, piece.end) if is_plain else piece.line
    names = {"id": pieces["piece_id"], "section": pieces["section"]}
    new = new.assign(**{name: pd.array(cells, dtype="string") for name, cells in names.items()})
    new = new.set_geometry(gpd.array.from_shapely(shapes, crs=rows.crs))
    return pd.concat([rows.drop(index=pieces["row"]), new]).sort_index(kind="stable").reset_index(drop=True)


def _trains_of(trains: pd.DataFrame, pieces: pd.DataFrame) -> pd.DataFrame:
    new_ids = pieces.groupby("id")["piece_id"].agg(list)
    trains = trains.assign(rail_id=[new_ids.get(rail, [rail]) for rail in trains["rail_id"]])
    return trains.explode("rail_id", ignore_index=True).astype({"rail_id": "string"})


def _described(pieces: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for name, own in groupby(pieces.sort_values("section").itertuples(), lambda piece: piece.section):
        members = list(own)
        shapes = np.array([piece.line for piece in members])
        middles = shapely.line_interpolate_point(shapes, 0.5, normalized=True)
        width = float(shapely.distance(middles[:, None], shapes).max())
        roads = [piece for piece in members if piece.layer == "roads"]
        doubts = {
            "many": len(roads) > 2,
            "wide": width > REACH_UNNAMED,
            "unnamed": len(roads) > 1 and not all(piece.street for piece in roads),
        }
        doubt = next((word for word, applies in doubts.items() if applies), "none")
        rows.append((name, len(members), round(width, 1), any(piece.is_cut for piece in members), doubt))
    return pd.DataFrame(rows, columns=["id", "lines", "width", "cut", "doubt"])
