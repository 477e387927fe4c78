"""The site as the page draws it, in metres from its first kerb. A profile has no roads, so they are sketched."""

import math
from typing import Any

from edge.profiles.site import Crossing, Mount, Point, Site

_ROAD = 200.0  # metres drawn on each side of a crossing
_STUB = 8.0  # the same beyond its stripes, where the crossings do not show how the road goes on
_NEIGHBOUR = 60.0  # metres within which another crossing belongs to the same junction
_FOOTWAY = 2.0  # metres left between the end of a road and a kerb in its way
_SQUARE = 0.7  # the cosine under which two roads meet, and do not run side by side


def origin(site: Site) -> Point:
    """A national grid's long figures would waste the page's space."""
    mounts = [mount.position[:2] for mount in (site.array, site.camera) if mount]
    return [*(crossing.kerbs[0] for crossing in site.crossings), *mounts, (0.0, 0.0)][0]


def streets(site: Site) -> dict[str, Any]:
    def local(point: Point) -> list[float]:
        return [round(value - zero, 2) for value, zero in zip(point, origin(site), strict=True)]

    def mast(name: str, mount: Mount) -> dict[str, Any]:
        return {"name": name, "place": local(mount.position[:2]), "heading": mount.heading}

    crossings = [
        {
            "name": crossing.name,
            "kerb": local(crossing.kerbs[0]),
            "direction": [round(part, 5) for part in crossing.direction],
            "length": round(crossing.length, 2),
            "width": crossing.width,
            "road": [round(side * _reach(crossing, side, site), 2) for side in (-1, 1)],
        }
        for crossing in site.crossings
    ]
    masts = [mast(name, mount) for name, mount in (("array", site.array), ("camera", site.camera)) if mount]
    return {"crossings": crossings, "masts": masts}


def _reach(crossing: Crossing, side: int, site: Site) -> float:
    """The road runs square to its crossing until it would cover a kerb."""
    places = (crossing.locate(*kerb) for other in site.crossings for kerb in other.kerbs)
    in_the_way = [side * across for along, across in places if 1 < along < crossing.length - 1 and side * across > 0]
    most = crossing.width / 2 + _STUB if any(_beside(crossing, other) for other in site.crossings) else _ROAD
    return max(min([most, *(metres - _FOOTWAY for metres in in_the_way)]), crossing.width / 2 + 1)


def _beside(crossing: Crossing, other: Crossing) -> bool:
    """Whether the other's road is near, and neither meets this one nor is the same road."""
    along, across = crossing.locate(*other.point(other.length / 2))
    cosine = sum(own * theirs for own, theirs in zip(crossing.direction, other.direction, strict=True))
    off_line = abs(along - crossing.length / 2)
    return abs(cosine) > _SQUARE and off_line > crossing.length / 4 and math.hypot(off_line, across) < _NEIGHBOUR
