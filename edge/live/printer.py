"""Prints from a thread of its own, so that a reader who stops reading cannot stop the unit."""

import queue
import threading
from collections.abc import Callable
from typing import Self

from edge.events import Event

_MOST = 4096


class Printer:
    def __init__(self, show: Callable[[Event], None]) -> None:
        self.dropped = 0
        self._show = show
        self._events: queue.Queue[Event | None] = queue.Queue()
        self._thread = threading.Thread(target=self._run, name="printer", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._events.put(None)
        self._thread.join(1)

    def publish(self, event: Event) -> None:
        if self._events.qsize() < _MOST:
            self._events.put(event)
        else:
            self.dropped += 1

    def _run(self) -> None:
        while event := self._events.get():
            try:
                self._show(event)
            except OSError:  # a closed pipe or a full disk
                self.dropped += 1
