"""One MQTT 3.1.1 connection, driven by its caller's thread.

paho's own thread, queue and reconnection are not used: that thread dies unseen of an exception, and that queue has
no bound and no notion of age. A connection that fails is thrown away, and its owner sends again what matters.
"""

import logging
import secrets
import select
import socket
import ssl
import time
from collections import deque
from collections.abc import Callable
from typing import Any, Self

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from edge.errors import DeviceError, InputError
from edge.uplink.broker import Broker
from edge.uplink.wire import Message

log = logging.getLogger(__name__)

WINDOW = 64  # messages that may await their acknowledgement
ANSWER = 20.0  # seconds that a broker gets for any answer
PATIENCE = 300.0  # seconds that a command waits for a broker that is not there
KEEPALIVE = 20  # seconds; a broker announces our will after one and a half times this


class RefusedError(DeviceError):
    """The broker is there, but one side does not accept the other."""


class Connection:
    """Any method but `close` raises DeviceError once the link has failed."""

    def __init__(
        self,
        broker: Broker,
        name: str = "",
        will: Message | None = None,
        keepalive: int = KEEPALIVE,
        persistent: bool = False,
    ) -> None:
        """For a `persistent` name the broker keeps each message, over any absence, until `acknowledge`."""
        self.received: deque[MQTTMessage] = deque()
        self._broker = broker
        self._unacknowledged: set[int] = set()
        self._answers: list[ReasonCode] = []
        self._progress = time.monotonic()
        self._client = client = Client(
            CallbackAPIVersion.VERSION2,
            name or f"crosswalk{secrets.token_hex(7)}",
            clean_session=not persistent,
            reconnect_on_failure=False,
            manual_ack=persistent,
        )
        client.max_inflight_messages = WINDOW
        client.on_connect = lambda _client, _data, _flags, reason, _properties: self._answers.append(reason)
        client.on_subscribe = lambda _client, _data, _number, reasons, _properties: self._answers.extend(reasons)
        client.on_message = lambda _client, _data, message: self.received.append(message)
        client.on_publish = self._acknowledged
        if will:
            client.will_set(will.topic, will.payload, 1, will.retain)
        try:
            self._open(keepalive)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def room(self) -> int:
        return WINDOW - len(self._unacknowledged)

    def send(self, message: Message) -> int:
        """Returns a ticket for `delivered`. A failure shows at the next `poll`."""
        if not self._unacknowledged:
            self._progress = time.monotonic()
        ticket = self._client.publish(message.topic, message.payload, 1, message.retain).mid
        self._unacknowledged.add(ticket)
        return ticket

    def delivered(self, ticket: int) -> bool:
        return ticket not in self._unacknowledged

    def deliver(self, message: Message) -> None:
        """Send, and wait for the acknowledgement."""
        ticket = self.send(message)
        try:
            while not self.delivered(ticket):
                self.poll(0.1)
            self.poll(0.2)  # Mosquitto may acknowledge a message that it denies, and then hang up
        except DeviceError as error:
            raise DeviceError(f"{error}; check that its access rules allow {message.topic}") from None

    def subscribe(self, filters: list[str], qos: int = 1) -> None:
        self._client.subscribe([(topic, qos) for topic in filters])
        if any(answer.is_failure for answer in self._await_answers()):
            raise RefusedError(f"{self._broker} refuses the subscription; check its access rules")

    def unsubscribe(self, filters: list[str]) -> None:
        self._client.unsubscribe(filters)

    def acknowledge(self, message: MQTTMessage) -> None:
        self._client.ack(message.mid, message.qos)

    def poll(self, timeout: float) -> None:
        """Wait up to `timeout` for the broker, and take what it has sent."""
        client = self._client
        link: Any = client.socket()
        try:
            decrypted = isinstance(link, ssl.SSLSocket) and link.pending()
            waiter = select.poll()  # select.select fails in a process with over 1,024 files open
            waiter.register(link, select.POLLIN | (select.POLLOUT if client.want_write() else 0))
            waiter.poll(0 if decrypted else 1000 * timeout)
            failed = bool(client.loop_read() or client.loop_write() or client.loop_misc())
        except Exception:  # paho raises all sorts at a peer that does not speak MQTT
            failed = True
        if failed:
            raise DeviceError(f"{self._broker}: the connection was lost")
        if self._unacknowledged and time.monotonic() - self._progress > ANSWER:
            raise DeviceError(f"{self._broker}: no acknowledgement for {ANSWER:g} s")

    def leave(self) -> None:
        """Say goodbye, so that the broker drops our will."""
        self._client.disconnect()
        self.close()

    def close(self) -> None:
        client = self._client
        if link := client.socket():
            link.close()
        # They refer back to us, and that cycle would hold each TLS context until a full collection.
        client.on_connect = client.on_subscribe = client.on_message = client.on_publish = None

    def _open(self, keepalive: int) -> None:
        broker, client = self._broker, self._client
        try:
            if broker.username:
                client.username_pw_set(broker.username, broker.password())
            if context := broker.context():
                client.tls_set_context(context)
            client.connect(broker.host, broker.port, keepalive)
            if isinstance(link := client.socket(), socket.socket):
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except InputError as error:
            raise RefusedError(str(error)) from None
        except ssl.SSLCertVerificationError as error:
            cause = f"its certificate is not trusted ({error.verify_message.rstrip('.')})"
            raise RefusedError(f"{broker}: {cause}; check the ca, the host name and this machine's clock") from None
        except (ssl.SSLError, ConnectionResetError):
            raise DeviceError(f"{broker}: the TLS handshake failed; check that this port speaks TLS") from None
        except OSError as error:
            cause = (error.strerror or "timed out").lower()
            raise DeviceError(f"{broker}: {cause}; check the address, and that the broker runs") from None
        try:
            self._await_answers()
        except DeviceError:
            if not self._answers:
                wanted = "a client certificate that it trusts" if broker.tls else "TLS (mqtts://)"
                raise DeviceError(f"{broker}: no MQTT greeting; it may want {wanted}") from None
        if (answer := self._answers[0]) == "Server unavailable":
            raise DeviceError(f"{broker}: not ready for clients")
        if answer.is_failure:
            raise RefusedError(f"{broker} refuses us ({str(answer).lower()}); check the username and password")

    def _await_answers(self) -> list[ReasonCode]:
        self._answers.clear()
        deadline = time.monotonic() + ANSWER
        while not self._answers:
            if time.monotonic() > deadline:
                raise DeviceError(f"{self._broker}: no answer for {ANSWER:g} s")
            self.poll(0.2)
        return self._answers

    def _acknowledged(self, _client: Client, _data: None, ticket: int, *_: object) -> None:
        self._unacknowledged.discard(ticket)
        self._progress = time.monotonic()


def await_broker(connect: Callable[[], Connection], patience: float) -> Connection:
    """Try for `patience` seconds, with one warning. A refusal ends it at once, since waiting will not cure that."""
    warned, deadline = False, time.monotonic() + patience
    while True:
        try:
            return connect()
        except RefusedError:
            raise
        except DeviceError as error:
            if time.monotonic() >= deadline:
                raise DeviceError(f"{error}; gave up after {patience:g} s") from None
            if not warned:
                log.warning("%s; waiting for it for up to %g s", error, patience)
            warned = True
        time.sleep(0.25)
