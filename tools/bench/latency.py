"""Milliseconds from a packet's end to the output pin, through the live unit; the target is 50 at p99 beyond the block.

Eight standing tags are played in real time, in the dongles' blocks. The policy would move a pin for few packets, so
after all its real work the core here turns the call over for each one that it locates. "Beyond the block" counts from
the end of the block that holds the packet's last bit. The pins are gpiozero's, over the stand-in's files.
"""

import asyncio
import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

from edge.controller import open_link
from edge.core.core import Core
from edge.events import Event, Position, Request
from edge.live.lookout import Lookout
from edge.live.parts import Parts
from edge.live.printer import Printer
from edge.live.unit import Unit
from edge.live.warm import warm_up
from edge.profiles.controller import Controller
from edge.readings import Packet, Reading, Samples
from edge.sim.air import Air, Transmission
from edge.sim.channel import Channel
from fw_dash7 import alp, coding
from fw_dash7.frame import Frame
from tools.drill_faults.cabinet import CALL, Wired
from tools.drill_faults.street import CROSSING, JUNCTION

_RATE, _BLOCK, _LAP = 1e6, 1 << 15, 128  # the blocks of a lap are made once, and played over and over
_SPAN = _BLOCK / _RATE
_TAGS, _PACKETS = 8, 32  # in a lap
_SECONDS = 42
_SETTLING = 2.0  # seconds before which the unit has not said that it sees


def _lap() -> list[Samples]:
    rng = np.random.default_rng(0)
    air, channel = Air(6, 0, rng, _RATE), Channel(JUNCTION, rng)
    for number in range(_PACKETS):
        tag = number % _TAGS
        data = coding.burst(Frame(alp.pack_file_data(0x40, b"\0\0"), bytes([tag + 1] * 8)).pack(), tag % 2 == 1)
        start = (number * _LAP / _PACKETS + rng.random()) * _SPAN  # anywhere in a block
        air.add(Transmission(start, data, channel.response(*CROSSING.point(2.0 * tag)), rng.uniform(-1e4, 1e4)))
    return [replace(block, iq=(block.iq.astype(np.int16) - 128) * 128) for block in air.blocks(0, _LAP * _SPAN, _BLOCK)]


class _Receivers:
    """An `ArraySource` that gives each block at the moment that it ends."""

    calibrated: float | None = None
    dropped, idle = 0, False

    def __init__(self) -> None:
        self._blocks, self._count = _lap(), 0
        self.start = time.monotonic()

    def read(self) -> Samples:
        block = replace(self._blocks[self._count % _LAP], time=self.start + self._count * _SPAN, follows=True)
        self._count += 1
        time.sleep(max(block.end - time.monotonic(), 0))
        return block

    def recalibrate(self) -> None:
        """It is always calibrated."""

    def close(self) -> None:
        """It holds nothing."""


class _Toggling(Core):
    ends: list[float]
    since = float("inf")

    def feed(self, reading: Reading) -> list[Event]:
        events = [event for event in super().feed(reading) if not isinstance(event, Request)]
        located = any(isinstance(event, Position) for event in events)
        if isinstance(reading, Packet) and located and reading.time > self.since:
            self.ends.append(reading.time + reading.duration)
            events.append(Request(reading.time, CROSSING.name, "call", len(self.ends) % 2 == 1))
        return events


async def _run(parts: Parts) -> None:
    stop = asyncio.Event()
    asyncio.get_running_loop().call_later(_SECONDS, stop.set)
    await Unit(parts).run(stop)


def measure() -> dict[str, float]:
    warm_up()
    with tempfile.TemporaryDirectory() as folder:
        wired = Wired(Path(folder))
        site = JUNCTION.site.model_copy(update={"controller": Controller.model_validate(wired.table)})
        with mock.patch.dict(os.environ, wired.environment), mock.patch.object(sys, "path", [*sys.path, folder]):
            core, link, receivers = _Toggling(JUNCTION.board, site), open_link(site), _Receivers()
            core.ends, core.since = [], receivers.start + _SETTLING
            with Printer(lambda event: None) as printer, Lookout(Path(folder)) as lookout:
                asyncio.run(_run(Parts(site, core, lambda: receivers, printer, link, lookout=lookout)))
        changes = [change for change in wired.header.changes(CALL) if change.time > core.since]
    count = len(core.ends) - 2  # the last may have met the stop
    if len(changes) > count + 4 or any(change.level != (n % 2 == 0) for n, change in enumerate(changes[:count])):
        raise RuntimeError("the unit stalled, so pins and packets cannot be paired; try an idle machine")
    ends, pins = np.array(core.ends[:count]), np.array([change.time for change in changes[:count]])
    blocks = receivers.start + np.ceil((ends - receivers.start) / _SPAN) * _SPAN
    figures = {"packets": float(count), "block": 1000 * _SPAN}
    for name, waits in (("beyond the block", pins - blocks), ("with the block", pins - ends)):
        figures[f"{name}, median"], figures[f"{name}, p99"] = (1000 * np.percentile(waits, [50, 99])).tolist()
    return figures
