"""Estimated and true places as trails. A trail has no name and keeps to one crossing, so it follows nobody."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from edge.events import Position
from edge.files.truth import Truth
from edge.profiles.site import Site

_SILENCE = 5.0  # seconds that end a trail
_STEPS = (0.4, 0.9, 1.9)  # least seconds between points, tried in turn


@dataclass(frozen=True)
class Trail:
    crossing: str
    points: list[tuple[float, ...]]  # each begins with its time

    def every(self, step: float) -> "Trail":
        """With both ends kept."""
        kept = self.points[:1]
        for point in self.points[1:]:
            if point[0] - kept[-1][0] >= step or point is self.points[-1]:
                kept.append(point)
        return Trail(self.crossing, kept)


def find_trails(site: Site, rows: Iterable[Position | Truth]) -> list[Trail]:
    """`rows` are in order of time. Points are time, along and across; an estimate adds spread and confidence."""
    crossings = {crossing.name: crossing for crossing in site.crossings}
    trails, latest = [], dict[tuple[str, str], Trail]()
    for row in rows:
        trail = latest.get((row.tag, row.crossing))
        if trail is None or row.time - trail.points[-1][0] > _SILENCE:
            trail = latest[row.tag, row.crossing] = Trail(row.crossing, [])
            trails.append(trail)
        doubt = (row.spread, row.confidence) if isinstance(row, Position) else ()
        trail.points.append((row.time, row.along, crossings[row.crossing].locate(row.x, row.y)[1], *doubt))
    return trails


def thin(trails: Sequence[Trail], most: int, matters: Callable[[Trail], bool]) -> tuple[list[Trail], float | None]:
    """At most `most` points, and the seconds between them if that took thinning.

    Points go first, then whole trails: evenly through time, and those that matter last of all.
    """
    for step in _STEPS:
        sparse = [trail.every(step) for trail in trails]
        if (total := sum(len(trail.points) for trail in sparse)) <= most:
            return sparse, None if step == _STEPS[0] else step
    stride, kept = math.ceil(total / most), []
    for number in sorted(range(len(sparse)), key=lambda n: (not matters(sparse[n]), n % stride)):
        if len(sparse[number].points) <= most:
            most -= len(sparse[number].points)
            kept.append(number)
    return [sparse[number] for number in sorted(kept)], step
