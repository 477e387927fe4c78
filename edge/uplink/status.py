"""The retained message that tells a late subscriber how things stand.

All state is in this one message so that the last will replaces all of it: a dead unit leaves no word behind that a
crossing is empty.
"""

import threading
from time import monotonic
from time import time as wall_clock
from typing import Any, get_args

from edge import __version__
from edge.events import Asked, Event, Health, Occupancy, Request, SignalChange
from edge.profiles.site import Site
from edge.uplink.wire import Message, encode


class Status:
    """Any thread may call."""

    def __init__(self, site: Site, run: str) -> None:
        self.changes = 0
        self._site, self._run = site.name, run
        self._started = monotonic()
        plan = {
            "crossing": [crossing.model_dump(include={"name", "kerbs", "width"}) for crossing in site.crossings],
            "array": site.array and site.array.model_dump(include={"position", "heading"}),
        }
        self._fixed = {"version": __version__, "summary_every": site.uplink.summary_every, "plan": plan}
        self._faults: dict[str, str] = {}
        self._crossings: dict[str, dict[str, Any]] = {
            crossing.name: {"signal": "unknown", "occupied": False} | dict.fromkeys(get_args(Asked), False)
            for crossing in site.crossings
        }
        self._lock = threading.Lock()

    def uptime(self, time: float) -> float:
        """A recent wall-clock time as seconds since this run began, which no jump of that clock disturbs."""
        return round(time - wall_clock() + monotonic() - self._started, 3)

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
        present = {"uptime": self.uptime(time), "faults": faults, "crossings": crossings}
        return self._message(time, online=True, **self._fixed, **present)

    def offline(self, time: float | None) -> Message:
        """With no time it is the will, which is written long before it is sent."""
        return self._message(time, online=False)

    def _message(self, time: float | None, **fields: Any) -> Message:
        status = {"type": "status", "time": time and round(time, 3), "run": self._run} | fields
        return encode(self._site, status, retain=True)
