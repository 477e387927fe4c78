"""The core: joins the gate, the tracker and the policy, and keeps their time."""

import cmath
import math

from edge.core.antennas import Antennas
from edge.events import Event, Health, Occupancy, Position, SignalChange
from edge.policy.allowance import Allowance
from edge.policy.requests import Requests
from edge.profiles.board import Board
from edge.profiles.site import Site
from edge.readings import Condition, Packet, Reading, Signal
from edge.tags.gate import Gate
from edge.tracking.layout import TAG_HEIGHT
from edge.tracking.tracker import MOST_TAGS, Tracker
from fw_dash7.coding import carrier

BEAT = 0.25  # seconds; deadlines fall on this grid, so the events do not depend on when ticks come
_SENSES = ("array", "samples", "antennas", "tracker")  # the parts without which someone could cross unseen
_FIRST_LOOK = 3.0  # seconds after sight returns, in which every tag has sent a packet


class Core:
    """The same readings give the same events, pseudonyms aside, and no event depends on a later reading.

    A reading may be a little late. A position keeps its packet's time; other events never step back.
    """

    def __init__(self, board: Board, site: Site, *, raw_ids: bool = False, gate: Gate | None = None) -> None:
        self.gate = gate or Gate(site)
        self._site = site
        self._antennas = board.array and Antennas(board.array, carrier(site.dash7.channel))
        self._tracker = Tracker(site, raw_ids)
        self._allowance = Allowance()
        self._requests = {c.name: Requests(c, site.policy.cap, self._allowance) for c in site.crossings}
        self._occupied = dict.fromkeys(self._requests, False)
        self._faults: dict[str, str] = {}
        self._now = self._unseen_until = -math.inf
        self._events: list[Event] = []

    @property
    def faults(self) -> list[str]:
        return sorted(self._faults)

    @property
    def blind(self) -> bool:
        return any(part in self._faults for part in _SENSES)

    @property
    def idle(self) -> bool:
        """No tag has been heard for a while."""
        return not len(self._tracker)

    def feed(self, reading: Reading) -> list[Event]:
        self._pass_time(float(reading.time))
        if isinstance(reading, Packet):
            self._packet(reading)
        elif isinstance(reading, Signal):
            self._signal(reading)
        elif isinstance(reading, Condition):
            self._report(reading.part, reading.ok, reading.detail)
            self._decide()
        events, self._events = self._events, []
        return events

    def withdraw(self) -> list[Event]:
        """The unit is stopping: turn off every request that is on."""
        return [event for requests in self._requests.values() for event in requests.withdraw(self._now)]

    def _pass_time(self, time: float) -> None:
        last = math.floor(time / BEAT) * BEAT
        while self._now < last:
            resting = self.idle and (self.blind or self._now >= self._unseen_until)
            self._now = last if resting else (math.floor(self._now / BEAT) + 1) * BEAT
            self._events += self.gate.advance(self._now)
            self._decide()
        self._now = max(self._now, time)

    def _signal(self, signal: Signal) -> None:
        requests = self._requests[signal.crossing]
        if signal.state != requests.state:
            self._events.append(SignalChange(self._now, signal.crossing, signal.state))
            requests.signal(self._now, signal.state, self._tracker.claims(self._now)[signal.crossing])
            self._tracker.signal(self._now, signal.crossing, signal.state)
            self.gate.signal(self._now, signal.crossing, signal.state)
            self._decide()

    def _packet(self, packet: Packet) -> None:
        if not (self._antennas and self._requests):
            return
        heard, conditions = self._antennas.hear(packet)
        for condition in conditions:
            self._report(condition.part, condition.ok, condition.detail)
        if conditions:
            enough = self._antennas.enough
            self._report("antennas", enough, "enough channels work" if enough else "under two channels work")
        caller = self.gate.admit(packet.time, packet.frame)
        if heard and caller:
            if sighting := self._tracker.locate(caller.id, heard):
                self._events.append(position := sighting.position)
                self._allowance.see(self._now, caller.id, *self._line_of_sight(position), sighting.on_road)
                self.gate.place(self._now, caller.id, position.crossing, sighting.stage, position.along)
            else:
                self._report("tracker", False, f"more than {MOST_TAGS} tags at once; further ones are not followed")
        self._decide()

    def _line_of_sight(self, position: Position) -> tuple[complex, float]:
        """The direction to a position, as far as the array can tell it, and the distance."""
        assert self._site.array
        assert self._antennas
        x, y, z = self._site.array.position
        offset = complex(position.x - x, position.y - y) * cmath.rect(1, math.radians(self._site.array.heading))
        distance = max(math.hypot(abs(offset), z - TAG_HEIGHT), 1.0)
        return complex(*self._antennas.axes @ [offset.real, offset.imag]) / distance, distance

    def _decide(self) -> None:
        now = self._now
        self._events += self._tracker.advance(now)
        if len(self._tracker) < 0.9 * MOST_TAGS:
            self._report("tracker", True, "every tag is followed again")
        for name, claims in self._tracker.claims(now).items():
            occupied = self.blind or now < self._unseen_until or any(claim.on_road for claim in claims)
            if occupied != self._occupied[name]:
                self._occupied[name] = occupied
                self._events.append(Occupancy(now, name, occupied))
            requests = self._requests[name]
            self._events += requests.step(now, claims)
            detail = "a tag is still on the roadway and gets no more time" if requests.stranded else "clear again"
            self._report(f"crossing {name}", not requests.stranded, detail)

    def _report(self, part: str, ok: bool, detail: str) -> None:
        """A part is ok until it is said not to be."""
        if self._faults.get(part) == (None if ok else detail):
            return
        if self.blind:
            self._unseen_until = self._now + _FIRST_LOOK
        if ok:
            del self._faults[part]
        else:
            self._faults[part] = detail
        self._events.append(Health(self._now, part, ok, detail))
