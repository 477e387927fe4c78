"""The link by contacts: lamp sense in; call, on-crossing and heartbeat out."""

import asyncio
import time
from contextlib import closing, suppress

from edge.controller.demand import Demand
from edge.controller.lamps import STEADY, Lamps
from edge.controller.link import Tell
from edge.controller.news import News
from edge.controller.pins import Pins, load_factory
from edge.errors import DeviceError
from edge.events import Request
from edge.profiles.controller import Contact, Contacts
from edge.profiles.site import Site
from edge.readings import SignalState

POLL = 0.02  # seconds between looks at the lamps
RETRY = 1.0  # seconds before pins that failed are opened again


class ContactLink:
    def __init__(self, site: Site, wiring: Contacts, deadline: float) -> None:
        self._site, self._wiring, self._demand = site, wiring, Demand(deadline)
        self._factory = load_factory(wiring.factory)
        self._heartbeat = None if wiring.heartbeat is None else Contact(pin=wiring.heartbeat)
        self._pulse = False
        self._pins: Pins | None = None  # while they work
        self._failure: DeviceError | None = None

    async def run(self, tell: Tell) -> None:
        news = News(self._site, tell)
        self._demand.start(time.monotonic())
        while True:
            try:
                with closing(Pins(self._factory)) as pins:
                    await self._serve(pins, news)
            except DeviceError as error:
                news.lost(str(error))
            await asyncio.sleep(RETRY)

    def ask(self, request: Request) -> None:
        self._demand.ask(request)
        self._refresh()

    def blind(self, blind: bool) -> None:
        self._demand.blind = blind
        self._refresh()

    def beat(self) -> None:
        self._demand.beaten, self._pulse = time.monotonic(), not self._pulse
        self._refresh()

    async def probe(self) -> str:
        """Outputs are left alone: even their idle level may mean something to the controller."""
        with closing(Pins(self._factory)) as pins:
            for pin in self._wiring.pins:
                pins.check(pin)
            lamps, end = self._new_lamps(), time.monotonic() + 10
            while True:
                states = self._read(pins, lamps)
                if all(lamps[name].fault or state != "unknown" for name, state in states.items()):
                    break
                if time.monotonic() > end:
                    raise DeviceError("the lamps follow no known pattern; check the sense wires")
                await asyncio.sleep(POLL)
        if faults := _faults(lamps):
            raise DeviceError(f"{'; '.join(faults)}; check the sense wires and which level is active")
        found = ", ".join(f"{name} shows {state}" for name, state in states.items()) or "no lamp sense"
        timer = "" if self._heartbeat else "; no heartbeat pin, so a hung unit would hold its outputs"
        return f"contacts: {found}; outputs not tried{timer}"

    async def _serve(self, pins: Pins, news: News) -> None:
        self._pins, self._failure = pins, None
        lamps, settled = self._new_lamps(), time.monotonic() + 2 * STEADY
        try:
            while True:
                self._refresh()
                if self._failure:
                    raise self._failure
                states, now = self._read(pins, lamps), time.monotonic()
                for name, state in states.items():
                    news.signal(name, state)
                if now > settled or "unknown" not in states.values():
                    news.faults(_faults(lamps) + self._demand.faults(now))
                await asyncio.sleep(POLL)
        finally:
            self._pins = None
            # A unit that stops is blind, and must not say that the road is empty.
            for contact, on in self._outputs(float("inf")):
                with suppress(DeviceError):
                    pins.write(contact, on)

    def _refresh(self) -> None:
        """The heartbeat goes last, so that it stops when an output cannot be set."""
        if not self._pins or self._failure:
            return
        try:
            for contact, on in self._outputs(time.monotonic()):
                self._pins.write(contact, on)
            if self._heartbeat:
                self._pins.write(self._heartbeat, self._pulse)
        except DeviceError as error:
            self._failure = error

    def _outputs(self, now: float) -> list[tuple[Contact, bool]]:
        return [
            (contact, self._demand.wants(crossing, what, now))
            for crossing in self._wiring.crossings
            for what, contact in (("call", crossing.call), ("extend", crossing.extend))
            if contact
        ]

    def _new_lamps(self) -> dict[str, Lamps]:
        return {crossing.name: Lamps(time.monotonic()) for crossing in self._wiring.crossings if crossing.lamps}

    def _read(self, pins: Pins, lamps: dict[str, Lamps]) -> dict[str, SignalState]:
        return {
            crossing.name: lamps[crossing.name].read(time.monotonic(), *map(pins.read, crossing.lamps))
            for crossing in self._wiring.crossings
            if crossing.lamps
        }


def _faults(lamps: dict[str, Lamps]) -> list[str]:
    return [f"{name}: {head.fault}" for name, head in lamps.items() if head.fault]
