"""A recording's pictures, played in real time and over and over."""

import time

from edge.devices.cameras.lamp import Lamp
from edge.devices.cameras.rig import WAIT
from edge.errors import DeviceError, InputError
from edge.files.frames import Frames
from edge.readings import Pair


class Played:
    """A `CameraSource`. A recording is rectified already."""

    def __init__(self, frames: Frames, pin: int | None) -> None:
        self.dropped = 0
        self._frames, self._lamp = frames, Lamp(pin)
        self._times = frames.times
        self._lap = (frames.end - self._times[0]) * len(frames) / (len(frames) - 1)
        self._start, self._next = time.monotonic() - self._times[0], 0

    def read(self) -> Pair | None:
        if (early := self._due(self._next) - time.monotonic()) > 0:
            time.sleep(min(early, WAIT))
            if early > WAIT:
                return None
        while self._due(self._next + 1) <= time.monotonic():
            self._next, self.dropped = self._next + 1, self.dropped + 1
        try:
            pair = self._frames.pair(self._next % len(self._times))
        except InputError as error:
            raise DeviceError(str(error)) from None
        self._next += 1
        return Pair(self._due(self._next - 1), pair.left, pair.right)

    def lamp(self, on: bool) -> None:
        self._lamp.switch(on)

    def close(self) -> None:
        self._lamp.close()

    def _due(self, count: int) -> float:
        laps, index = divmod(count, len(self._times))
        return self._start + laps * self._lap + self._times[index]
