"""Receives a broker's events, decoded."""

import logging
import queue
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Self

from paho.mqtt.client import MQTTMessage

from edge.errors import DeviceError
from edge.profiles.uplink import Uplink
from edge.uplink.broker import Broker
from edge.uplink.connection import PATIENCE, Connection, await_broker
from edge.uplink.wire import decode, filters

log = logging.getLogger(__name__)

MOST_WAITING = 50_000  # events


class Subscriber:
    """It is subscribed once entered. A thread receives, and connects again for as long as it takes.

    Events are as `Event.as_dict` gives them, plus `site`. Paths in `login` start at the working folder.
    """

    def __init__(
        self, url: str, site: str | None = None, types: Iterable[str] = (), login: Uplink | None = None
    ) -> None:
        self.dropped = 0  # events that found the queue full
        self._broker, self._filters = Broker(url, login or Uplink(), Path()), filters(site, types)
        self._events: queue.Queue[dict[str, Any]] = queue.Queue(MOST_WAITING)
        self._stop = threading.Event()

    def __enter__(self) -> Self:
        connection = await_broker(self._connect, PATIENCE)
        self._thread = threading.Thread(target=self._receive, args=[connection], name="subscriber", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join(2)
        if self.dropped:
            log.warning("%d events were dropped, unread", self.dropped)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        """Never ends."""
        while True:
            yield self._events.get()

    def take(self, count: int, timeout: float = 10.0) -> list[dict[str, Any]]:
        """The next `count` events, or fewer if none comes for `timeout` seconds."""
        events: list[dict[str, Any]] = []
        while len(events) < count:
            try:
                events.append(self._events.get(timeout=timeout))
            except queue.Empty:
                break
        return events

    def _connect(self) -> Connection:
        connection = Connection(self._broker)
        try:
            connection.subscribe(self._filters)
        except BaseException:
            connection.close()
            raise
        return connection

    def _receive(self, connection: Connection | None) -> None:
        while connection:
            try:
                while not self._stop.is_set():
                    while connection.received:
                        self._keep(connection.received.popleft())
                    connection.poll(0.1)
            except DeviceError as error:
                log.warning("%s; connecting again", error)
                for message in connection.received:
                    self._keep(message)
            connection.leave()
            connection = self._reconnect()

    def _reconnect(self) -> Connection | None:
        while not self._stop.wait(0.5):
            try:
                connection = self._connect()
            except DeviceError:
                continue
            log.info("%s: connected again", self._broker)
            return connection
        return None

    def _keep(self, message: MQTTMessage) -> None:
        if not message.payload:  # how a retained message is deleted
            return
        topic = "a topic that is not text"
        try:
            topic = message.topic
            self._events.put_nowait(decode(topic, bytes(message.payload)))
        except ValueError as error:
            log.warning("%.200s: message skipped: %s", topic, error)
        except queue.Full:
            if not self.dropped:
                log.warning("events come faster than they are read, so some are dropped")
            self.dropped += 1
