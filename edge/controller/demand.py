"""What each output should be now: the core's requests, and the failure state while the unit is blind or stalled."""

import math

from edge.events import Request
from edge.profiles.controller import Served
from edge.profiles.table import fold


class Demand:
    def __init__(self, deadline: float) -> None:
        self.blind = True
        self.beaten = -math.inf  # when the core last advanced
        self._deadline = deadline
        self._asked: set[tuple[str, str]] = set()

    def ask(self, request: Request) -> None:
        (self._asked.add if request.on else self._asked.discard)((fold(request.crossing), request.what))

    def start(self, now: float) -> None:
        self._asked.clear()
        self.beaten = now

    def stalled(self, now: float) -> bool:
        return now - self.beaten > self._deadline

    def faults(self, now: float) -> list[str]:
        return ["the unit has stalled, so the outputs are in their failure state"] if self.stalled(now) else []

    def wants(self, crossing: Served, what: str, now: float) -> bool:
        """A blind unit may still have a sensor that works, so its requests pass. A stalled one's are stale."""
        on_failure = (crossing.extend_failure if what == "extend" else crossing.call_failure) == "on"
        if self.stalled(now):
            return on_failure
        return (self.blind and on_failure) or (fold(crossing.name), what) in self._asked
