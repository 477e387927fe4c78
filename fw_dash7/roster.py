"""The roadside's books: which reports are fresh, and which tag holds which slot. Times are ms."""

from fw_dash7.beacon import FREE, GO, LEASES, MOST_GRANTS, PATIENCE, PERIOD, SLOTS, Beacon
from fw_dash7.keys import SiteKey
from fw_dash7.report import SEATED, STAMPS, Report

FIRST_STAMPS = STAMPS - (1 << 32)  # a clock that starts below this runs for a century

_EARLIEST, _LATEST = -500, 2500  # the age of a stamp when it comes back: a beacon may be a second late, a slot another
_UNANSWERED = 5000  # a grant that the tag never took up
_UNHEARD = 12_000
_SHORTEST_LEASE = PATIENCE // (LEASES - 1) + 2 * PERIOD  # so a lease's number cannot come round within PATIENCE


def timely(stamp: int, clock: int) -> bool:
    """Whether a report heard when the roadside's clock showed `clock` was made just now."""
    return _EARLIEST <= clock - stamp * PERIOD <= _LATEST


class Ledger:
    """Lets each report through once."""

    def __init__(self) -> None:
        self._last: dict[bytes, int] = {}

    def is_new(self, report: Report) -> bool:
        if report.stamp <= self._last.get(report.pseudonym, -1):
            return False
        self._last[report.pseudonym] = report.stamp
        return True

    def forget(self, clock: int) -> None:
        """Drop what `timely` would refuse anyway, with time in hand for a report that is still being decoded."""
        self._last = {name: stamp for name, stamp in self._last.items() if clock - stamp * PERIOD < PATIENCE}


class Seat:
    def __init__(self, slot: int, now: int) -> None:
        self.slot = slot
        self.since = now
        self.heard = now
        self.taken = False  # the tag has heard its grant
        self.order = GO


class Roster:
    def __init__(self, key: SiteKey, channel: int, rest: int) -> None:
        self.seats: dict[bytes, Seat] = {}
        self._key = key
        self._channel = channel
        self._rest = rest
        self._leases = [0] * SLOTS
        self._let: dict[int, int] = {}  # when each slot was last let

    def hear(self, now: int, report: Report) -> None:
        """A fresh report. A challenge gets a seat if there is one; a tag that was dismissed does not."""
        seat = self.seats.get(report.pseudonym)
        if not report.flags & SEATED:
            if seat is None:
                self._seat(now, report.pseudonym)
        elif seat:
            seat.heard, seat.taken = now, True

    def dismiss(self, pseudonym: bytes) -> None:
        self.seats.pop(pseudonym, None)

    def expire(self, now: int) -> None:
        self.seats = {
            name: seat
            for name, seat in self.seats.items()
            if now - seat.heard < (_UNHEARD if seat.taken else _UNANSWERED)
        }

    def beacon(self, stamp: int) -> bytes:
        orders = {seat.slot: seat.order for seat in self.seats.values()}
        slots = [(self._leases[slot], orders.get(slot, FREE)) for slot in range(SLOTS)]
        new = sorted([(seat.since, name, seat.slot) for name, seat in self.seats.items() if not seat.taken])
        if stamp & 1:  # a grant stays until it is answered, so in a rush those at both ends of the queue get a turn
            new.reverse()
        grants = {name: slot for _, name, slot in new[:MOST_GRANTS]}
        return Beacon(self._key, self._channel, self._rest, stamp, slots, grants).pack()

    def _seat(self, now: int, pseudonym: bytes) -> None:
        held = [seat.slot for seat in self.seats.values()]
        free = [(self._let.get(slot, -STAMPS), slot) for slot in range(SLOTS) if slot not in held]
        if free and now - min(free)[0] >= _SHORTEST_LEASE:
            slot = min(free)[1]
            self._let[slot] = now
            self._leases[slot] = (self._leases[slot] + 1) % LEASES
            self.seats[pseudonym] = Seat(slot, now)
