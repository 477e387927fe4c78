"""Follows one crossing's signal and requests, and says what each event adds to its figures."""

from dataclasses import dataclass

from edge.centre.news import Passage, Request, Signal

TALLIES = (
    "passages",
    "left_on_road",
    "calls",
    "longer_calls",
    "clearances",
    "plain_clears",  # timed from end to end, with no extension asked for
    "plain_clear_seconds",
    "extended_clears",
    "extended_clear_seconds",
    "extensions",
    "seconds_past_clear",
)
Tally = dict[str, float]

_COUNTED = {"call": "calls", "longer": "longer_calls", "extend": "extensions"}
_ROUNDING = 0.05  # seconds


@dataclass(slots=True)
class Cycle:
    """Times are the unit's uptime. A new one knows nothing, and times nothing whose start it has not seen."""

    signal: str = "unknown"
    now: float = 0.0
    clear_began: float | None = None
    clear_ended: float | None = None
    extend: bool = False
    extended: bool = False  # at any time in this clear

    def step(self, event: Signal | Request | Passage) -> Tally:
        tally: Tally = {}
        if self.extend and self.signal == "dont_walk":
            tally["seconds_past_clear"] = max(event.uptime - self.now, 0)
        self.now = event.uptime
        match event:
            case Signal():
                tally |= self._change(event.state)
            case Request():
                if event.on and event.what in _COUNTED:
                    tally[_COUNTED[event.what]] = 1
                if event.what == "extend":
                    self.extend, self.extended = event.on, self.extended or event.on
            case Passage():
                tally |= {"passages": 1, "left_on_road": self._left(event)}
        return tally

    def _change(self, state: str) -> Tally:
        tally: Tally = {}
        if state == "dont_walk":
            tally["clearances"] = self.signal in ("walk", "clear")
            self.clear_ended = self.now if tally["clearances"] else None
            if self.clear_began is not None:
                kind = "extended" if self.extended else "plain"
                tally |= {f"{kind}_clears": 1, f"{kind}_clear_seconds": max(self.now - self.clear_began, 0)}
        self.clear_began = self.now if (self.signal, state) == ("walk", "clear") else None
        self.signal, self.extended = state, self.extend
        return tally

    def _left(self, passage: Passage) -> bool:
        """On the road when clear ended, unlike someone who stepped out under dont_walk."""
        if not _ROUNDING < passage.overrun < passage.duration - _ROUNDING:
            return False
        if self.signal in ("dont_walk", "unknown"):
            return True
        return self.clear_ended is not None and self.now - self.clear_ended < passage.duration
