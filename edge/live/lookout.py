"""Faults that no device reports: the noise floor, the wall clock, and what befalls the process itself."""

import math
import time
from collections import deque
from pathlib import Path
from typing import Self

from edge.live.marker import Marker
from edge.live.noise import NoiseWatch
from edge.live.wall_clock import ClockWatch
from edge.readings import Condition, Samples

_STILL = 2.0  # seconds between two calls of `conditions`, which the loop makes four times a second


class Lookout:
    def __init__(self, folder: Path, compiled: float = 0.0) -> None:
        """`folder` outlives the process. `compiled` is the seconds that this start spent compiling."""
        self._marker, self._noise, self._clock = Marker(folder), NoiseWatch(), ClockWatch()
        self._news: deque[Condition] = deque(maxlen=16)
        self._asked = math.inf
        if compiled:
            self._passed(
                "kernels", f"not in the cache, so compiling delayed this start by {compiled:.0f} s", "compiled"
            )

    def __enter__(self) -> Self:
        if self._marker.place():
            self._passed("restart", "the run before was killed, crashed or lost its power", "running again")
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        self._marker.release(in_order=error is None)

    def hear(self, block: Samples) -> None:
        """From the array's thread."""
        self._news.extend(self._noise.feed(block))

    def conditions(self) -> list[Condition]:
        """News since the last call."""
        now, wall = time.monotonic(), time.time()
        if now - self._asked > _STILL:
            self._passed("loop", f"stood still for {now - self._asked:.0f} s", "running again")
        self._asked = now
        return [self._news.popleft() for _ in range(len(self._news))] + self._clock.check(now, wall)

    def _passed(self, part: str, fault: str, now: str) -> None:
        """A fault that is over by the time it can be told."""
        self._news += [Condition(time.monotonic(), part, False, fault), Condition(time.monotonic(), part, True, now)]
