"""Tags that are only known to be near a crossing, by signal strength. Each gets the slowest walker's time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from edge.profiles.site import Crossing
from edge.readings import SignalState
from edge.tracking.claim import CRAWL, DWELL, Claim

_REACH = 2.0  # metres beyond the stripes and the spread of the place
_GONE_AFTER = 8.0  # seconds without being near


@dataclass
class Visit:
    key: bytes
    first: float
    near: float
    along: float
    spread: float
    slow: bool
    until: float = -math.inf  # on the road until then, for all that we know
    served: bool = False  # they were here for a walk signal

    def claim(self, time: float) -> Claim:
        waiting = not self.served and self.near - self.first > 2 * DWELL and time - self.near < _GONE_AFTER
        return Claim(self.key, waiting, self.until > time, False, self.until, self.slow)


class Nearby:
    """For one crossing. A visit gets one walk signal, so a beacon that is left near it costs one cycle."""

    def __init__(self, crossing: Crossing) -> None:
        self.visits: dict[str, Visit] = {}  # by tag
        self._crossing = crossing
        self._count = 0

    def update(
        self, time: float, state: SignalState, places: Mapping[str, tuple[float, float, float, bool] | None]
    ) -> None:
        """Each tag's x, y, spread and whether it asks for time; None for one that a better sensor follows."""
        crossing = self._crossing
        for tag, place in places.items():
            visit = self.visits.get(tag)
            if place is None:
                self.visits.pop(tag, None)
                continue
            x, y, spread, slow = place
            along, across = crossing.locate(x, y)
            away = math.hypot(max(-along, along - crossing.length, 0), max(abs(across) - crossing.width / 2, 0))
            if away < _REACH + spread:
                if visit is None:
                    self._count += 1
                    key = b"visit %d %s" % (self._count, crossing.name.encode())
                    visit = self.visits[tag] = Visit(key, time, time, along, spread, slow)
                visit.near, visit.along, visit.spread = time, along, spread
                if state == "walk" and not visit.served and time - visit.first > DWELL:
                    visit.served, visit.until = True, time + crossing.length / CRAWL
            elif visit and time - visit.near > _GONE_AFTER:
                del self.visits[tag]  # heard, and clearly elsewhere
        for tag in [tag for tag, visit in self.visits.items() if time > max(visit.near + 60, visit.until)]:
            del self.visits[tag]
