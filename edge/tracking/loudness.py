"""How loud tags usually are at this unit, learnt from those that crossed. It tells a near crossing from a far one."""

import math
import statistics
from collections import deque

_UNKNOWN = 30.0  # decibels of spread that say nothing
_LEAST_SPREAD = 3.0  # bodies and bags differ by this much, however alike the last few were


class Loudness:
    """In decibels of full scale at one metre. Medians, so that one odd tag teaches nothing."""

    def __init__(self) -> None:
        self._seen: deque[float] = deque(maxlen=100)

    def learn(self, loudness: float) -> None:
        self._seen.append(loudness)

    def expected(self, guess: float) -> tuple[float, float]:
        """The middle and the spread; `guess` stands in until three tags have crossed."""
        if len(self._seen) < 3:
            return guess, _UNKNOWN
        middle = statistics.median(self._seen)
        spread = max(1.48 * statistics.median(abs(seen - middle) for seen in self._seen), _LEAST_SPREAD)
        return middle, spread * math.sqrt(1 + 4 / len(self._seen))
