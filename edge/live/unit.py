"""The asyncio loop. It moves readings in and events out, and does nothing else."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from edge import __version__
from edge.controller.link import Link
from edge.core.core import BEAT, Core
from edge.devices.modem import Heard, Modem
from edge.devices.source import ArraySource
from edge.events import Event, Health, Request, Summary
from edge.live.inbox import Inbox
from edge.live.keeper import Keeper
from edge.live.listener import Listener
from edge.live.printer import Printer
from edge.live.vitals import Vitals, temperature
from edge.profiles.site import Site
from edge.readings import Reading, Signal, Tick
from edge.uplink.live import Uplink

_MOST_LAG = 1.0  # seconds for which the core's time waits for the array's


@dataclass(frozen=True)
class Parts:
    site: Site
    core: Core
    open_source: Callable[[], ArraySource]
    printer: Printer
    link: Link | None = None
    modem: Modem | None = None
    uplink: Uplink | None = None
    keeper: Keeper | None = None


class Unit:
    """Inside, all times are the monotonic clock's. They become Unix times only as events leave."""

    def __init__(self, parts: Parts) -> None:
        self._parts, self._inbox, self._vitals = parts, Inbox(), Vitals()
        self._listener = Listener(parts.open_source, parts.site.dash7.channel, self._from_array, parts.keeper)
        self._worker = ThreadPoolExecutor(1, "core")

    async def run(self, stop: asyncio.Event) -> None:
        """Until `stop` is set. Whatever ends it, the controller's link is the first to be closed."""
        parts = self._parts
        self._listener.start()
        tasks = [asyncio.create_task(self._think()), asyncio.create_task(self._summarise())]
        if parts.link:
            tasks.append(asyncio.create_task(parts.link.run(self._tell)))
        if parts.modem:
            tasks.append(asyncio.create_task(parts.modem.run(self._tell)))
        tasks.append(stopped := asyncio.create_task(_wait(stop)))
        try:
            ended, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            self._deliver(await asyncio.wrap_future(self._worker.submit(parts.core.withdraw)))
            await asyncio.wrap_future(self._worker.submit(self._listener.stop))
            self._worker.shutdown()
        for task in ended - {stopped}:
            task.result()

    def _from_array(self, reading: Reading) -> None:
        if not (self._parts.link and isinstance(reading, Signal)):  # a real controller outranks a played scene
            self._tell(reading)

    def _tell(self, reading: Reading | Heard) -> None:
        if isinstance(reading, Heard):
            return  # only the array can say where a packet came from
        self._inbox.put(reading)
        if self._parts.keeper and isinstance(reading, Signal):
            self._parts.keeper.signal(reading)

    async def _think(self) -> None:
        parts, beat = self._parts, time.monotonic()
        while True:
            readings = await self._inbox.take(beat)
            now, due = time.monotonic(), None
            if now >= beat:
                due = beat = max(beat, now - (now - beat) % BEAT)
                beat += BEAT
                readings += self._take_pulse(now)
            events, payloads = await asyncio.wrap_future(self._worker.submit(self._step, readings, due))
            self._deliver(events)
            if parts.link:
                parts.link.blind(parts.core.blind)
                if due is not None:
                    parts.link.beat()
            if source := self._listener.source:
                source.idle = parts.core.idle
                if any(isinstance(e, Health) and e.part.startswith("channel ") and not e.ok for e in events):
                    source.recalibrate()
            if parts.modem:
                for payload in payloads:
                    parts.modem.send(payload)

    def _take_pulse(self, now: float) -> list[Reading]:
        """Time passes as the samples arrive, so a hold does not end while the packet that renews it is on its way."""
        heard = max(min(self._listener.heard_until, now), now - _MOST_LAG)
        conditions = [self._listener.condition(now)]
        for part in (self._parts.uplink, self._parts.keeper):
            conditions += part.conditions() if part else []
        return [*(replace(condition, time=heard) for condition in conditions), Tick(heard)]

    def _step(self, readings: list[Reading], beat: float | None) -> tuple[list[Event], list[bytes]]:
        """On the core's thread."""
        core = self._parts.core
        events = [event for reading in readings for event in core.feed(reading)]
        return events, [] if beat is None else core.gate.due(beat)

    def _deliver(self, events: list[Event]) -> None:
        parts = self._parts
        for event in events:
            if parts.link and isinstance(event, Request):
                parts.link.ask(event)
        epoch = time.time() - time.monotonic()
        for event in events:
            dated = replace(event, time=event.time + epoch)
            parts.printer.publish(dated)
            if parts.uplink:
                parts.uplink.publish(dated)

    async def _summarise(self) -> None:
        parts, listener, vitals = self._parts, self._listener, self._vitals
        while True:
            await asyncio.sleep(parts.site.uplink.summary_every)
            heat, now = await asyncio.to_thread(temperature), time.monotonic()
            calibrated = source.calibrated if (source := listener.source) else None
            dropped = {"array": listener.dropped, "core": self._inbox.dropped, "output": parts.printer.dropped}
            dropped |= {"modem": parts.modem.dropped} if parts.modem else {}
            dropped |= {"recording": parts.keeper.dropped} if parts.keeper else {}
            dropped |= parts.uplink.dropped if parts.uplink else {}
            age = None if calibrated is None else now - calibrated
            figures = now - vitals.started, age, listener.packets, dropped, vitals.load(), heat
            self._deliver([Summary(now, __version__, *figures, parts.core.faults)])


async def _wait(stop: asyncio.Event) -> None:
    await stop.wait()
