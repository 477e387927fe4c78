"""Holds the help that is to be given, and keeps every part that gives it running."""

import asyncio
import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from edge.devices.aids.lights import Lights
from edge.devices.aids.sound import Part, Sound
from edge.errors import DeviceError
from edge.events import Help
from edge.profiles.site import Site
from edge.readings import Condition

DEADLINE = 1.0  # seconds without a beat after which everything is off
RETRY = 2.0  # seconds before a part that failed is tried again
PROBE = 60.0  # seconds in which `probe` must have an answer from each part


class Aids:
    """Call every method but `probe` on the unit's asyncio loop. Times are `time.monotonic()`."""

    def __init__(self, site: Site, base: Path) -> None:
        self._site, self._base = site, base
        self._helps: dict[tuple[str, str | None, str], Help] = {}
        self._beaten = -math.inf
        self._sound = Sound(site, base, self._given)
        self._lights = Lights(site, self._given) if site.help.pins else None

    async def run(self, tell: Callable[[Condition], None]) -> None:
        """Until cancelled, through any fault. The parts are `speech`, `lights`, `speaker CARD`, `microphone CARD`."""
        parts = self._sound.parts | ({"lights": self._lights.run} if self._lights else {})
        try:
            async with asyncio.TaskGroup() as group:
                for name, part in parts.items():
                    group.create_task(_keep(name, part, tell))
        finally:
            self._helps.clear()

    def give(self, event: Help) -> None:
        output = event.crossing, event.kerb, event.what
        if event.cue == "off":
            self._helps.pop(output, None)
        else:
            self._helps[output] = event

    def beat(self) -> None:
        """The core has just advanced, and its events have been given. Called about four times a second."""
        self._beaten = time.monotonic()
        if self._lights:
            self._lights.pulse = not self._lights.pulse

    def probe(self) -> str:
        """What works, or DeviceError for all that does not. It blocks for a second or two, and gives no cue."""
        with ThreadPoolExecutor(1) as thread:  # so that the caller may have a loop of its own
            return thread.submit(lambda: asyncio.run(self._probe())).result()

    async def _probe(self) -> str:
        parts = Sound(self._site, self._base, lambda *_: None).parts
        parts |= {"lights": self._lights.probe} if self._lights else {}
        found = await asyncio.gather(*(_try(name, part) for name, part in parts.items()))
        if faults := [f"{one.part.split()[0]}: {one.detail}" for one in found if not one.ok]:
            raise DeviceError("; ".join(faults))
        return "; ".join(f"{one.part}: {one.detail}" for one in found)

    def _given(self, crossing: str, kerb: str | None, what: str) -> Help | None:
        return self._helps.get((crossing, kerb, what)) if time.monotonic() - self._beaten < DEADLINE else None


async def _keep(name: str, part: Part, tell: Callable[[Condition], None]) -> None:
    """Tells of each failure and each recovery once."""
    told: bool | None = None

    def report(ok: bool, detail: str) -> None:
        nonlocal told
        if told != ok:
            told = ok
            tell(Condition(time.monotonic(), name, ok, detail))

    while True:
        try:
            await part(lambda detail: report(True, detail))
        except Exception as error:  # whatever it is, the other parts and the unit go on
            report(False, str(error) or type(error).__name__)
        await asyncio.sleep(RETRY)


async def _try(name: str, part: Part) -> Condition:
    """The first thing that a part has to tell."""
    told: asyncio.Queue[Condition] = asyncio.Queue()
    task = asyncio.create_task(_keep(name, part, told.put_nowait))
    try:
        return await asyncio.wait_for(told.get(), PROBE)
    except TimeoutError:
        return Condition(time.monotonic(), name, False, f"no answer in {PROBE:g} s")
    finally:
        task.cancel()
        await asyncio.wait([task])
