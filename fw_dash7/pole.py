"""The trigger at a lone crossing with no unit: it reads the walk lamp and answers tags itself. Times are ms."""

from fw_dash7.beacon import CUE_FOR, LONG_REST, PERIOD, WAIT, WALK, beacon_label
from fw_dash7.cursor import FrameError
from fw_dash7.keys import Dice, SiteKey
from fw_dash7.memory import Settings
from fw_dash7.report import Claim
from fw_dash7.roster import FIRST_STAMPS, Ledger, Roster, timely
from fw_dash7.trigger import Sender

_GAP = 150  # a lamp on mains goes dark every half cycle, and we cannot look while we send
_STEADY = 600  # longer than the flash of a flashing lamp
_DARK = 3000  # and longer than the gap between flashes
_LONGEST_WAIT = 180_000
_NOT_ALONE_FOR = 600_000


class Lamp:
    """A walk begins when the lamp has been seen dark for a while and then stays lit. Flashing is not a walk."""

    def __init__(self, now: int) -> None:
        self._lit = now  # when it was last seen lit; at the start it may have been
        self._began: int | None = None

    def see(self, now: int, lit: bool) -> None:
        if now - self._lit > _GAP:
            self._began = now if lit and now - self._lit >= _DARK else None
        if lit:
            self._lit = now

    def walk_begins(self, now: int) -> bool:
        return self._began is not None and _STEADY + _GAP <= now - self._began < CUE_FOR


class Pole:
    """It cannot tell where a tag stands, so it cues only those that are loud, and none while it hears another trigger.

    Tags report on the wake channel, so that one radio hears both them and any other trigger.
    """

    def __init__(self, settings: Settings, dice: Dice, now: int) -> None:
        self.lamp = Lamp(now)
        self._near = settings.near
        self._key = SiteKey(settings.label, settings.secret)
        self._sender = Sender(settings, now)
        self._roster = Roster(self._key, settings.wake_channel, LONG_REST)
        self._ledger = Ledger()
        self._offset = dice.below(FIRST_STAMPS) * PERIOD - now
        self._stamp = (now + self._offset) // PERIOD
        self._loud: dict[bytes, bool] = {}
        self._alone_from = now

    def hear(self, now: int, frame: bytes, level: int) -> None:
        try:
            report = Claim(frame).verify(self._key)
        except FrameError:
            if beacon_label(frame) not in (b"", self._key.label):
                self._alone_from = now + _NOT_ALONE_FOR
            return
        if report and timely(report.stamp, now + self._offset) and self._ledger.is_new(report):
            self._roster.hear(now, report)
            self._loud[report.pseudonym] = level >= self._near

    def due(self, now: int) -> bytes:
        """The frame to send now, if any."""
        if (stamp := (now + self._offset) // PERIOD) == self._stamp:
            return b""
        self._stamp = stamp
        self._ledger.forget(now + self._offset)
        self._roster.expire(now)
        self._loud = {name: self._loud[name] for name in self._roster.seats}
        cue = self.lamp.walk_begins(now) and now >= self._alone_from
        for name, seat in list(self._roster.seats.items()):
            if (seat.order == WALK and not cue) or now - seat.since > _LONGEST_WAIT:
                self._roster.dismiss(name)
            elif seat.order != WALK:
                seat.order = WALK if cue and seat.taken and self._loud[name] else WAIT
        return self._sender.frame(now, self._roster.beacon(stamp))
