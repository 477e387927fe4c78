"""Tells the unit what a link finds, on change only."""

import time

from edge.controller.link import Tell
from edge.profiles.site import Site
from edge.profiles.table import fold
from edge.readings import Condition, Signal, SignalState


class News:
    def __init__(self, site: Site, tell: Tell) -> None:
        self._tell = tell
        self._names = {fold(crossing.name): crossing.name for crossing in site.crossings}
        self._states: dict[str, SignalState] = {}
        self._faults: list[str] | None = None

    def signal(self, crossing: str, state: SignalState) -> None:
        if self._states.get(crossing) != state:
            self._states[crossing] = state
            self._tell(Signal(time.monotonic(), self._names[fold(crossing)], state))

    def faults(self, faults: list[str]) -> None:
        if self._faults != faults:
            self._faults = faults
            self._tell(Condition(time.monotonic(), "controller", not faults, "; ".join(faults) or "linked"))

    def lost(self, cause: str) -> None:
        """Nothing that was known of the signals still holds."""
        for crossing in self._states:
            self.signal(crossing, "unknown")
        self.faults([cause])
