"""Makes pairs of one or two streams. Each has a thread, so a driver that hangs cannot hang the unit."""

import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from edge.devices.cameras.lamp import Lamp
from edge.devices.cameras.source import Shot, Stream
from edge.errors import DeviceError
from edge.profiles.camera import Camera
from edge.readings import Pair
from edge.vision.rectifier import Rectifier

WAIT = 0.4  # seconds that `read` may take
OPENING, FIRST_PAIR, SILENCE = 10.0, 30.0, 2.0  # seconds of patience; Raspberry Pi cameras take a while to get in step


@dataclass
class Plan:
    """What outlives each opening of the camera."""

    camera: Camera
    streams: Sequence[Callable[[], Stream]]  # left and right, or one for both
    skew: float  # the most seconds between the two pictures of a pair
    rectifier: Rectifier | None
    threads: list[threading.Thread] = field(default_factory=list)


class Rig:
    """A `CameraSource`."""

    def __init__(self, plan: Plan) -> None:
        if any(thread.is_alive() for thread in plan.threads):  # or each try would leak one more
            raise DeviceError("the camera's driver hangs and has not let go of the device; restart the unit")
        self.dropped = 0
        self._plan, self._lamp = plan, Lamp(plan.camera.infrared_pin)
        self._news = threading.Condition()
        self._shots: list[deque[Shot]] = [deque(maxlen=4) for _ in plan.streams]
        self._heard = [float("-inf")] * len(plan.streams)
        self._newest: Pair | None = None
        self._error: str | None = None
        self._closed, self._due = False, float("-inf")
        self._deadline = time.monotonic() + FIRST_PAIR
        plan.threads = []
        for index in reversed(range(len(plan.streams))):  # the right camera follows the left, so it must start first
            opened = threading.Event()
            plan.threads.append(threading.Thread(target=self._pump, args=(index, opened), name="camera", daemon=True))
            plan.threads[-1].start()
            if not opened.wait(OPENING) or self._error:
                self.close()
                raise DeviceError(self._error or f"{self._name(index)} did not open in {OPENING:g} s")

    def read(self) -> Pair | None:
        with self._news:
            self._news.wait_for(lambda: self._newest or self._error, WAIT)
            pair, self._newest = self._newest, None
            if self._error:
                raise DeviceError(self._error)
            if not pair and (now := time.monotonic()) > self._deadline:
                silent = [self._name(index) for index, heard in enumerate(self._heard) if now - heard > SILENCE / 2]
                raise DeviceError(f"no picture from {' or '.join(silent)}" if silent else "the cameras are out of step")
        return self._plan.rectifier.apply(pair) if pair and self._plan.rectifier else pair

    def lamp(self, on: bool) -> None:
        self._lamp.switch(on)

    def close(self) -> None:
        self._closed, end = True, time.monotonic() + 1.8
        self._lamp.close()
        for thread in self._plan.threads:
            thread.join(max(end - time.monotonic(), 0))

    def _name(self, index: int) -> str:
        return "the camera" if len(self._shots) == 1 else ("the left camera", "the right camera")[index]

    def _pump(self, index: int, opened: threading.Event) -> None:
        try:
            with closing(self._plan.streams[index]()) as stream:
                opened.set()
                while not self._closed:
                    if shot := stream.grab():
                        self._take(index, shot)
        except Exception as error:  # each library has exceptions of its own
            with self._news:
                self._error = self._error or f"{self._name(index)}: {' '.join(str(error).split()) or repr(error)}"
                self._news.notify_all()
        finally:
            opened.set()

    def _take(self, index: int, shot: Shot) -> None:
        (width, height), both = self._plan.camera.size, len(self._shots) == 1
        if shot.picture.shape != (height, width * (1 + both)):
            rows, columns = shot.picture.shape
            raise DeviceError(f"it gives {columns} by {rows} pixels, not {width * (1 + both)} by {height}; see size")
        with self._news:
            self._heard[index] = time.monotonic()
            if both:
                self._offer(Pair(shot.time, *map(np.ascontiguousarray, np.hsplit(shot.picture, 2))))
                return
            other = min(self._shots[1 - index], key=lambda theirs: abs(theirs.time - shot.time), default=None)
            if other is None or abs(other.time - shot.time) > self._plan.skew:
                self._shots[index].append(shot)
                return
            left, right = (other, shot) if index else (shot, other)
            while self._shots[1 - index].popleft() is not other:
                pass
            self._offer(Pair(left.time, left.picture, right.picture))

    def _offer(self, pair: Pair) -> None:
        """A device that runs faster than `rate` is thinned."""
        period = 1 / self._plan.camera.rate
        self._deadline = time.monotonic() + SILENCE
        if pair.time >= self._due - period / 4:
            self._due = max(self._due, pair.time - period / 4) + period
            self.dropped += self._newest is not None
            self._newest = pair
            self._news.notify_all()
