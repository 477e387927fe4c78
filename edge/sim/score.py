"""Holds events against a scene's truth."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from edge.events import Event, Occupancy, Position
from edge.files.truth import Truth
from edge.profiles.site import Site

_SAME_PACKET = 0.003  # seconds
_EXPOSED_FROM, _EXPOSED_TO = 2.0, 0.5  # metres from the kerb that was left, and from the one ahead


@dataclass
class Score:
    """Add any number of scenes."""

    sent: int = 0
    invented: int = 0
    pairs: list[tuple[Position, Truth]] = field(default_factory=list)
    walks: int = 0  # times that someone was on a roadway
    exposed: int = 0  # those during which the crossing was called clear
    idle: float = 0.0  # seconds that a crossing was called occupied with nobody on it

    def add(self, site: Site, truth: Sequence[Truth], events: Sequence[Event]) -> "Score":
        self._pair([row for row in truth if row.sent], (event for event in events if isinstance(event, Position)))
        end = max((item.time for items in (truth, events) for item in items), default=0.0)
        for crossing in site.crossings:
            changes = [e for e in events if isinstance(e, Occupancy) and e.crossing == crossing.name]
            self._occupancy(changes, _walks(truth, crossing.name, crossing.length), crossing.length, end)
        return self

    @property
    def errors(self) -> list[float]:
        """Metres along the crossing, for packets put on the right one."""
        return [abs(event.along - row.along) for event, row in self.pairs if event.crossing == row.crossing]

    def figures(self) -> dict[str, float]:
        median, p95 = np.percentile(self.errors or [np.nan], [50, 95]).tolist()
        return {
            "located": len(self.pairs) / max(self.sent, 1),
            "invented": self.invented,
            "right_crossing": len(self.errors) / max(len(self.pairs), 1),
            "median_error": median,
            "p95_error": p95,
            "walks": self.walks,
            "exposed": self.exposed,
            "idle_per_walk": self.idle / max(self.walks, 1),
        }

    def _pair(self, packets: list[Truth], positions: Iterable[Position]) -> None:
        """By time, since positions carry pseudonyms."""
        self.sent += len(packets)
        for event in positions:
            after = bisect_left(packets, event.time, key=lambda row: row.time)
            near = [i for i in (after - 1, after) if 0 <= i < len(packets)]
            best = min(near, key=lambda i: abs(packets[i].time - event.time), default=None)
            if best is None or abs(packets[best].time - event.time) > _SAME_PACKET:
                self.invented += 1
            else:
                self.pairs.append((event, packets.pop(best)))

    def _occupancy(self, changes: list[Occupancy], walks: list[list[Truth]], length: float, end: float) -> None:
        times = [change.time for change in changes] + [end]
        spans = [(times[i], times[i + 1]) for i, change in enumerate(changes) if change.occupied]
        for walk in walks:
            start, stop = (0.0 if row.along < length / 2 else length for row in (walk[0], walk[-1]))
            deep = [r for r in walk if abs(r.along - start) > _EXPOSED_FROM and abs(r.along - stop) > _EXPOSED_TO]
            self.exposed += not all(any(low <= row.time <= high for low, high in spans) for row in deep)
        self.walks += len(walks)
        for low, high in spans:
            for walk in sorted(walks, key=lambda rows: rows[0].time):
                self.idle += max(min(walk[0].time, high) - low, 0)
                low = max(low, walk[-1].time)
            self.idle += max(high - low, 0)


def _walks(truth: Sequence[Truth], crossing: str, length: float) -> list[list[Truth]]:
    """The rows of each unbroken stay on the roadway."""
    walks, under_way = [], defaultdict[str, list[Truth]](list)
    for row in truth:
        if row.crossing == crossing and 0 <= row.along <= length:
            under_way[row.tag].append(row)
        elif row.tag in under_way:
            walks.append(under_way.pop(row.tag))
    return walks + list(under_way.values())
