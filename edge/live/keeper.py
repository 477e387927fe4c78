"""Writes what a live unit hears into recordings, from a thread of its own. A slow or full disk costs only those."""

import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Self

from edge.errors import InputError
from edge.files.recorder import Recorder
from edge.live.bursts import Cutter, narrow
from edge.readings import Condition, Packet, Samples, Signal

_MOST_BYTES = 128 << 20  # waiting for the disk
_SYNC_EVERY = 5.0  # seconds
_RETRY_AFTER = 5.0


class Keeper:
    """`begin` opens a recording whose time zero is the time given. A new one begins after `most_bytes`, or a fault.

    With a `frequency` it keeps only the bursts on it; without, every sample as it came.
    """

    def __init__(self, begin: Callable[[float], Recorder], frequency: float | None, most_bytes: float) -> None:
        self.dropped = 0
        self._begin, self._frequency, self._most_bytes = begin, frequency, most_bytes
        self._cutter = Cutter()
        self._queue: queue.Queue[Samples | Signal | None] = queue.Queue()
        self._queued = self._taken = self._written = 0
        self._skipped = False
        self._news: deque[Condition] = deque(maxlen=8)
        self._shown: dict[str, Signal] = {}
        self._zero = time.monotonic()
        self._recorder: Recorder | None = begin(self._zero)
        self._form: tuple[object, ...] | None = None
        self._retry = 0.0
        self._thread = threading.Thread(target=self._run, name="keeper", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        for stretch in self._cutter.last_moment():
            self._put(stretch)
        self._queue.put(None)
        self._thread.join(10)

    def hear(self, block: Samples | None, packets: list[Packet]) -> None:
        """From the array's thread."""
        if self._frequency is not None:
            for stretch in self._cutter.feed(block, packets):
                self._put(stretch)
        elif block:
            self._put(replace(block, iq=block.iq.copy(), follows=block.follows and not self._skipped))

    def signal(self, signal: Signal) -> None:
        if self._queue.qsize() < 10_000:
            self._queue.put(signal)
        else:
            self.dropped += 1

    def conditions(self) -> list[Condition]:
        """News of the part `recording` since the last call."""
        return [self._news.popleft() for _ in range(len(self._news))]

    def _put(self, stretch: Samples) -> None:
        self._skipped = self._queued - self._taken > _MOST_BYTES
        if self._skipped:
            self.dropped += 1
        else:
            self._queued += stretch.iq.nbytes
            self._queue.put(stretch)

    def _run(self) -> None:
        synced, changed = time.monotonic(), False
        while True:
            try:
                try:
                    item = self._queue.get(timeout=_SYNC_EVERY)
                except queue.Empty:
                    pass
                else:
                    if item is None:
                        break
                    self._write(item)
                    changed = True
                if self._recorder and changed and time.monotonic() > synced + _SYNC_EVERY:
                    self._recorder.sync()
                    synced, changed = time.monotonic(), False
                    self._news.append(Condition(synced, "recording", True, "writing again"))
            except (OSError, InputError) as error:
                self._fail(error)
        self._close()

    def _write(self, item: Samples | Signal) -> None:
        if isinstance(item, Signal):
            self._shown[item.crossing] = item
        else:
            self._taken += item.iq.nbytes
            item = item if self._frequency is None else narrow(item, self._frequency)
            form = item.rate, item.iq.dtype
            if self._written > self._most_bytes or self._form not in (None, form):
                self._close()
            self._form = form
        if self._recorder is None:
            if time.monotonic() < self._retry:
                self.dropped += 1
                return
            self._zero, self._written = item.time - 2, 0  # a burst reaches us later than a signal of the same time
            self._recorder = self._begin(self._zero)
            for signal in self._shown.values():
                self._recorder.write(replace(signal, time=signal.time - self._zero))
        self._recorder.write(replace(item, time=max(item.time - self._zero, 0)))
        self._written += item.iq.nbytes if isinstance(item, Samples) else 64

    def _close(self) -> None:
        recorder, self._recorder = self._recorder, None
        try:
            if recorder:
                recorder.__exit__(None, None, None)
        except OSError as error:
            self._fail(error)

    def _fail(self, error: OSError | InputError) -> None:
        self.dropped, self._retry = self.dropped + 1, time.monotonic() + _RETRY_AFTER
        cause = (error.strerror or str(error)).lower() if isinstance(error, OSError) else str(error)
        self._news.append(Condition(time.monotonic(), "recording", False, f"cannot write: {cause}"))
        self._close()
