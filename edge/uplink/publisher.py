"""Publishes a replay's events: it waits for the broker and drops nothing."""

import logging
import time
from collections import deque
from pathlib import Path
from typing import Self

from edge.errors import DeviceError
from edge.events import Event
from edge.profiles.site import Site
from edge.uplink.broker import Broker
from edge.uplink.connection import PATIENCE, WINDOW, Connection, await_broker
from edge.uplink.wire import Message, encode, traces_walker

log = logging.getLogger(__name__)

_KEEPALIVE = 600  # seconds; long, because nothing tends the connection between two events


class Publisher:
    """Raises DeviceError when the broker has taken nothing for `patience` seconds.

    Nothing is retained and there is no will, so a replay leaves no state in the broker.
    """

    def __init__(self, url: str, site: Site, base: Path, patience: float = PATIENCE) -> None:
        self._broker, self._site, self._patience = Broker(url, site.uplink, base), site.name, patience
        self._tracks = site.uplink.tracks
        self._sent: deque[tuple[int, Message]] = deque()

    def __enter__(self) -> Self:
        self._connect()
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            if failure is None:
                self._settle(0)
        finally:
            self._connection.leave()

    def publish(self, event: Event) -> None:
        """Blocks while the broker is behind."""
        if traces_walker(event) and not self._tracks:
            return
        message = encode(self._site, event.as_dict())
        self._sent.append((self._connection.send(message), message))
        self._settle(WINDOW - 1)

    def _connect(self) -> None:
        self._connection = await_broker(lambda: Connection(self._broker, keepalive=_KEEPALIVE), self._patience)
        self._sent = deque((self._connection.send(message), message) for _, message in self._sent)

    def _settle(self, most: int) -> None:
        """Take acknowledgements until no more than `most` are due."""
        deadline, lost = time.monotonic() + self._patience, False
        while True:
            try:
                self._connection.poll(0.2 if len(self._sent) > most else 0)
            except DeviceError as error:
                self._connection.close()
                self._forget_delivered()
                if lost and time.monotonic() > deadline:
                    raise DeviceError(f"{error}; gave up after {self._patience:g} s") from None
                if not lost:
                    log.warning("%s; connecting again", error)
                lost = True
                time.sleep(0.25)
                self._connect()
            self._forget_delivered()
            if len(self._sent) <= most:
                return

    def _forget_delivered(self) -> None:
        while self._sent and self._connection.delivered(self._sent[0][0]):
            self._sent.popleft()
