"""Two Raspberry Pi cameras, in place of the modules `picamera2` and `libcamera`, which import only on a Pi.

It follows picamera2 0.3.38's source for the calls that the driver makes, and says nothing of real sensors.
"""

import time
from concurrent.futures import TimeoutError as StillWaiting
from types import SimpleNamespace
from typing import Any

import numpy as np


class Bench:
    """Camera n's pictures are all of grey level 100 + n."""

    def __init__(self, count: int = 2) -> None:
        self.started: list[tuple[int, str]] = []  # each camera's number and role, in order
        self.open: set[int] = set()
        self.held = 0  # requests not yet released
        self.stalled = False
        self.lag = 0.0  # seconds by which camera 1 is out of step
        device = type("Picamera2", (_Device,), {"bench": self, "global_camera_info": lambda: [{}] * count})
        controls = SimpleNamespace(rpi=SimpleNamespace(SyncModeEnum=SimpleNamespace(Server="server", Client="client")))
        self.modules = {"picamera2": SimpleNamespace(Picamera2=device), "libcamera": SimpleNamespace(controls=controls)}


class _Device:
    bench: Bench

    def __init__(self, number: int) -> None:
        if number in self.bench.open:
            raise RuntimeError("Camera __init__ sequence did not complete.")
        self.bench.open.add(number)
        self._number = number
        self._jobs: list[object] = []

    def create_video_configuration(self, main: dict[str, Any], controls: dict[str, Any]) -> dict[str, Any]:
        return {"main": main, "controls": controls}

    def start(self, config: dict[str, Any]) -> None:
        self._size, self._rate = config["main"]["size"], config["controls"]["FrameRate"]
        self.bench.started.append((self._number, config["controls"]["SyncMode"]))

    def capture_request(self, wait: bool) -> object:
        if wait or self._jobs:
            raise RuntimeError("this call could block for ever")
        self._jobs.append(object())
        return self._jobs[0]

    capture_sync_request = capture_request

    def wait(self, job: object, timeout: float) -> SimpleNamespace:
        if self.bench.stalled or len(self.bench.open) < 2:
            time.sleep(timeout)
            raise StillWaiting
        now = time.clock_gettime(time.CLOCK_BOOTTIME)
        due = (int(now * self._rate) + 1) / self._rate
        time.sleep(due - now)
        self._jobs.remove(job)
        width, height = self._size
        planes = np.zeros((height * 3 // 2, width + -width % 64), np.uint8)  # rows are padded
        planes[:height, :width] = 100 + self._number
        self._hold(1)
        metadata = {"SensorTimestamp": int((due - self._number * self.bench.lag) * 1e9), "SyncReady": True}
        return SimpleNamespace(
            get_metadata=lambda: metadata, make_array=lambda _: planes, release=lambda: self._hold(-1)
        )

    def cancel_all_and_flush(self) -> None:
        self._jobs.clear()

    def close(self) -> None:
        if self._jobs:
            raise RuntimeError("closing would wait behind a capture")
        self.bench.open.discard(self._number)

    def _hold(self, change: int) -> None:
        self.bench.held += change
