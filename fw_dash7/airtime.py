"""How long a frame is on the air, and the allowance that keeps a sender within its band's duty cycle. Times are ms."""

from fw_dash7.coding import BIT_RATE, PREAMBLE

_RAMPS = 2  # the transmitter is on for a moment before the first bit and after the last


def air_time(size: int) -> int:
    """Of a frame without FEC, from its preamble on, rounded up."""
    return -(-(len(PREAMBLE) + 2 + size) * 8000 // BIT_RATE)


def one_in(channel: int) -> int:
    """The duty cycle that ERC/REC 70-03 allows on a lo-rate channel, as one part in so many.

    A channel between the bands that it lists gets the strictest limit.
    """
    if 256 <= channel <= 265:
        return 10
    return 100 if 80 <= channel <= 223 else 1000


def scarce(channel: int) -> bool:
    """Whether one long wait at a kerb could use up the air time that the crossing needs."""
    return one_in(channel) > 100


def cost(channel: int, size: int) -> int:
    """The stretch of time whose whole duty cycle this frame uses up."""
    return (air_time(size) + _RAMPS) * one_in(channel)


class Allowance:
    """A token bucket that gains `percent` of the time that passes.

    No hour sees more spent than `most + 36_000 * percent`. Where that is at most 3,600,000 and every frame pays its
    `cost`, no hour breaks the duty cycle, whichever bands the frames are sent in.
    """

    def __init__(self, most: int, percent: int, credit: int) -> None:
        self.credit = min(credit, most)
        self._most = most
        self._percent = percent
        self._counted: int | None = None

    def has(self, now: int, amount: int) -> bool:
        if self._counted is not None:
            self.add((now - self._counted) * self._percent // 100)
        self._counted = now
        return self.credit >= amount

    def spend(self, now: int, amount: int) -> bool:
        if not self.has(now, amount):
            return False
        self.credit -= amount
        return True

    def add(self, amount: int) -> None:
        self.credit = min(self.credit + amount, self._most)
