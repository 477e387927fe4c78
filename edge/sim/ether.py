"""The air as tags and triggers hear it: a level for each burst, and whether another spoils it."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

from edge.profiles.site import Point
from fw_dash7 import coding

BYTE = 8 / coding.BIT_RATE  # seconds
SYNCED = len(coding.PREAMBLE) + 2  # bytes before the frame
NOISE = -118.0  # dBm

_SENSITIVITY = -104.0  # dBm
_CAPTURE = 8.0  # decibels by which a burst must beat another to survive it
_LOSS = 31.2 + 18.0  # decibels: the first metre at 869 MHz; a body and a small antenna
_FADING = 3.0  # decibels, the standard deviation from burst to burst
_RECENT = 64  # bursts; more cannot be on the air at once

Where = Callable[[float], Point]


@dataclass(eq=False)
class Burst:
    sender: str
    time: float
    channel: int
    data: bytes  # from the preamble on
    power: float  # dBm
    place: Point

    @property
    def end(self) -> float:
        return self.time + len(self.data) * BYTE

    @property
    def frame(self) -> bytes:
        return coding.decode(self.data[SYNCED:], fec=False)


class Ether:
    """Bursts are added in order of time, give or take a moment."""

    def __init__(self, seed: int) -> None:
        self.bursts: list[Burst] = []
        self.deaf: set[str] = set()  # those who hear nothing for now
        self._seed = seed

    def during(self, start: float, end: float, channel: int) -> list[Burst]:
        return [b for b in self.bursts[-_RECENT:] if b.time < end and b.channel == channel and b.end > start]

    def level(self, burst: Burst, hearer: str, where: Where) -> float:
        if hearer in self.deaf or hearer == burst.sender:
            return NOISE
        fading = random.Random(f"{self._seed} {hearer} {burst.time}").gauss(0, _FADING)
        return burst.power - _LOSS - 20 * math.log10(math.dist(burst.place, where(burst.time)) + 1) + fading

    def loudest(self, time: float, channel: int, hearer: str, where: Where) -> float:
        return max([NOISE, *(self.level(burst, hearer, where) for burst in self.during(time, time, channel))])

    def first(self, ready: float, now: float, channel: int, hearer: str, where: Where) -> Burst | None:
        """What a receiver that has listened since `ready` has locked on to. It needs three bytes of preamble."""
        for burst in self.during(ready, now - SYNCED * BYTE, channel):
            if burst.time + 2 * BYTE >= ready and self.level(burst, hearer, where) >= _SENSITIVITY:
                return burst
        return None

    def spoiled(self, burst: Burst, until: float, hearer: str, where: Where) -> bool:
        others = [other for other in self.during(burst.time, until, burst.channel) if other is not burst]
        return any(self.level(o, hearer, where) > self.level(burst, hearer, where) - _CAPTURE for o in others)
