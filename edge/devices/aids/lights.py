"""Signs and in-pavement lights on GPIO pins."""

import asyncio
from collections.abc import Iterator
from contextlib import closing, suppress

from edge.assist.guide import KERBS, light_places
from edge.controller.pins import Pins, load_factory
from edge.devices.aids.sound import Given, Works
from edge.errors import DeviceError
from edge.profiles.controller import Contact
from edge.profiles.site import Site

POLL = 0.05  # seconds


class Lights:
    def __init__(self, site: Site, given: Given) -> None:
        self.pulse = False  # the heartbeat's level
        self._help, self._given = site.help, given
        self._wiring = [(crossing, site.help.at(crossing.name)) for crossing in site.crossings]
        self._factory = load_factory(site.help.factory)

    async def run(self, works: Works) -> None:
        with closing(Pins(self._factory)) as pins:
            try:
                self._darken(pins)
                while True:
                    # Off before on, so that wait and walk never shine together.
                    for contact, on in sorted(self._outputs(), key=lambda output: output[1]):
                        pins.write(contact, on)
                    if self._help.heartbeat is not None:  # last, so that it stops when an output cannot be set
                        pins.write(Contact(pin=self._help.heartbeat), self.pulse)
                    works("driven")
                    await asyncio.sleep(POLL)
            finally:
                self._darken(pins)

    async def probe(self, works: Works) -> None:
        """No pin is touched."""
        with closing(Pins(self._factory)) as pins:
            for pin in self._help.pins:
                pins.check(pin)
        timer = "; no heartbeat pin, so a killed unit would leave them lit" if self._help.heartbeat is None else ""
        works(f"{len(self._help.pins)} pins, not tried{timer}")

    def _darken(self, pins: Pins) -> None:
        for contact, _ in self._outputs():
            with suppress(DeviceError):
                pins.write(contact, False)

    def _outputs(self) -> Iterator[tuple[Contact, bool]]:
        for crossing, wiring in self._wiring:
            for name, kerb in zip(KERBS, (wiring.first, wiring.second), strict=True):
                sign = self._given(crossing.name, name, "sign")
                for contact, cue in ((kerb.wait_sign, "wait"), (kerb.walk_sign, "walk")):
                    if contact:
                        yield contact, sign is not None and sign.cue == cue
            if wiring.drivers_sign:
                yield wiring.drivers_sign, self._given(crossing.name, None, "drivers") is not None
            row = self._given(crossing.name, None, "lights")
            for contact, place in zip(wiring.lights, light_places(crossing, len(wiring.lights)), strict=True):
                yield contact, row is not None and place in row.lit
