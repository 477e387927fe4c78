"""A day at a crossroads, as an `ArraySource` that goes as fast as the core can follow."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from edge.core.core import Core
from edge.errors import DeviceError
from edge.events import Event
from edge.readings import Packet, Reading, Samples, Signal, Tick
from edge.sim.junctions import JUNCTIONS
from edge.sim.scene import Scene
from fw_dash7.frame import Frame, parse

JUNCTION = JUNCTIONS["crossroads"]
HOURS = 24
_SCENES = 8  # an hour; each has four people
_DIFFERENT = 6  # scenes, which come round again with new tags
_REOPEN_EVERY = 2  # hours
_AHEAD = 32  # readings that may wait for the core


class Followed(Core):
    """The real core, which also tells how far it has come."""

    reached = 0.0

    def feed(self, reading: Reading) -> list[Event]:
        events = super().feed(reading)
        self.reached = max(self.reached, reading.time)
        return events


class Traffic:
    """One scene an hour comes as samples, for the receiver and the ring; the others as packets.

    `show` takes the signals. `hourly` is called on the array's thread, once the core has caught up.
    """

    calibrated: float | None = None
    dropped, idle = 0, False

    def __init__(self, core: Followed, show: Callable[[Signal], None], hourly: Callable[[int], None]) -> None:
        self.people = 0
        self._core, self._show, self._hourly = core, show, hourly
        self._scenes = [Scene.draw(JUNCTION, seed, turns=2, crowd=2) for seed in range(_DIFFERENT)]
        self._aired = Scene.draw(JUNCTION, 0, turns=1, crowd=1, habits=["brisk"])
        act: list[Samples | Signal] = [*self._aired.signals, *self._aired.samples()]
        self._act = sorted(act, key=lambda item: item.time)
        self._rng = np.random.default_rng(0)
        self._items = self._day()

    def read(self) -> Samples | Reading | None:
        item = next(self._items)
        if isinstance(item, DeviceError):
            raise item
        return item

    def recalibrate(self) -> None:
        """There is nothing to calibrate."""

    def close(self) -> None:
        """The day goes on when it is opened again."""

    def _day(self) -> Iterator[Samples | Reading | DeviceError | None]:
        dawn = time.monotonic()
        for hour in range(HOURS):
            for number in range(_SCENES):
                start = dawn + 3600 * (hour + number / _SCENES)
                for count, item in enumerate(self._scene(number)):
                    moved = replace(item, time=start + item.time)
                    if isinstance(moved, Signal):
                        self._show(moved)
                    else:
                        yield moved
                    if count % _AHEAD == 0 and isinstance(moved, Packet | Signal):
                        yield from self._wait_for(moved.time)
            self._hourly(hour + 1)
            if hour % _REOPEN_EVERY == 0:
                yield DeviceError("the receivers were pulled out")
        yield from self._wait_for(math.inf)

    def _scene(self, number: int) -> Iterator[Samples | Reading]:
        if number == 0:
            self.people += len(self._aired.people)
            yield from self._act
            yield Tick(self._aired.end)
            return
        scene = self._scenes[self._rng.integers(_DIFFERENT)]
        tags = {person.tag: self._rng.bytes(8) for person in scene.people}
        self.people += len(tags)
        for reading in scene.readings():
            if isinstance(reading, Packet):
                frame = parse(reading.frame)
                reading = replace(reading, frame=Frame(frame.payload, tags[frame.origin]).pack())
            yield reading

    def _wait_for(self, moment: float) -> Iterator[None]:
        while self._core.reached < moment:
            time.sleep(0.002)
            yield None
