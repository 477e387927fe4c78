"""Notices a wall clock that jumps or cannot be right. Only the dates of events depend on it, never a request."""

import math
import time

from edge.readings import Condition

_EARLIEST = 1_735_689_600  # the start of 2025, before any release
_STEP = 5.0  # seconds; more than a thread waits between reading the two clocks
_STEADY = 2.0  # seconds without a jump that end the fault


class ClockWatch:
    def __init__(self) -> None:
        self._offset: float | None = None
        self._jumped = -math.inf
        self._fault = ""

    def check(self, now: float, wall: float) -> list[Condition]:
        """News of the part `clock`, from what the monotonic clock and the wall clock show at one moment."""
        jump = 0.0 if self._offset is None else wall - now - self._offset
        self._offset, before = wall - now, self._fault
        if abs(jump) > _STEP:
            self._jumped = now
            self._fault = f"it jumped {abs(jump):.0f} s {'back' if jump < 0 else 'forward'}, to {_date(wall)}"
        elif wall < _EARLIEST:
            self._fault = self._fault or f"it shows {_date(wall)}, so events are dated wrongly"
        elif now > self._jumped + _STEADY:
            self._fault = ""
        return [Condition(now, "clock", not self._fault, self._fault or "steady again")] * (self._fault != before)


def _date(wall: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M UTC", time.gmtime(wall))
