"""Where street names stand on a map: along their streets, and clear of each other."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import shapely

from noisemap.model.acoustics import Array, Bounds
from noisemap.scene.arrays import ranges

# In heights of a letter: the mean width of one, and the distance after which a name is repeated.
LETTER_WIDTH, REPEAT = 0.58, 36
# The least distance between the ends of a name, as a share of the way along its street.
STRAIGHT = 0.9
LONGEST_NAME = 40
MOST_PLACES = 2500


class Name(NamedTuple):
    x: float
    y: float
    text: str
    angle: float


def placed_names(streets: Mapping[str, Array], view: Bounds, letter: float) -> list[Name]:
    """`streets` has the lines of each name, and `letter` is its height in metres. Long streets come first."""
    if not streets:
        return []
    lines = np.concatenate(list(streets.values()))
    street = np.repeat(np.arange(len(streets)), [len(own) for own in streets.values()])
    names = [name[:LONGEST_NAME] for name in streets]
    length, width = shapely.length(lines), np.array([len(name) for name in names])[street] * LETTER_WIDTH * letter
    total = np.bincount(street, length)[street]
    order = np.lexsort((-length, -total))
    order = order[((total >= width) & (length >= width / 4))[order]]
    count = np.maximum(length[order] // (REPEAT * letter), 1).astype(int)
    line = np.repeat(order, count)[:MOST_PLACES]
    at = ((ranges(np.zeros_like(count), count) + 0.5) / np.repeat(count, count))[:MOST_PLACES] * length[line]
    behind, middle, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines[line], np.maximum(at + side * width[line], 0)))
        for side in (-0.5, 0, 0.5)
    )
    # Never upside down.
    angle = (np.arctan2(*(ahead - behind).T[::-1]) + np.pi / 2) % np.pi - np.pi / 2
    along = np.column_stack([np.cos(angle), np.sin(angle)])
    centre, half = middle + 0.8 * letter * along[:, ::-1] * (-1, 1), along * width[line, None] / 2
    spines = shapely.linestrings(np.stack([centre - half, centre + half], axis=1))

    own, other = shapely.STRtree(spines).query(spines, "dwithin", REPEAT * letter / 3)
    clash = (street[line[own]] == street[line[other]]) | shapely.dwithin(spines[own], spines[other], 1.5 * letter)
    rivals = np.split(other[clash], np.cumsum(np.bincount(own[clash], minlength=len(line)))[:-1])
    free = shapely.contains(shapely.box(*view).buffer(-letter), spines)
    # In a bend, as where two carriageways meet, a straight name would cross its street.
    on_the_line = np.minimum(at + width[line] / 2, length[line]) - np.maximum(at - width[line] / 2, 0)
    free &= np.hypot(*(ahead - behind).T) >= STRAIGHT * on_the_line
    placed = []
    for place in range(len(line)):
        if free[place]:
            free[rivals[place]] = False
            placed.append(
                Name(centre[place, 0], centre[place, 1], names[street[line[place]]], np.degrees(angle[place]))
            )
    return placed
