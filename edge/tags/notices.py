"""Health events about tags. They give counts, and come when a period ends, so none points at one tag."""

from edge.events import Event, Health


class Notice:
    """A part is not ok after a period with `limit` cases or more, and ok again after one with fewer."""

    def __init__(self, part: str, what: str, period: float, limit: int) -> None:
        self.count = 0
        self._part, self._what, self._period, self._limit = part, what, period, limit
        self._ends: float | None = None
        self._ok = True

    def advance(self, time: float) -> list[Event]:
        """Periods lie on a fixed grid, so the events do not depend on when this is called."""
        events: list[Event] = []
        while self._ends is not None and self._ends <= time and (self.count or not self._ok):
            if self._ok != (self.count < self._limit):
                self._ok = not self._ok
                detail = f"{self._what} in {self._period / 60:g} min: {self.count}"
                events.append(Health(self._ends, self._part, self._ok, detail))
            self.count, self._ends = 0, self._ends + self._period
        self._ends = (time // self._period + 1) * self._period
        return events
