"""Which kerbs lead on to another crossing, and which the array cannot tell apart because they lie in line."""

import math
from itertools import combinations, product

from edge.profiles.site import Crossing, Mount, Site

Kerb = tuple[str, int]  # a crossing's name, and 0 or 1

_DEPTH = 3.0  # metres behind a kerb in which people wait
_MARGIN = 3.0  # degrees that an echo may move a bearing
_CARRIED_AT = 1.0  # metres above the road
_ONWARD = 25.0  # metres between the kerbs of two crossings that are taken one straight after the other


def leads_on(site: Site) -> bool:
    """Whether someone who is across may be about to cross again."""
    pairs = combinations(site.crossings, 2)
    return any(math.dist(*kerbs) < _ONWARD for one, other in pairs for kerbs in product(one.kerbs, other.kerbs))


def lookalikes(site: Site) -> dict[Kerb, frozenset[str]]:
    """For each kerb, every crossing at which someone who seems to wait there may really be waiting."""
    spans = {(c.name, end): _span(site.array, c, end) for c in site.crossings for end in (0, 1)}
    return {
        kerb: frozenset(name for (name, _), other in spans.items() if _overlap(span, other))
        for kerb, span in spans.items()
    }


def _overlap(one: tuple[float, float], other: tuple[float, float]) -> bool:
    return one[0] - _MARGIN <= other[1] and other[0] - _MARGIN <= one[1]


def _span(array: Mount | None, crossing: Crossing, end: int) -> tuple[float, float]:
    """The cone angles of a kerb's waiting area. They are all that a line of antennas sees, and a ring sees no less."""
    if array is None:
        return -90.0, 90.0
    east, north, height = array.position
    sin, cos = math.sin(math.radians(array.heading)), math.cos(math.radians(array.heading))
    angles = []
    for behind in (0.0, _DEPTH / 2, _DEPTH):
        for side in (-0.5, -0.25, 0.0, 0.25, 0.5):
            x, y = crossing.point(crossing.length + behind if end else -behind, side * crossing.width)
            right, ahead = (x - east) * cos - (y - north) * sin, (x - east) * sin + (y - north) * cos
            angles.append(math.degrees(math.atan2(right, math.hypot(ahead, height - _CARRIED_AT))))
    return min(angles), max(angles)
