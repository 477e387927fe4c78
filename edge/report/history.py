"""Turns events that mark changes into spans of time: what each crossing showed and asked, and what was faulty."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import get_args

from edge.events import Asked, Event, Health, Occupancy, Request, SignalChange

Span = tuple[float, float]
LANES = ("walk", "clear", "dont_walk", "occupied", *get_args(Asked))


class History:
    """One crossing. Each lane's spans are in order, and one still open at `end` stops there."""

    def __init__(self, events: Iterable[Event], end: float) -> None:
        self.lanes: dict[str, list[Span]] = {lane: [] for lane in LANES}
        self.clear_ends: list[float] = []  # when dont_walk followed walk or clear
        self._open: dict[str, float] = {}
        for event in events:
            if isinstance(event, SignalChange):
                if event.state == "dont_walk" and self._open.keys() & {"walk", "clear"}:
                    self.clear_ends.append(event.time)
                for state in LANES[:3]:
                    self._switch(state, state == event.state, event.time)
            elif isinstance(event, Occupancy):
                self._switch("occupied", event.occupied, event.time)
            elif isinstance(event, Request):
                self._switch(event.what, event.on, event.time)
        for lane in LANES:
            self._switch(lane, False, end)

    def clear_end_within(self, start: float, stop: float) -> float | None:
        index = bisect_right(self.clear_ends, start)
        return self.clear_ends[index] if index < len(self.clear_ends) and self.clear_ends[index] < stop else None

    def seconds(self, lane: str, start: float, stop: float) -> float:
        """How long the lane was on between two times."""
        spans = self.lanes[lane]
        first = bisect_right(spans, start, key=lambda span: span[1])
        last = bisect_right(spans, stop, key=lambda span: span[0])
        return sum(min(high, stop) - max(low, start) for low, high in spans[first:last])

    def extensions(self) -> list[float]:
        """For each `extend` that outlasted walk and clear, by how many seconds."""
        beyond = (
            stop - start - self.seconds("walk", start, stop) - self.seconds("clear", start, stop)
            for start, stop in self.lanes["extend"]
        )
        return [seconds for seconds in beyond if seconds > 0.05]

    def _switch(self, lane: str, on: bool, time: float) -> None:
        if on:
            self._open.setdefault(lane, time)
        elif lane in self._open:
            self.lanes[lane].append((self._open.pop(lane), time))


def histories(names: Iterable[str], events: Sequence[Event], end: float) -> dict[str, History]:
    changes = defaultdict[str, list[Event]](list)
    for event in events:
        if isinstance(event, SignalChange | Occupancy | Request):
            changes[event.crossing].append(event)
    return {name: History(changes[name], end) for name in names}


@dataclass
class Fault:
    start: float
    part: str
    detail: str
    stop: float | None = None  # None while it lasts


def find_faults(events: Sequence[Event]) -> list[Fault]:
    faults, lasting = [], dict[str, Fault]()
    for event in events:
        if isinstance(event, Health):
            if before := lasting.pop(event.part, None):
                before.stop = event.time
            if not event.ok:
                lasting[event.part] = Fault(event.time, event.part, event.detail)
                faults.append(lasting[event.part])
    return faults
