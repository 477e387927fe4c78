"""A tag's dealings with one site under one pseudonym: what time it is there, and which beacons are fresh."""

from fw_dash7.beacon import FREE, PATIENCE, PERIOD, Beacon

_TOLERANCE = 600  # ms by which a beacon may stray from where the first one's stamp puts it


class Visit:
    """The first beacon may be a recording. One that grants our pseudonym cannot be, and from then on a beacon whose
    stamp keeps time with the tag's own clock is as fresh as that one was.
    """

    def __init__(self, pseudonym: bytes, first: Beacon, start: int, slot: int) -> None:
        self.pseudonym = pseudonym
        self.first = first
        self.began = start
        self.slot = slot
        self.lease: int | None = None  # until the grant
        self.stamp = first.stamp  # of the present second
        self.start = start  # of the present second
        self.missed = 0  # seconds since the last fresh beacon
        self._newest = first.stamp

    def follow(self, beacon: Beacon, start: int) -> bool:
        """Take the time from this beacon, if it is fresh."""
        stray = (beacon.stamp - self.first.stamp) * PERIOD - (start - self.began)
        if beacon.key.label != self.first.key.label or beacon.stamp <= self._newest or abs(stray) > _TOLERANCE:
            return False
        self.stamp = self._newest = beacon.stamp
        self.start, self.missed = start, 0
        if self.lease is None and self.pseudonym in beacon.grants:
            self.slot = beacon.grants[self.pseudonym]
            self.lease = beacon.slots[self.slot][0]
        return True

    def coast(self, seconds: int) -> None:
        self.stamp += seconds
        self.start += seconds * PERIOD
        self.missed += seconds

    def lost(self) -> bool:
        return self.missed * PERIOD >= PATIENCE

    def order(self, beacon: Beacon) -> int:
        """What a fresh beacon tells this tag."""
        lease, order = beacon.slots[self.slot]
        return order if lease == self.lease else FREE
