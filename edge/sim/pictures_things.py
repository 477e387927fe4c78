"""What the renderer can draw, as ellipsoids and boxes, and how it moves."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from edge.readings import Floats, Kind

Shape = Literal["adult", "child", "wheelchair", "cyclist", "car", "bus", "post"]
KINDS: dict[Shape, Kind | None] = {
    "adult": "pedestrian",
    "child": "pedestrian",
    "wheelchair": "pedestrian",
    "cyclist": "cyclist",
    "car": "vehicle",
    "bus": "vehicle",
    "post": None,
}

_ROUND, _BOX = 0, 1
# Form; middle and half-size, each forward, left and up; how far it swings forward with each stride.
_WALKER = [
    (_ROUND, 0, 0, 1.61, 0.11, 0.09, 0.12, 0),
    (_ROUND, 0, 0, 1.15, 0.15, 0.21, 0.38, 0),
    *((_ROUND, 0, side * 0.1, 0.47, 0.1, 0.09, 0.5, side * 0.18) for side in (-1, 1)),
    *((_ROUND, 0, side * 0.23, 1.12, 0.06, 0.055, 0.33, side * -0.1) for side in (-1, 1)),
]
_PARTS: dict[Shape, Floats] = {
    "adult": np.array(_WALKER),
    "child": np.array(_WALKER) * (1, 0.7, 0.7, 0.65, 0.75, 0.75, 0.65, 0.6),
    "wheelchair": np.array(
        [
            (_ROUND, -0.12, 0, 1.18, 0.11, 0.09, 0.12, 0),
            (_ROUND, -0.12, 0, 0.8, 0.16, 0.25, 0.32, 0),
            (_BOX, 0.15, 0, 0.38, 0.27, 0.19, 0.24, 0),
            *((_ROUND, -0.12, side * 0.3, 0.3, 0.3, 0.03, 0.3, 0) for side in (-1, 1)),
        ]
    ),
    "cyclist": np.array(
        [
            (_ROUND, 0.1, 0, 1.63, 0.12, 0.1, 0.12, 0),
            (_ROUND, -0.08, 0, 1.22, 0.22, 0.22, 0.33, 0),
            (_ROUND, 0.3, 0, 1.1, 0.25, 0.25, 0.08, 0),
            *((_ROUND, -0.05, side * 0.12, 0.65, 0.12, 0.08, 0.4, side * 0.1) for side in (-1, 1)),
            *((_ROUND, end * 0.55, 0, 0.35, 0.35, 0.03, 0.35, 0) for end in (-1, 1)),
        ]
    ),
    "car": np.array([(_BOX, 0, 0, 0.55, 2.15, 0.88, 0.37, 0), (_BOX, -0.25, 0, 1.18, 1.1, 0.75, 0.27, 0)]),
    "bus": np.array([(_BOX, 0, 0, 1.65, 5.5, 1.25, 1.4, 0)]),
    "post": np.array([(_BOX, 0, 0, 1.25, 0.07, 0.07, 1.25, 0)]),
}


@dataclass(frozen=True, slots=True)
class Thing:
    shape: Shape
    x: float
    y: float
    heading: float = 0.0
    look: int = 0  # chooses its height and its clothes
    gone: float = 0.0  # metres so far, which set the stride

    def parts(self) -> Floats:
        """Rows of form, middle and half-size, in its own frame."""
        table = _PARTS[self.shape].astype(np.float64)
        table[:, 1] += table[:, 7] * math.sin(2 * math.pi * self.gone / 1.4)
        table[:, [3, 6]] *= 0.92 + 0.16 * (self.look * 0.618 % 1)
        return table[:, :7]


@dataclass(frozen=True)
class Actor:
    """A thing on a path, there from its first time to its last. A `Person` has the same three lists."""

    shape: Shape
    time: Sequence[float]
    x: Sequence[float]
    y: Sequence[float]


def moments(actors: Sequence[Actor], times: Iterable[float]) -> Iterator[tuple[float, list[Thing]]]:
    """Each thing's `look` is its actor's index."""
    paths = [_path(actor) for actor in actors]
    for time in times:
        things = []
        for look, (actor, (when, *columns)) in enumerate(zip(actors, paths, strict=True)):
            if when[0] <= time <= when[-1]:
                x, y, heading, gone = (float(np.interp(time, when, column)) for column in columns)
                things.append(Thing(actor.shape, x, y, heading, look, gone))
        yield time, things


def _path(actor: Actor) -> Floats:
    """Time, x, y, heading and distance gone. One who stands keeps facing the same way."""
    east, north = np.diff(actor.x), np.diff(actor.y)
    steps, headings = np.hypot(east, north), np.zeros(len(actor.time))
    if len(moving := np.flatnonzero(steps > 1e-6)):
        last = moving[np.maximum(np.searchsorted(moving, np.arange(len(headings)), "right") - 1, 0)]
        headings = np.degrees(np.unwrap(np.arctan2(east[last], north[last])))
    return np.array([actor.time, actor.x, actor.y, headings, np.r_[0, np.cumsum(steps)]])
