"""Units for the drill. Each notes what it publishes, for comparison with what the centres count."""

import asyncio
import random
import secrets
import ssl
import struct
import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import msgpack

from edge.events import Event, Passage, Request
from edge.profiles.site import Site
from edge.uplink.connection import KEEPALIVE
from edge.uplink.live import KEPT, Uplink
from edge.uplink.outbox import Backlog, Recent
from edge.uplink.status import Status
from edge.uplink.wire import Message, encode


class Unit:
    def __init__(self, site: Site, clock_error: float = 0.0) -> None:
        self.site, self.clock_error, self.told = site, clock_error, Counter[str]()

    def publish(self, event: Event) -> None:
        raise NotImplementedError

    def say(self, event: Event) -> None:
        self.publish(replace(event, time=time.time()))
        self.told["events"] += event.type in KEPT
        self.told["passages"] += isinstance(event, Passage)
        if isinstance(event, Request) and event.on:
            self.told["calls" if event.what == "call" else "extensions"] += 1


class RealUnit(Unit):
    """The product's uplink, with its threads and its spool."""

    def __init__(self, site: Site, url: str, folder: Path) -> None:
        super().__init__(site)
        self.uplink = Uplink(url, site, folder)

    def publish(self, event: Event) -> None:
        self.uplink.publish(event)


class LightUnit(Unit):
    """The product's messages and queues over asyncio, since thousands of real uplinks would be thousands of threads."""

    def __init__(self, site: Site, port: int, clock_error: float) -> None:
        super().__init__(site, clock_error)
        self._port, self._run = port, secrets.token_hex(8)
        self._status, self._backlog, self._recent = Status(site, self._run), Backlog(1 << 20), Recent()
        self._writer: asyncio.StreamWriter | None = None
        self._tickets: dict[int, tuple[int, Message]] = {}  # the place and message of each from the backlog
        self._ticket = self.sent = 0
        self._status_due = False

    def publish(self, event: Event) -> None:
        changes, fields = self._status.changes, event.as_dict() | {"time": event.time + self.clock_error}
        self._status.note(event)
        if event.type in KEPT:
            stamp = {"run": self._run, "seq": self._backlog.end + 1, "uptime": self._status.uptime(event.time)}
            self._backlog.add(message := encode(self.site.name, fields | stamp))
            self._send(message, self._backlog.end - 1)
        else:
            self._send(encode(self.site.name, fields, event.type == "summary"))
        if changes != self._status.changes and not self._status_due:
            self._status_due = True
            asyncio.get_running_loop().call_later(0.5, self._send_status)

    async def connect(self, door: asyncio.Semaphore) -> None:
        """Again and again, until it is cancelled. The `door` spreads the handshakes, as separate machines would."""
        login = self.site.uplink
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        # The broker checks each of us. Checking it in turn is left to the real units, to spare thousands of handshakes.
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        context.load_cert_chain(str(login.certificate), login.key)
        while True:
            with suppress(OSError, EOFError):
                await self._visit(context, door)
            await asyncio.sleep(random.uniform(1, 3))

    async def _visit(self, context: ssl.SSLContext, door: asyncio.Semaphore) -> None:
        async with door:
            reader, writer = await asyncio.open_connection("127.0.0.1", self._port, ssl=context)
        try:
            will = self._status.offline(None)
            flags = struct.pack(">BBH", 4, 0b00101110, KEEPALIVE)  # 3.1.1; a clean session; a retained will at QoS 1
            names = _field(self.site.name.encode()) + _field(will.topic.encode()) + _field(will.payload)
            writer.write(_packet(0x10, _field(b"MQTT") + flags + names))
            if await reader.readexactly(4) != b"\x20\x02\0\0":
                raise ConnectionRefusedError
            self._writer = writer
            self._send_status()
            for message in self._recent.again(time.monotonic()):
                self._send(message)
            for place, message in self._backlog.read(0, self._backlog.end):
                self._send(message, place)
            await self._listen(reader, writer)
        finally:
            if self._writer:
                self._recent.lost(time.monotonic())
            self._writer, self._tickets = None, {}
            writer.transport.abort()

    async def _listen(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        while True:
            try:
                async with asyncio.timeout(KEEPALIVE / 2):
                    _, length = await reader.readexactly(2)
            except TimeoutError:
                writer.write(_packet(0xC0, b""))  # a ping
                continue
            if kept := self._tickets.pop(int.from_bytes(await reader.readexactly(length)), None):
                self._backlog.release(kept[0])
                self._recent.add(kept[1], time.monotonic())

    def _send_status(self) -> None:
        self._status_due, status = False, self._status.online(time.time())
        if self.clock_error:
            fields = msgpack.unpackb(status.payload)
            status = encode(self.site.name, fields | {"time": fields["time"] + self.clock_error}, retain=True)
        self._send(status)

    def _send(self, message: Message, place: int | None = None) -> None:
        if self._writer and not self._writer.is_closing():
            self._ticket, self.sent = self._ticket % 65535 + 1, self.sent + 1
            if place is not None:
                self._tickets[self._ticket] = place, message
            body = _field(message.topic.encode()) + self._ticket.to_bytes(2) + message.payload
            self._writer.write(_packet(0x32 | message.retain, body))


def _field(data: bytes) -> bytes:
    return len(data).to_bytes(2) + data


def _packet(kind: int, body: bytes) -> bytes:
    """For a body under 16 KB."""
    high, low = divmod(len(body), 128)
    return bytes([kind, low | 128, high] if high else [kind, low]) + body
