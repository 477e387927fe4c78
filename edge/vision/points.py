"""Turns the samples that stand out of the background into points above the road."""

from typing import NamedTuple

import numpy as np

from edge.compiled import kernel
from edge.readings import Flags, Floats, Integers
from edge.vision.depth import Picture
from edge.vision.view import View

LOWEST, HIGHEST = 0.25, 2.4  # metres: over a kerb, and under signs and branches
_SPACING = 0.035  # metres; near things are thinned to about this
_HALF = 2  # of a patch's side


class Points(NamedTuple):
    x: Floats
    y: Floats
    z: Floats
    area: Floats  # square metres of surface, as the camera sees it
    proven: Flags  # the two pictures agree here, and would not if the background were in sight
    grey: Integers
    row: Integers  # of the sample
    column: Integers


def lift(view: View, left: Picture, right: Picture, disparity: Floats, behind: Floats, raised: Flags) -> Points:
    row, column = np.divmod(np.flatnonzero(raised), raised.shape[1])
    coarse = disparity[row, column]
    pitch = view.power / coarse * view.step / view.focal
    thin = np.clip(_SPACING / pitch + 0.5, 1, 8).astype(np.intp)
    kept = np.flatnonzero((row % thin == 0) & (column % thin == 0))
    row, column, thin = row[kept], column[kept], thin[kept]
    fine, proven = refine(left, right, row * view.step, column * view.step, coarse[kept], behind[row, column])
    depth = view.power / np.maximum(fine, 0.1)
    x, y, z = (view.rays[row, column] * depth[:, None]).T
    z = z + view.height
    area = (depth * thin * view.step / view.focal) ** 2
    kept = np.flatnonzero((z > LOWEST) & (z < HIGHEST) & (depth < view.reach))
    grey = left[row * view.step, column * view.step]
    return Points(x[kept], y[kept], z[kept], area[kept], proven[kept], grey[kept], row[kept], column[kept])


@kernel
def _compare(left: Picture, right: Picture, v: int, u: int, disparity: float) -> tuple[float, float]:
    """The variance of the two patches' difference, and the Lucas-Kanade step of disparity that would lessen it."""
    whole = int(disparity)
    part = disparity - whole
    gaps = squares = slopes = steepness = products = 0.0
    for i in range(v - _HALF, v + _HALF + 1):
        for j in range(u - _HALF, u + _HALF + 1):
            gap = (1 - part) * right[i, j - whole] + part * right[i, j - whole - 1] - left[i, j]
            slope = 0.5 * (np.float64(left[i, j + 1]) - left[i, j - 1])
            gaps, squares, products = gaps + gap, squares + gap * gap, products + gap * slope
            slopes, steepness = slopes + slope, steepness + slope * slope
    count = (2 * _HALF + 1) ** 2
    step = (products - gaps * slopes / count) / (steepness - slopes * slopes / count + count)
    return (squares - gaps * gaps / count) / count, step


@kernel
def refine(
    left: Picture, right: Picture, v: Integers, u: Integers, coarse: Floats, behind: Floats
) -> tuple[Floats, Flags]:
    """The matcher's fractions cling to whole pixels, which at 15 m is an error of half a metre."""
    fine, proven = coarse.astype(np.float64), np.zeros(len(v), np.bool_)
    for n in range(len(v)):
        inside = _HALF <= v[n] < left.shape[0] - _HALF and u[n] < left.shape[1] - _HALF - 1
        if inside and u[n] - max(coarse[n], behind[n]) > _HALF + 1:
            misfit, step = _compare(left, right, v[n], u[n], np.float64(coarse[n]))
            fine[n] += min(max(step, -0.6), 0.6)
            proven[n] = _compare(left, right, v[n], u[n], np.float64(behind[n]))[0] > 2 * misfit + 4
    return fine, proven
