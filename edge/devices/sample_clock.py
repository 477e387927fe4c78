"""Dates a live stream on the unit's monotonic clock, from nothing but when its blocks arrive."""

import math
from collections import deque

_STEP = 0.05  # seconds of disagreement that drift cannot explain
_SMOOTHING = 2.0  # seconds over which a smaller disagreement is worked off
_MOST_SLEW = 1e-3  # ten times the error of a poor crystal


class SampleClock:
    """A block can be late but never early, so the promptest of the recent ones tells the time."""

    def __init__(self, rate: float, memory: float) -> None:
        self._rate, self._memory = rate, memory
        self._best: deque[tuple[float, float]] = deque()  # an arrival and the time of sample 0 by it; both rise

    def arrived(self, count: int, time: float) -> None:
        """By this time the stream had given `count` samples in all."""
        origin = time - count / self._rate
        while self._best and self._best[-1][1] >= origin:
            self._best.pop()
        self._best.append((time, origin))
        while self._best[0][0] < time - self._memory:
            self._best.popleft()

    def time_of(self, index: float) -> float:
        """Infinite until a block has arrived."""
        return self._best[0][1] + index / self._rate if self._best else math.inf

    def index_at(self, time: float) -> int:
        return round((time - self.time_of(0)) * self._rate)


class Timeline:
    """Lays blocks end to end, and leans gently towards the times that a `SampleClock` gives them."""

    def __init__(self) -> None:
        self._end = -math.inf
        self._broken = True

    def cut(self) -> None:
        """Samples are missing before the next block."""
        self._broken = True

    def place(self, estimate: float, duration: float) -> tuple[float, bool] | None:
        """A block's time and whether it follows the last. None if it must be left out, lest time step back."""
        error = estimate - self._end
        follows = not self._broken and abs(error) < _STEP
        self._broken = not follows and error < 0
        if self._broken:
            return None
        time = self._end + duration * max(-_MOST_SLEW, min(error / _SMOOTHING, _MOST_SLEW)) if follows else estimate
        self._end = time + duration
        return time, follows
