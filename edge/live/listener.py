"""The thread that keeps the array's source open and runs the receiver on it."""

import math
import threading
import time
from collections.abc import Callable

from edge.core.hearing import Ear
from edge.devices.source import ArraySource
from edge.errors import DeviceError
from edge.live.keeper import Keeper
from edge.readings import Condition, Packet, Reading, Samples, Tick

_FIRST_RETRY, _LAST_RETRY = 0.5, 8.0  # seconds
_DEAF_AFTER = 2.0  # seconds without calibrated samples; a routine calibration takes less


class Listener:
    def __init__(
        self,
        open_source: Callable[[], ArraySource],
        channel: int,
        tell: Callable[[Reading], None],
        keeper: Keeper | None,
    ) -> None:
        self.source: ArraySource | None = None
        self.heard_until = -math.inf
        self.packets = 0
        self._open_source, self._ear, self._tell, self._keeper = open_source, Ear(channel), tell, keeper
        self._trouble: str | None = None
        self._dropped = 0
        self._crash: Exception | None = None
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="array", daemon=True)

    @property
    def dropped(self) -> int:
        return self._dropped + (source.dropped if (source := self.source) else 0)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()
        self._thread.join(3)

    def condition(self, now: float) -> Condition:
        """Of the part `array`. Asked from outside, so that a thread which hangs counts as deaf too."""
        if self._crash:
            raise self._crash
        trouble = self._trouble
        if trouble is None and now - self.heard_until > _DEAF_AFTER:
            trouble = "no calibrated samples" + " yet" * (self.heard_until < 0)
        return Condition(now, "array", trouble is None, trouble or "receiving")

    def _run(self) -> None:
        retry = _FIRST_RETRY
        while not self._stop.is_set():
            opened = time.monotonic()
            try:
                self._listen()
            except DeviceError as error:
                self._trouble = str(error)
            except Exception as error:
                self._crash = error
                return
            retry = _FIRST_RETRY if self.heard_until > opened else min(2 * retry, _LAST_RETRY)
            self._stop.wait(retry)

    def _listen(self) -> None:
        self.source = source = self._open_source()
        try:
            while not self._stop.is_set():
                match source.read():
                    case Samples() as block:
                        self._hear(self._ear.feed(block), block)
                        self.heard_until, self._trouble = block.end, None
                    case Tick() as tick:
                        self._hear([*self._ear.receiver.flush()], None)
                        self.heard_until, self._trouble = tick.time, None
                    case None:
                        pass
                    case reading:
                        self._tell(reading)
        finally:
            self.source, self._dropped = None, self._dropped + source.dropped
            source.close()

    def _hear(self, readings: list[Packet | Condition], block: Samples | None) -> None:
        for reading in readings:
            self._tell(reading)
        packets = [reading for reading in readings if isinstance(reading, Packet)]
        self.packets += len(packets)
        if self._keeper:
            self._keeper.hear(block, packets)
