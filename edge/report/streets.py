"""The site as the page draws it, in metres from its first kerb. A profile has no roads, so they are sketched."""

from typing import Any

from edge.profiles.site import Crossing, Point, Site

_ROAD = 60.0  # metres drawn on each side of a crossing
_FOOTWAY = 2.0  # metres left between the end of a road and whatever stands in its way


def streets(site: Site) -> dict[str, Any]:
    standing = [kerb for crossing in site.crossings for kerb in crossing.kerbs]
    if site.array:
        standing.append(site.array.position[:2])

    def local(point: Point) -> list[float]:
        return [round(value - origin, 2) for value, origin in zip(point, standing[0], strict=True)]

    crossings = [
        {
            "name": crossing.name,
            "kerb": local(crossing.kerbs[0]),
            "direction": [round(part, 5) for part in crossing.direction],
            "length": round(crossing.length, 2),
            "width": crossing.width,
            "road": [round(side * _reach(crossing, side, standing), 2) for side in (-1, 1)],
        }
        for crossing in site.crossings
    ]
    array = site.array and {"place": local(standing[-1]), "heading": site.array.heading}
    return {"crossings": crossings, "array": array}


def _reach(crossing: Crossing, side: int, standing: list[Point]) -> float:
    """The road runs square to its crossing until it would cover a kerb or the array's mast."""
    places = (crossing.locate(*point) for point in standing)
    in_the_way = [side * across for along, across in places if 1 < along < crossing.length - 1 and side * across > 0]
    return max(min([_ROAD, *(metres - _FOOTWAY for metres in in_the_way)]), crossing.width / 2 + 1)
