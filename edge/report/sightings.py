"""What the camera saw: its tracks as nameless trails, and how they compare with a simulation's truth."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import get_args

import numpy as np

from edge.events import Association, Event, Track
from edge.files.truth import Truth
from edge.profiles.site import Crossing, Site
from edge.readings import Kind
from edge.report.streets import origin
from edge.report.trails import Trail

KINDS = get_args(Kind)
_UNSEEN = 2.0  # seconds that end a trail
_SOMEONE = 1.5  # metres within which a figure is taken for a true person


def sightings(events: Iterable[Event]) -> Iterator[tuple[Track, bool]]:
    """Each sighting, and whether a tag was linked to its track at the time."""
    links: dict[str, str] = {}
    for event in events:
        if isinstance(event, Association):
            if event.track is None:
                links.pop(event.tag, None)
            else:
                links[event.tag] = event.track
        elif isinstance(event, Track):
            yield event, event.track in links.values()


def find_figures(site: Site, events: Iterable[Event]) -> list[Trail]:
    """Points are time, east, north, the kind's number, and 1 with a tag. A trail keeps to its nearest crossing."""
    (east, north), trails, latest = origin(site), [], dict[str, Trail]()
    for seen, tagged in sightings(events):
        trail = latest.get(seen.track)
        nearest = min(site.crossings, key=lambda crossing: _distance(crossing, seen), default=None)
        name = nearest.name if nearest else ""
        if trail is None or trail.crossing != name or seen.time - trail.points[-1][0] > _UNSEEN:
            trail = latest[seen.track] = Trail(name, [])
            trails.append(trail)
        trail.points.append((seen.time, seen.x - east, seen.y - north, KINDS.index(seen.kind), int(tagged)))
    return trails


def _distance(crossing: Crossing, seen: Track) -> float:
    along, across = crossing.locate(seen.x, seen.y)
    return math.hypot(max(-along, along - crossing.length, 0), across)


def score_figures(
    truth: Sequence[Truth], events: Sequence[Event], carriers: Collection[str] = ()
) -> dict[str, float | None] | None:
    """Each sighting of a pedestrian against the nearest true person. None if there was no sighting.

    Someone has a tag if they sent a packet, or are among `carriers`.
    """
    rows = [(seen.time, seen.x, seen.y, tagged) for seen, tagged in sightings(events) if seen.kind == "pedestrian"]
    if not rows:
        return None
    time, x, y, tagged = np.array(sorted(rows)).T
    gaps, carrier, people = np.full(len(time), np.inf), np.zeros(len(time), bool), defaultdict[str, list[Truth]](list)
    for row in truth:
        people[row.tag].append(row)
    for name, path in people.items():
        when, *place, sent = np.array([(row.time, row.x, row.y, row.sent) for row in path]).T
        span = np.arange(np.searchsorted(time, when[0]), np.searchsorted(time, when[-1], "right"))
        gap = np.hypot(x[span] - np.interp(time[span], when, place[0]), y[span] - np.interp(time[span], when, place[1]))
        nearer = gap < gaps[span]
        gaps[span[nearer]], carrier[span[nearer]] = gap[nearer], sent.any() or name in carriers
    real = gaps < _SOMEONE
    return {
        "real": float(real.mean()),
        "median_error": float(np.median(gaps[real])) if real.any() else None,
        "right_carrier": float((real & carrier)[tagged > 0].mean()) if tagged.any() else None,
    }
