"""The tag's life: sniff, challenge, report, fall silent. It yields steps and touches no hardware. Times are ms."""

from fw_dash7 import report
from fw_dash7.airtime import Allowance, air_time, cost, scarce
from fw_dash7.beacon import FREE, GO, PERIOD, SLOTS, WAIT, WALK, Beacon, open_beacon, slot_time
from fw_dash7.memory import Memory, Settings
from fw_dash7.steps import BLINK, BUZZ, LISTEN, SEND, SNIFF, Outcome, Step
from fw_dash7.visit import Visit

TYPE_CHECKING = False  # MicroPython has no typing module
if TYPE_CHECKING:
    from collections.abc import Generator

SNIFF_EVERY = 688  # 11/16 of a period: sixteen sniffs leave no gap in it as long as a beacon
CHALLENGES, CHALLENGE_EVERY = 6, 20_000  # that go unanswered: at once, and from then on
LONGEST_VISIT = 600_000
RESTS = (4000, 4000, 4000, 8000, 16_000, 32_000, 64_000)  # after each visit in a row, for a tag that stays in reach

_FALSE_ALARMS, _FALSE_ALARM_EVERY = 20, 10_000
_AIR_MOST, _AIR_PERCENT = 2_400_000, 33
_AIR_AHEAD = 150_000  # air time is written off in flash this far ahead, which spares a write for each frame
_LONGEST_BEACON = 80
_GUARD = 20  # the receiver is on this long before a beacon is due
_PREPARE = 30  # to sign and code a report
_LATE = 4  # any later and a report would run into the next slot
_GRANT_WITHIN = 3  # beacons
_FAINT, _FAINT_FOR = 6, 8  # a tag that is told to wait has left if so many beacons are so many dB short of near


class Tag:
    def __init__(self, settings: Settings, memory: Memory) -> None:
        self._settings = settings
        self._memory = memory
        self._air = Allowance(_AIR_MOST, _AIR_PERCENT, memory.credit)
        self._challenges = Allowance(CHALLENGES * CHALLENGE_EVERY, 100, CHALLENGES * CHALLENGE_EVERY)
        self._alarms = Allowance(_FALSE_ALARMS * _FALSE_ALARM_EVERY, 100, _FALSE_ALARMS * _FALSE_ALARM_EVERY)
        self._last = Outcome(0)
        self._visits = 0  # in a row
        self._low_battery = False

    def live(self) -> "Generator[Step, Outcome, None]":
        while True:
            yield from self._sniff()
            due = self._last.now + PERIOD - _LONGEST_BEACON  # we woke somewhere in a beacon, if it was one
            while self._alarms.has(self._last.now, _FALSE_ALARM_EVERY):
                beacon = yield from self._hear(due - _GUARD, due + 2 * _LONGEST_BEACON + _GUARD)
                if not beacon or self._last.level < self._settings.near or not self._may_challenge(beacon):
                    self._alarms.spend(self._last.now, _FALSE_ALARM_EVERY)
                    break
                due = yield from self._visit(beacon)

    def _do(self, step: Step) -> "Generator[Step, Outcome, None]":
        self._last = yield step

    def _sniff(self) -> "Generator[Step, Outcome, None]":
        """Until something is loud."""
        at, quiet = self._last.now, 0
        while True:
            at += SNIFF_EVERY
            yield from self._do(Step(SNIFF, at, channel=self._settings.wake_channel))
            if self._last.level >= self._settings.near:
                return
            quiet += 1
            if quiet == 32:  # two sweeps: the junction is behind us
                self._visits = 0

    def _hear(self, opens: int, closes: int) -> "Generator[Step, Outcome, Beacon | None]":
        while self._last.now < closes:
            yield from self._do(Step(LISTEN, opens, closes, self._settings.wake_channel))
            beacon = open_beacon(self._settings.secret, self._last.frame)
            if beacon and beacon.key.generation >= self._memory.oldest:
                return beacon
        return None

    def _beacon_start(self) -> int:
        return self._last.now - air_time(len(self._last.frame))

    def _may_challenge(self, beacon: Beacon) -> bool:
        return (
            any(order == FREE for _, order in beacon.slots)
            and self._air.has(self._last.now, cost(beacon.channel, report.SIZE))
            and self._challenges.spend(self._last.now, CHALLENGE_EVERY)
        )

    def _visit(self, first: Beacon) -> "Generator[Step, Outcome, int]":
        """Returns when to listen for a beacon again."""
        dice = self._memory.dice
        free = [slot for slot in range(SLOTS) if first.slots[slot][1] == FREE]
        pseudonym = bytes([1 + dice.below(254)]) + dice.draw(report.PSEUDONYM_SIZE - 1)  # a dialog is 1 to 254
        visit = Visit(pseudonym, first, self._beacon_start(), free[dice.below(len(free))])
        yield from self._report(visit)
        while visit.stamp - first.stamp < _GRANT_WITHIN:
            beacon = yield from self._next_beacon(visit)
            if beacon and visit.lease is not None:
                self._challenges.add(CHALLENGE_EVERY)
                return (yield from self._follow(visit, beacon))
        return visit.start + PERIOD

    def _follow(self, visit: Visit, beacon: "Beacon | None") -> "Generator[Step, Outcome, int]":
        """Do as the beacons say until they free our slot, fade or stop coming."""
        if visit.first.key.oldest > self._memory.oldest:
            self._memory.oldest = visit.first.key.oldest
            self._memory.save()
        slowly = 3 if scarce(visit.first.channel) else 2  # seconds between reports while told to wait
        cued, faint, sent = False, 0, visit.stamp - slowly
        while not visit.lost() and visit.start - visit.began < LONGEST_VISIT:
            if beacon and visit.missed:
                return self._beacon_start() + PERIOD  # the roadside has started again, and has forgotten us
            order = visit.order(beacon) if beacon else GO  # unheard, the walk may have begun
            faint = faint + 1 if order == WAIT and self._last.level < self._settings.near - _FAINT else 0
            if order == FREE or faint == _FAINT_FOR:
                break
            if beacon and order != WALK:
                cued = False
            elif order == WALK and not cued and self._last.level >= self._settings.near:  # the array knows no distance
                cued, self._visits = True, 0
                yield from self._cue()
            if visit.stamp - sent >= (slowly if order == WAIT else 1):
                sent = visit.stamp
                yield from self._report(visit)
            beacon = yield from self._next_beacon(visit)
        rest = RESTS[min(self._visits, len(RESTS) - 1)]
        self._visits += 1
        return visit.start + max(rest, beacon.rest * PERIOD if beacon and visit.order(beacon) == FREE else 0)

    def _next_beacon(self, visit: Visit) -> "Generator[Step, Outcome, Beacon | None]":
        """Listen until our next slot. A beacon that is returned is fresh, unless `visit.missed` says otherwise."""
        seconds = 2 if visit.missed % 4 == 3 else 1  # now and then through our slot too: the beacon may have moved
        opens = self._last.now if visit.missed else visit.start + PERIOD - _GUARD
        closes = visit.start + seconds * PERIOD + slot_time(visit.slot) - _PREPARE
        while beacon := (yield from self._hear(opens, closes)):
            if visit.follow(beacon, self._beacon_start()):
                return beacon
            if visit.missed >= 2 and visit.lease is not None and beacon.key.label == visit.first.key.label:
                return beacon
        visit.coast(seconds)
        return None

    def _cue(self) -> "Generator[Step, Outcome, None]":
        start = self._last.now
        for pulse in (0, 250, 500):
            yield from self._do(Step(BUZZ, start + pulse, start + pulse + 150))

    def _report(self, visit: Visit) -> "Generator[Step, Outcome, None]":
        at, channel = visit.start + slot_time(visit.slot), visit.first.channel
        if self._last.now > at or not self._air.spend(self._last.now, cost(channel, report.SIZE)):
            return
        if not self._memory.credit <= self._air.credit <= self._memory.credit + 2 * _AIR_AHEAD:
            self._memory.credit = max(0, self._air.credit - _AIR_AHEAD)
            self._memory.save()
        flags = self._settings.help | self._low_battery * report.LOW_BATTERY | (visit.lease is not None) * report.SEATED
        frame = report.pack_report(
            visit.first.key, report.Report(visit.pseudonym, visit.stamp, flags), self._settings.power
        )
        yield from self._do(Step(SEND, at, at + _LATE, channel, frame))
        self._low_battery = self._low_battery or self._last.low_battery
        if self._low_battery:  # never by vibration, which must only ever mean walk
            yield from self._do(Step(BLINK, self._last.now, self._last.now + 5))
