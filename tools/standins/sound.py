"""A sound card in a street, beneath the real ALSA tools: ALSA's file plugin on two FIFOs.

`speaker` takes sound at its own pace. `microphone` hears the street's noise and the speaker.
"""

import fcntl
import os
import threading
import time
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Self

import numpy as np

from edge.devices.aids.sounds import BLOCK, RATE, a_weight
from edge.readings import Floats

_CONFIG = """
pcm.speaker {{ type file; slave.pcm {{ type null }}; format raw; file "{0}/speaker" }}
pcm.microphone {{ type file; slave.pcm {{ type null }}; format raw; file "/dev/null"; infile "{0}/microphone" }}
"""


def traffic(seconds: float, seed: int = 0) -> Floats:
    """Pink noise whose A-weighted RMS is 1."""
    length = round(seconds * RATE)
    hertz = np.fft.rfftfreq(length, 1 / RATE)
    spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=length)) / np.sqrt(np.maximum(hertz, 100))
    noise: Floats = np.fft.irfft(spectrum, length) / np.fft.irfft(spectrum * a_weight(hertz), length).std()
    return noise


class Street:
    """Runs once entered. The unit only needs `environment`."""

    def __init__(self, folder: Path, channels: int = 2) -> None:
        self.noise: float | None = -50.0  # A-weighted dB of full scale at the microphone; None for a dead one
        self.echo = 0.0  # the share of the speaker's amplitude that the microphone hears
        self.plugged = True
        self._card, self._channels = folder / "card", channels
        (folder / "asound.conf").write_text(_CONFIG.format(self._card))
        self.environment = {"ALSA_CONFIG_PATH": str(folder / "asound.conf")}
        self._played = bytearray()
        self._fifos: list[int] = []
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run)

    def __enter__(self) -> Self:
        self._plug()
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._unplug()

    @property
    def place(self) -> int:
        """How many instants have been played. The gaps of an underrun are not among them."""
        return len(self._played) // (2 * self._channels)

    def played(self, start: int = 0) -> Floats:
        """Instants by channels."""
        return self._samples(self._played[start * 2 * self._channels :])

    def _samples(self, data: bytes | bytearray) -> Floats:
        whole = len(data) // (2 * self._channels) * self._channels
        samples: Floats = np.frombuffer(data, "<i2", whole).reshape(-1, self._channels) / 32768
        return samples

    def _plug(self) -> None:
        making = self._card.with_name("making")
        making.mkdir()
        for name in ("speaker", "microphone"):
            os.mkfifo(making / name)
            self._fifos.append(os.open(making / name, os.O_RDWR | os.O_NONBLOCK))
            fcntl.fcntl(self._fifos[-1], fcntl.F_SETPIPE_SZ, 4096)
        making.rename(self._card)

    def _unplug(self) -> None:
        if self._fifos:
            self._card.rename(self._card.with_name(f"unplugged{time.monotonic_ns()}"))
        while self._fifos:
            os.close(self._fifos.pop())

    def _run(self) -> None:
        noise, due = traffic(BLOCK * 128 / RATE).reshape(128, BLOCK), time.monotonic()
        for turn in count():
            due = max(due + BLOCK / RATE, time.monotonic() - 0.05)
            if self._stopping.wait(max(due - time.monotonic(), 0)):
                return
            if not self.plugged:
                self._unplug()
                continue
            if not self._fifos:
                self._plug()
            level = self.noise
            heard = noise[turn % len(noise)] * (0 if level is None else 10 ** (level / 20))
            with suppress(BlockingIOError):
                data = os.read(self._fifos[0], 2 * BLOCK * self._channels)
                self._played += data
                own = self._samples(data).sum(axis=1)
                heard[: len(own)] += self.echo * own
            with suppress(BlockingIOError):
                os.write(self._fifos[1], np.rint(np.clip(heard, -1, 1) * 32767).astype("<i2").tobytes())
