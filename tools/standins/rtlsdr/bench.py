"""Controls the pretended dongles of any process that is started with `Bench.environment`."""

import os
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import numpy as np

from edge.readings import Samples
from tools.standins.playback import Playback
from tools.standins.rtlsdr.rig import HEAD, RING, VARIABLE, Dongle, Rig

_LEAD = 800_000  # instants by which the air is made before it is heard
_CHUNK, _MARGIN = 1 << 15, 128  # instants delayed at a time, and those on each side that the delay spoils


class Bench:
    """Dongles with serials from 1000, up to `spread` samples apart, of unequal gain and phase, listed out of order."""

    def __init__(self, folder: Path, channels: int = 6, spread: float = 30_000, seed: int = 0) -> None:
        rng = np.random.default_rng(seed)
        delays = rng.permutation(np.linspace(0, spread, channels)) + rng.random(channels)
        dongles = [Dongle(str(1000 + i), by, rng.uniform(-2, 2), rng.uniform(0, 360)) for i, by in enumerate(delays)]
        self._rig = Rig(dongles, rng.permutation(channels).tolist())
        self._folder = folder
        self._air = os.memfd_create("air")
        self._closing = threading.Event()
        self._feeder: threading.Thread | None = None
        folder.mkdir(parents=True, exist_ok=True)
        self._rig.save(folder)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        if self._feeder:
            self._feeder.join()
        os.close(self._air)

    @property
    def environment(self) -> dict[str, str]:
        here = Path(__file__).resolve().parent
        paths = [str(here / "path"), str(here.parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        return {"PYTHONPATH": os.pathsep.join(paths), VARIABLE: str(self._folder)}

    @contextmanager
    def change(self) -> Iterator[Rig]:
        """`with bench.change() as rig: rig.dongles[3].lost += 75` takes effect within one USB buffer."""
        yield self._rig
        self._rig.save(self._folder)

    @property
    def noise_on(self) -> bool:
        """Like a real pin, it keeps its state when the dongle is closed."""
        return (self._folder / "noise").exists()

    @property
    def calls(self) -> list[list[str]]:
        """Each call on an open dongle so far: the process id, the serial, the name and any numbers."""
        log = self._folder / "calls"
        return [line.split() for line in log.read_text().splitlines()] if log.exists() else []

    def play(self, blocks: Iterable[Samples]) -> float:
        """Put these on the antennas, once, at the dongles' rate. Returns the monotonic time of their time 0."""
        assert self._feeder is None
        playback = Playback(blocks)
        with self.change() as rig:
            rig.air, rig.air_rate, rig.air_centre = (
                f"/proc/{os.getpid()}/fd/{self._air}",
                playback.rate,
                playback.centre,
            )
            rig.epoch = time.monotonic() + _LEAD / playback.rate
        self._feeder = threading.Thread(target=self._feed, args=(playback,), daemon=True)
        self._feeder.start()
        return rig.epoch

    def _feed(self, playback: Playback) -> None:
        """Each dongle samples between the air's instants, by the fraction of its delay."""
        fractions = np.array([[dongle.delay % 1] for dongle in self._rig.dongles])
        ramp = np.exp(2j * np.pi * fractions * np.fft.fftfreq(_CHUNK)).astype(np.complex64)
        begun, first, size = 0, 0, _CHUNK - 2 * _MARGIN
        while not self._closing.wait(self._rig.epoch + (first - _LEAD) / playback.rate - time.monotonic()):
            if (now := round((time.monotonic() - self._rig.epoch) * playback.rate)) > first:
                begun = first = now + _LEAD  # a busy machine plays some of the air, rather than all of it too late
            spectra = np.fft.fft(playback.take(first - _MARGIN, _CHUNK), norm="ortho")
            moved = np.fft.ifft(spectra * ramp, norm="ortho")[:, _MARGIN:-_MARGIN]
            at = first % RING
            for channel, row in enumerate(moved):
                os.pwrite(self._air, row[: RING - at].data, HEAD.size + 8 * (channel * RING + at))
                os.pwrite(self._air, row[RING - at :].data, HEAD.size + 8 * channel * RING)
            first += size
            os.pwrite(self._air, HEAD.pack(begun, first), 0)
