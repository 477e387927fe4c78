"""Makes bodies of the density map's hills: joins the parts of a vehicle, and parts people who walk close together."""

from itertools import compress

import numpy as np

from edge.readings import Floats, Integers
from edge.vision.blobs import Blob, measure, necks
from edge.vision.density import hills
from edge.vision.points import Points
from edge.vision.view import View

_LEAST_AREA, _LEAST_POINTS = 0.04, 8  # square metres: a head and shoulders that show over someone else
_LEAST_PROVEN = 0.12
_ROOF = 1.05  # metres of level skyline
_ONE_PERSON = 0.85  # metres wide, at most
_APART = 0.42  # metres between two people's middles, at least
_MOST = 128


def bulky(blob: Blob) -> bool:
    """Shaped like a vehicle, as a tight crowd can be too."""
    return blob.level >= _ROOF and blob.area > 0.7 and blob.top > 0.8


def find_bodies(view: View, points: Points, expected: Floats, vehicles: list[Blob]) -> list[Blob]:
    """`expected` holds the places where people who are already tracked should be now; `vehicles` likewise."""
    if len(points.x) < _LEAST_POINTS:
        return []
    hill, island = hills(view, points)
    order = np.argsort(hill, kind="stable")
    groups = [group for group in np.split(order, np.flatnonzero(np.diff(hill[order])) + 1) if hill[group[0]] >= 0]
    islands: dict[int, list[Blob]] = {}
    for group in sorted(groups, key=len, reverse=True)[:_MOST]:
        if _enough(points, group):
            islands.setdefault(int(island[group[0]]), []).append(measure(view, points, group))
    blobs = [blob for parts in islands.values() for blob in _join(view, points, parts, expected)]
    bodies = []
    for vehicle in vehicles:
        own = [_part_of(view, blob, vehicle, expected) for blob in blobs]
        if any(own):
            members = np.concatenate([blob.members for blob in compress(blobs, own)])
            bodies.append(measure(view, points, members))
            blobs = [blob for blob, taken in zip(blobs, own, strict=True) if not taken]
    gaps = np.array([_gaps(view, expected, blob.place) for blob in blobs])
    for index, blob in enumerate(blobs):
        seeds = expected[(gaps.argmin(0) == index) & (gaps[index] < 0.4 + blob.length / 2)]
        bodies += _part(view, points, blob, seeds)
    return [body for body in bodies if body.proven >= _LEAST_PROVEN * body.area]


def _enough(points: Points, members: Integers) -> bool:
    return len(members) >= _LEAST_POINTS and float(points.area[members].sum()) >= _LEAST_AREA


def _gaps(view: View, places: Floats, place: Floats) -> Floats:
    """Distances from `place`, in which a step along the line of sight counts for less where depth is in doubt."""
    distance = max(float(np.hypot(*place)), 1e-6)
    (east, north), steps = place / distance, places - place
    doubt = np.hypot(1, view.blur(np.asarray(distance)) / 0.3)
    return np.asarray(np.hypot(steps @ (north, -east), steps @ (east, north) / doubt))


def _known(view: View, blob: Blob, expected: Floats) -> bool:
    return not bulky(blob) and bool((_gaps(view, expected, blob.place) < 0.45).any())


def _part_of(view: View, blob: Blob, vehicle: Blob, expected: Floats) -> bool:
    """Plain panels and windows break a vehicle into pieces, which lie where it was expected."""
    gap = _gaps(view, vehicle.place + vehicle.outline, blob.place).min()
    return bool(gap < 0.6 and blob.top < vehicle.top + 0.2 and not _known(view, blob, expected))


def _join(view: View, points: Points, parts: list[Blob], expected: Floats) -> list[Blob]:
    """A vehicle's side, end and roof are hills of one island. Someone known, or taller than it, stays apart."""
    if len(parts) == 1:
        return parts
    known = [_known(view, part, expected) for part in parts]
    roof = max((part.top for part in parts if bulky(part)), default=np.inf)
    apart = [seen or part.top > roof + 0.2 for part, seen in zip(parts, known, strict=True)]
    pieces = [part.members for part, own in zip(parts, apart, strict=True) if not own]
    if len(pieces) > 1 and bulky(whole := measure(view, points, np.concatenate(pieces))):
        return [whole, *(part for part, own in zip(parts, apart, strict=True) if own)]
    return parts


def _part(view: View, points: Points, blob: Blob, seeds: Floats) -> list[Blob]:
    """By the tracks that walked into it, or else by the heads in its skyline."""
    if len(seeds) > 1 and (not bulky(blob) or blob.area < 0.9 * len(seeds)):
        places = np.column_stack([points.x[blob.members], points.y[blob.members]])
        centred = seeds + (places.mean(0) - blob.place)  # from the middles of bodies to their near sides
        owners = np.argmin([_gaps(view, places, seed) for seed in centred], 0)
        if parts := _divide(view, points, blob, owners):
            return parts
    if blob.width > _ONE_PERSON and not bulky(blob) and (cuts := necks(blob.skyline, 0.15)):
        return _divide(view, points, blob, np.searchsorted(cuts, blob.slices)) or [blob]
    return [blob]


def _divide(view: View, points: Points, blob: Blob, owners: Integers) -> list[Blob]:
    """Nothing, unless the parts stand apart as people do."""
    groups = (blob.members[owners == owner] for owner in np.unique(owners))
    parts = [measure(view, points, group) for group in groups if _enough(points, group)]
    places = np.array([part.place for part in parts])
    apart = all(_gaps(view, places[:index], places[index]).min() >= _APART for index in range(1, len(parts)))
    return parts if len(parts) > 1 and apart else []
