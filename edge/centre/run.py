"""What the centre knows of one run of one unit: which events it has counted, and when the run began."""

import json
from bisect import bisect_right
from dataclasses import dataclass, field, fields
from operator import attrgetter

from edge.centre.cycle import Cycle

TOLERANCE = 60.0  # seconds by which a clock may be off and still be believed
MOST_GAPS = 100
MOST_CROSSINGS = 64
_STATE = attrgetter(*(part.name for part in fields(Cycle)))  # astuple copies deeply, and is slow


@dataclass(slots=True)
class Run:
    earliest: float  # it began between these two, by the centre's clock
    latest: float
    seen: list[list[int]] = field(default_factory=list)  # the first and last of each unbroken stretch of numbers
    cycles: dict[str, Cycle] = field(default_factory=dict)

    @classmethod
    def load(cls, text: str) -> "Run":
        earliest, latest, seen, cycles = json.loads(text)
        return cls(earliest, latest, seen, {name: Cycle(*state) for name, state in cycles.items()})

    def dump(self) -> str:
        cycles = {name: _STATE(cycle) for name, cycle in self.cycles.items()}
        return json.dumps([self.earliest, self.latest, self.seen, cycles], separators=(",", ":"))

    @property
    def last(self) -> int:
        return self.seen[-1][1] if self.seen else 0

    @property
    def missing(self) -> int:
        return self.last - self.seen[0][0] + 1 - sum(last - first + 1 for first, last in self.seen) if self.seen else 0

    def admit(self, seq: int) -> bool:
        """False for a double."""
        seen, place = self.seen, bisect_right(self.seen, seq, key=lambda stretch: stretch[0])
        if place and seq <= seen[place - 1][1]:
            return False
        seen.insert(place, [seq, seq])
        for left in (place, place - 1):
            if 0 <= left < len(seen) - 1 and seen[left][1] + 1 == seen[left + 1][0]:
                seen[left][1] = seen.pop(left + 1)[1]
        return True

    def give_up_gaps(self) -> None:
        """The oldest are closed, so an event that still turns up in one is taken for a double."""
        while len(self.seen) > MOST_GAPS + 1:
            self.seen[0][1] = self.seen.pop(1)[1]

    def hear(self, time: float, uptime: float, now: float, fresh: bool) -> None:
        """Nothing arrives before it was sent, and a `fresh` message is one that no queue has held."""
        if abs(time - now) <= TOLERANCE and fresh:  # the clocks agree, which also mends a jump of our own
            self.latest = now - uptime
        self.latest = min(self.latest, now - uptime)
        self.earliest = self.latest if fresh else min(self.earliest, self.latest)

    def date(self, time: float, uptime: float) -> tuple[float, bool]:
        """When an event happened, and whether that is by the unit's own clock."""
        if self.earliest - TOLERANCE <= time - uptime <= self.latest + TOLERANCE:
            return time, True
        return self.latest + uptime, False
