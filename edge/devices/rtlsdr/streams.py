"""The unit's end of the driver process: each dongle's recent samples, and when they were taken."""

import json
import os
import select
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.devices.rtlsdr import driver
from edge.devices.sample_clock import SampleClock
from edge.errors import DeviceError

LOAD_PATIENCE = 30.0  # seconds for Python and the library to load
CALL_PATIENCE = 5.0  # seconds for one part of the set-up
STALL = 2.0  # seconds without a buffer from a dongle
_CLOCK_MEMORY = 1.0
_HUNG = "check its USB cable, or cycle its power"


class Streams:
    def __init__(self, settings: driver.Settings) -> None:
        self.settings = settings
        self.counts = [0] * len(settings.serials)  # of the samples that each dongle has given
        self.clocks = [SampleClock(settings.rate, _CLOCK_MEMORY) for _ in settings.serials]
        self.overflowed = False  # a dongle was served too late for its USB buffers, so it has lost samples
        self.switched: float | None = None  # when the noise source did as it was last told
        self._arrived = [np.inf] * len(settings.serials)
        self._step: str | None = "loading pyrtlsdr"
        self._step_due = time.monotonic() + LOAD_PATIENCE
        self._heard: list[float] = []
        self._unread = b""
        self._held = ExitStack()
        try:
            self._start()
            while self._step:
                self.listen(0.1)
        except BaseException:
            self.close()
            raise

    def _start(self) -> None:
        hold = self._held.enter_context
        try:
            # The file has no name, so it goes when the two processes do.
            self._rings = hold(os.fdopen(os.memfd_create("rtlsdr"), "rb", 0))
            mine, theirs = os.pipe()
            self._news = hold(os.fdopen(mine, "rb", 0))
            with os.fdopen(theirs, "wb", 0):
                shared = (self._rings.fileno(), theirs)
                self._child = subprocess.Popen(
                    [sys.executable, "-P", driver.__file__, json.dumps(asdict(self.settings)), *map(str, shared)],
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,  # librtlsdr chatters
                    pass_fds=shared,
                    start_new_session=True,  # out of the reach of Ctrl-C
                )
        except OSError as error:
            raise DeviceError(f"cannot start the dongles' driver: {error}") from None
        self._held.callback(self._stop)
        self._poll = select.poll()
        self._poll.register(self._news, select.POLLIN)

    def _stop(self) -> None:
        assert self._child.stdin
        self._child.stdin.close()
        self._news.close()
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(driver.GRACE + 0.2)
        self._child.kill()
        with suppress(subprocess.TimeoutExpired):  # stuck in the kernel; `subprocess` reaps it later
            self._child.wait(0.5)

    def close(self) -> None:
        self._held.close()

    def switch_noise(self, on: bool) -> None:
        assert self._child.stdin
        self.switched = None
        self._step, self._step_due = "switching the noise source", time.monotonic() + CALL_PATIENCE
        with suppress(BrokenPipeError):  # `listen` will say why
            self._child.stdin.write(bytes([on]))

    def listen(self, timeout: float) -> None:
        """Take in the driver's news, waiting this long for some. Raises if it has failed or hangs."""
        now = time.monotonic()
        if self._poll.poll(1000 * timeout):
            if not (text := self._news.read(1 << 20)):
                raise DeviceError("the dongles' driver died; check their USB cables and power")
            *lines, self._unread = (self._unread + text).split(b"\n")
            for line in lines:
                word, _, rest = line.decode().partition(" ")
                self._note(word, rest, time.monotonic())
        if self._step and now > self._step_due:
            raise DeviceError(f"{self._step} hangs; {_HUNG}")
        if self._heard and now > min(self._heard) + STALL:
            raise DeviceError(f"dongle {self.settings.serials[np.argmin(self._heard)]} gives no samples; {_HUNG}")

    def _note(self, word: str, rest: str, now: float) -> None:
        match word, rest.split():
            case "data", [channel, count, arrived]:
                self._note_buffer(int(channel), int(count), float(arrived), now)
            case "step", _:
                self._step, self._step_due = rest, now + CALL_PATIENCE
            case "ready", _:
                self._step, self._heard = None, [now] * len(self.counts)
            case "noise", _:
                self._step, self.switched = None, float(rest)
            case _:
                raise DeviceError(rest)

    def _note_buffer(self, channel: int, count: int, arrived: float, now: float) -> None:
        settings = self.settings
        if arrived - self._arrived[channel] > settings.buffers * settings.buffer_samples / settings.rate:
            self.overflowed = True
        self.counts[channel], self._arrived[channel] = count, arrived
        self.clocks[channel].arrived(count, arrived)
        if self._heard:
            self._heard[channel] = now

    def samples(self, channel: int, first: int, count: int) -> NDArray[Any]:
        """Bytes shaped (count, 2). They are right only if the ring has not come round since they were written."""
        size = self.settings.ring_samples
        at = first % size
        data = os.pread(self._rings.fileno(), 2 * min(count, size - at), 2 * (channel * size + at))
        if at + count > size:
            data += os.pread(self._rings.fileno(), 2 * (at + count - size), 2 * channel * size)
        return np.frombuffer(data, np.uint8).reshape(count, 2)
