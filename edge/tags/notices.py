"""Health events about tags. They give counts, and come when a period ends, so none points at one tag."""

from collections.abc import Hashable

from edge.events import Event, Health


class Notice:
    """A part is not ok after a period with `limit` cases or more, and ok again after one with fewer."""

    def __init__(self, part: str, what: str, period: float, limit: int) -> None:
        self._cases: set[Hashable] = set()
        self._part, self._what, self._period, self._limit = part, what, period, limit
        self._ends: float | None = None
        self._ok = True

    def note(self, case: Hashable) -> None:
        """The same case counts once in a period."""
        self._cases.add(case)

    def advance(self, time: float) -> list[Event]:
        """Periods lie on a fixed grid, so the events do not depend on when this is called."""
        events: list[Event] = []
        while self._ends is not None and self._ends <= time and (self._cases or not self._ok):
            if self._ok != (len(self._cases) < self._limit):
                self._ok = not self._ok
                detail = f"{self._what} in {self._period / 60:g} min: {len(self._cases)}"
                events.append(Health(self._ends, self._part, self._ok, detail))
            self._cases, self._ends = set(), self._ends + self._period
        self._ends = (time // self._period + 1) * self._period
        return events
