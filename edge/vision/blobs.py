"""Measures groups of points: where each stands, its size, its skyline and its looks."""

import math
from dataclasses import dataclass

import numpy as np

from edge.readings import Floats, Integers
from edge.vision.points import Points
from edge.vision.view import View

SLICE = 0.1  # metres across the line of sight, for the skyline
_SHADES = 8
_LEVEL = 0.14  # metres by which a level skyline may rise and fall
_BODY = 0.17  # metres from the side of a body that we see to its middle


@dataclass(frozen=True, slots=True)
class Blob:
    members: Integers  # indices of its points
    place: Floats
    outline: Floats  # some of its points, from above, as steps from `place`
    area: float
    proven: float  # the part of `area`
    top: float
    width: float  # across the line of sight
    length: float  # the greatest extent, less what noise adds
    level: float  # the longest level stretch of its skyline: a roof has one, a row of heads has not
    skyline: list[float]
    slices: Integers  # for each point, its place in the skyline
    looks: Floats  # shares of each shade of grey, in the lower and the upper body
    box: tuple[int, int, int, int]  # first and last row, first and last column, of samples


def measure(view: View, points: Points, members: Integers) -> Blob:
    x, y, z, weight = points.x[members], points.y[members], points.z[members], points.area[members]
    area = float(weight.sum())
    east, north = float(weight @ x) / area, float(weight @ y) / area
    distance = max(math.hypot(east, north), 1e-6)
    away = east / distance, north / distance
    across, along = x * away[1] - y * away[0], x * away[0] + y * away[1] - distance
    noise = float(view.blur(np.asarray(distance)))
    sideways, mixed = float(weight @ across**2) / area, float(weight @ (across * along)) / area
    deep = max(float(weight @ along**2) / area - noise**2, 0.0)
    longest = (sideways + deep) / 2 + math.hypot((sideways - deep) / 2, mixed)
    size = max(SLICE, 1.05 * distance * view.step / view.focal)  # no slice may fall between two samples
    slices = ((across - across.min()) / size).astype(np.intp)
    tops = np.zeros(int(slices.max()) + 1)
    np.maximum.at(tops, slices, z)
    skyline = tops.tolist()
    top = max(skyline)
    shades = points.grey[members] // (256 // _SHADES) + _SHADES * (z > 0.55 * top)
    row, column = points.row[members], points.column[members]
    place = np.array([east, north]) * (1 + _BODY / math.hypot(distance, view.height - top / 2))
    some = slice(None, None, len(x) // 100 | 1)
    return Blob(
        members,
        place,
        np.column_stack([x[some], y[some]]) - place,
        area,
        float(weight @ points.proven[members]),
        top,
        math.sqrt(12 * sideways),
        math.sqrt(12 * longest),
        size * _level(skyline),
        skyline,
        slices,
        np.bincount(shades, weight, 2 * _SHADES) / area,
        (int(row.min()), int(row.max()), int(column.min()), int(column.max())),
    )


def _level(skyline: list[float]) -> int:
    best = first = 0
    for last, height in enumerate(skyline):
        while first <= last and (not height or max(run := skyline[first : last + 1]) - min(run) > _LEVEL):
            first += 1
        best = max(best, last + 1 - first)
    return best


def necks(skyline: list[float], dip: float) -> list[int]:
    """The slices at which the skyline sinks by `dip` between two heads."""
    found, peak, low, where = [], 0.0, 0.0, 0
    for index, height in enumerate(skyline):
        if peak - low >= dip and height - low >= dip and peak > 0.8 and height > 0.8:
            found.append(where)
            peak = low = height
        elif height > peak:
            peak = low = height
        elif height < low:
            low, where = height, index
    return found
