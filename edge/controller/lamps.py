"""Reads a pedestrian signal's state from its lamps. It has no clock: each sample brings its time."""

from edge.readings import SignalState

BOUNCE = 0.06  # seconds that a change must last; relays bounce, and two lamps overlap as they change
STEADY = 0.8  # seconds without change that rule out flashing, which changes about every 0.5 s
LONGEST_CLEAR = 255.0  # seconds, the most that NTCIP can program; the cap on a request counts from its end


class Lamps:
    """One signal head. Either lamp may be the one that flashes."""

    def __init__(self, now: float) -> None:
        self.fault = ""
        self._state: SignalState = "unknown"
        self._sampled = self._shown = self._last_lit = "unseen"
        self._sampled_since = self._shown_since = self._state_since = now
        self._quiet = now  # when a sample had last held for BOUNCE

    def read(self, now: float, walk: bool, dont_walk: bool, clear: bool = False) -> SignalState:
        """`clear` is a contact that the controller holds closed through clearance, if there is one."""
        if walk:
            sampled = "both" if dont_walk or clear else "walk"
        else:
            sampled = "clear" if clear else "dont_walk" if dont_walk else "dark"
        if now - self._sampled_since >= BOUNCE:
            self._quiet = now
        if sampled != self._sampled:
            self._sampled, self._sampled_since = sampled, now
        if sampled != self._shown and now - self._sampled_since >= BOUNCE:
            self._change(sampled, now)
        if now - self._quiet >= STEADY:  # as unsmoothed mains does
            self._shown = self._last_lit = "unseen"
            self._become("unknown", now, "the lamps flicker")
        elif now - self._shown_since >= STEADY:
            self._settle(now)
        if self._state == "clear" and now - self._state_since > LONGEST_CLEAR:
            self.fault = "clearance does not end"
            return "unknown"
        return self._state

    def _change(self, shown: str, now: float) -> None:
        flashed = self._shown == "dark" and shown == self._last_lit
        if shown == "both":
            self._become("unknown", now, "the lamps contradict each other")
        elif flashed and self._state == "dont_walk":  # no clearance starts there, so this is a bad contact
            self._become("unknown", now, "the lamps flicker")
        elif shown == "clear" or self._state == "walk" or flashed:
            self._become("clear", now)
        elif shown == "walk" and self._last_lit == "dont_walk" and self._state != "unknown":
            self._become("walk", now)
        if shown != "dark":
            self._last_lit = shown
        self._shown, self._shown_since = shown, now

    def _settle(self, now: float) -> None:
        if self._shown == "walk":
            self._become("walk", now)
        elif self._shown == "dont_walk":
            self._become("dont_walk", now)
        elif self._shown == "dark":
            self._last_lit = "unseen"
            self._become("unknown", now, "the lamps are dark")

    def _become(self, state: SignalState, now: float, fault: str = "") -> None:
        if state != self._state:
            self._state_since = now
        self._state, self.fault = state, fault
