"""The retained message that tells a late subscriber how things stand.

All state is in this one message so that the last will replaces all of it: a dead unit leaves no word behind that a
crossing is empty.
"""

import threading
from typing import Any

from edge import __version__
from edge.events import Event, Health, Occupancy, Request, SignalChange
from edge.profiles.site import Site
from edge.uplink.wire import Message, encode


class Status:
    """Any thread may call."""

    def __init__(self, site: Site, run: str) -> None:
        self.changes = 0
        self._site, self._run = site.name, run
        self._faults: dict[str, str] = {}
        self._crossings: dict[str, dict[str, Any]] = {
            crossing.name: {"signal": "unknown", "occupied": False, "call": False, "longer": False, "extend": False}
            for crossing in site.crossings
        }
        self._lock = threading.Lock()

    def note(self, event: Event) -> None:
        with self._lock:
            match event:
                case Health(ok=True):
                    self._faults.pop(event.part, None)
                case Health():
                    self._faults[event.part] = event.detail
                case Occupancy():
                    self._crossings.setdefault(event.crossing, {})["occupied"] = event.occupied
                case Request():
                    self._crossings.setdefault(event.crossing, {})[event.what] = event.on
                case SignalChange():
                    self._crossings.setdefault(event.crossing, {})["signal"] = event.state
                case _:
                    return
            self.changes += 1

    def online(self, time: float) -> Message:
        with self._lock:
            faults, crossings = dict(self._faults), {name: dict(state) for name, state in self._crossings.items()}
        if "array" in faults:  # a failed sensor is not an empty street
            for state in crossings.values():
                state["occupied"] = state.get("occupied") or None
        return self._message(time, online=True, version=__version__, faults=faults, crossings=crossings)

    def offline(self, time: float | None) -> Message:
        """With no time it is the will, which is written long before it is sent."""
        return self._message(time, online=False)

    def _message(self, time: float | None, **fields: Any) -> Message:
        status = {"type": "status", "time": time and round(time, 3), "run": self._run} | fields
        return encode(self._site, status, retain=True)
