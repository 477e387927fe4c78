"""The closed loop: tags, the air, the real receiver and core, the controller, and the trigger that tags hear."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np

from edge.core.core import BEAT, Core
from edge.events import Event, Request
from edge.profiles.site import Dash7, Point
from edge.radio.receiver import Receiver
from edge.readings import Packet, Reading, Samples, Signal, Tick
from edge.sim.actors import Controller, Walker
from edge.sim.air import Air
from edge.sim.channel import Channel
from edge.sim.ether import Ether
from edge.sim.junctions import Junction
from edge.sim.nodes import Node
from edge.sim.scene import Body
from edge.tags.gate import Gate
from edge.tags.issuer import Issuer
from fw_dash7 import modem
from fw_dash7.beacon import WAKE_CHANNEL
from fw_dash7.keys import KEY_SIZE
from fw_dash7.roster import FIRST_STAMPS

CHANNEL = 120  # in a 1 % band
_LAG = 0.04  # seconds by which the samples trail the tags, so that every report in them has been sent in full
_SERIAL = 10 / 115_200  # seconds a byte


class Fed(Node, Protocol):
    def write(self, time: float, data: bytes) -> None: ...


class Street:
    """Add `walkers`, their tags to `nodes`, and a `trigger`; then call `beat`.

    `tap` sees all that the unit senses, as a recorder would.
    """

    def __init__(self, junction: Junction, seed: int, channel: int = CHANNEL, raw_ids: bool = False) -> None:
        site = junction.site.model_copy(update={"dash7": Dash7(channel=channel)})
        assert junction.board.array
        self.junction = replace(junction, site=site)
        self.rng = np.random.default_rng(seed)
        self.issuer = Issuer.new(self.rng.bytes(KEY_SIZE), WAKE_CHANNEL)
        self.site_key = self.issuer.site(1)
        self.ether = Ether(seed)
        self.controller = Controller(self.junction)
        self.walkers: list[Walker] = []
        self.nodes: list[Node] = []
        self.trigger: Fed | None = None
        self.tap: Callable[[Samples | Signal], None] = lambda reading: None
        self.packets: list[Packet] = []
        self.time = 0.0
        paths = Channel(self.junction, self.rng)
        self._bodies: dict[str, Body] = defaultdict(lambda: Body(paths, self.rng))
        self._air = Air(len(junction.board.array.elements), channel, self.rng)
        self._aired = 0
        self._raw_ids = raw_ids
        self.start_unit()

    def middle(self, time: float = 0.0) -> Point:
        """Where the trigger stands."""
        x, y = np.mean([crossing.kerbs for crossing in self.junction.site.crossings], axis=(0, 1))
        return float(x), float(y)

    def start_unit(self) -> None:
        """As when its power comes on: it remembers nothing."""
        site = self.junction.site
        gate = Gate(site, self.site_key.key, float(self.rng.integers(FIRST_STAMPS)))
        self.core = Core(self.junction.board, site, raw_ids=self._raw_ids, gate=gate)
        self.controller.asked.clear()
        self._receiver, self._wire = Receiver(site.dash7.channel), modem.Wire()
        self._untold = [Signal(self.time, name, state) for name, state in self.controller.states.items()]

    def beat(self) -> list[Event]:
        """A quarter of a second."""
        self.time += BEAT
        nodes = [*self.nodes, *filter(None, [self.trigger])]
        while nodes and (node := min(nodes, key=lambda node: node.time)).time < self.time:
            node.act()
        signals, self._untold = self._untold + self.controller.advance(self.time), []
        for signal in signals:
            self.tap(signal)
            for walker in self.walkers:
                walker.see(signal)
        readings: list[Reading] = [*self._hear(), *signals, Tick(self.time)]
        events = [event for reading in sorted(readings, key=lambda r: r.time) for event in self.core.feed(reading)]
        for event in events:
            if isinstance(event, Request):
                self.controller.ask(event)
        for payload in self.core.gate.due(self.time):
            if self.trigger:
                request = self._wire.pack(modem.ALP, modem.pack_send(0, payload))
                self.trigger.write(self.time + len(request) * _SERIAL, request)
        return events

    def _hear(self) -> list[Packet]:
        bursts = self.ether.bursts
        while self._aired < len(bursts) and (burst := bursts[self._aired]).time < self.time - _LAG + 0.012:
            self._aired += 1
            if burst.channel == self.junction.site.dash7.channel and burst.data:
                self._air.add(self._bodies[burst.sender].send(burst.time, *burst.place, burst.data))
        packets = []
        for block in self._air.bursts(self.time - _LAG):
            self.tap(block)
            packets += self._receiver.feed(block)
        self.packets += packets
        return packets
