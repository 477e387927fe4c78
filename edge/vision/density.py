"""The points seen from above, as a map of surface for each square metre of road, and its hills."""

import numpy as np

from edge.compiled import kernel
from edge.readings import Floats, Integers
from edge.vision.opencv import opencv
from edge.vision.points import Points
from edge.vision.view import View

CELL = 0.1  # metres
_SMOOTH = 1.2  # cells
_FLOOR = 0.1  # a standing adult peaks at about 3, and a car's roof is about 0.3
_SADDLE = 0.62  # two hills are one if the pass between them is over this share of the lower


def hills(view: View, points: Points) -> tuple[Integers, Integers]:
    """For each point, its hill and the island that the hill stands on; -1 for a stray."""
    distance = np.maximum(np.hypot(points.x, points.y), 0.01)
    smear = np.minimum(view.blur(distance), 1.0) / distance
    margin = int(float((smear * distance).max()) / CELL) + 7
    i, j = (points.y - points.y.min()) / CELL + margin, (points.x - points.x.min()) / CELL + margin
    shape = int(i.max()) + margin + 1, int(j.max()) + margin + 1
    # Each point is drawn out along its line of sight, as far as its depth is in doubt.
    along = np.array([[-1.0], [0.0], [1.0]]) * smear / CELL
    cells = (i + along * points.y).astype(np.intp) * shape[1] + (j + along * points.x).astype(np.intp)
    weights = np.tile(points.area / (3 * CELL**2), 3)
    heap = np.bincount(cells.ravel(), weights, shape[0] * shape[1]).astype(np.float32).reshape(shape)
    density = opencv().GaussianBlur(heap, (7, 7), _SMOOTH).ravel()
    land = np.flatnonzero(density > _FLOOR)
    hill, island = flood(density, land[np.argsort(-density[land], kind="stable")], shape[1], _SADDLE)
    return hill[cells[1]], island[cells[1]]


@kernel
def _root(parent: Integers, cell: int) -> int:
    while parent[cell] != cell:
        parent[cell] = parent[parent[cell]]
        cell = parent[cell]
    return cell


@kernel
def flood(density: Floats, order: Integers, width: int, saddle: float) -> tuple[Integers, Integers]:
    """Visits cells from the highest down, none of them on the border. Labels are the cells of the peaks."""
    hill, island = np.full(len(density), -1, np.int32), np.full(len(density), -1, np.int32)
    for cell in order:
        hill[cell] = island[cell] = steepest = cell
        for near in (cell - 1, cell + 1, cell - width, cell + width):
            if hill[near] >= 0 and (steepest == cell or density[near] > density[steepest]):
                steepest = near
        hill[cell], island[cell] = hill[steepest], island[steepest]
        for near in (cell - 1, cell + 1, cell - width, cell + width):
            if hill[near] >= 0:
                island[_root(island, near)] = _root(island, cell)
                ours, theirs = _root(hill, cell), _root(hill, near)
                low, high = (ours, theirs) if density[ours] < density[theirs] else (theirs, ours)
                if density[cell] > saddle * density[low]:
                    hill[low] = high
    for cell in order:
        hill[cell], island[cell] = _root(hill, cell), _root(island, cell)
    return hill, island
