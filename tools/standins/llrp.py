"""An RFID reader that speaks LLRP on loopback, with cards in its field. It runs in a thread of its own."""

import select
import socket
import struct
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from edge.devices.llrp.wire import HEADER, REPLY, Message, Part, every, message, part, parts

_ROUND = 0.02  # seconds between reads of each card


@dataclass
class Card:
    epc: bytes
    rssi: dict[int, int]  # by port
    locked: bool = False


class Peer:
    def __init__(self) -> None:
        self.cards: list[Card] = []
        self.ports = {1: True, 2: True}  # whether an antenna is on it
        self.reading = False
        self.access: bytes | None = None  # the AccessSpec
        self.mute = self.busy = self.hang_up = False
        self.refuses: Message | None = None
        self.noise = b""  # is sent once, as it is
        self.acknowledged = 0  # keepalives
        self._spec: bytes | None = None
        self._armed = self._keepalive = False
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address: tuple[str, int] = self._listener.getsockname()
        self.url = "llrp://{}:{}".format(*self.address)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._accept, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()
        self._listener.close()

    def _accept(self) -> None:
        while not self._stop.is_set():
            if select.select([self._listener], [], [], _ROUND)[0]:
                with self._listener.accept()[0] as client, suppress(OSError):
                    self._serve(client)
                self.hang_up = False

    def _serve(self, client: socket.socket) -> None:
        greeting = part(Part.EVENT_DATA, part(Part.CONNECTION_ATTEMPT, (2 * self.busy).to_bytes(2)))
        client.sendall(message(Message.READER_EVENT_NOTIFICATION, 0, greeting))
        while not (self._stop.is_set() or self.busy or self.hang_up):
            if select.select([client], [], [], _ROUND)[0]:
                if len(header := client.recv(HEADER.size, socket.MSG_WAITALL)) < HEADER.size:
                    return
                kind, length, number = HEADER.unpack(header)
                body = client.recv(length - HEADER.size, socket.MSG_WAITALL) if length > HEADER.size else b""
                if (kind := kind & 0x3FF) == Message.CLOSE_CONNECTION:
                    return
                if kind == Message.KEEPALIVE_ACK:
                    self.acknowledged += 1
                elif not self.mute:
                    client.sendall(message(kind + REPLY, number, self._answer(kind, body)))
            elif not self.mute:
                noise, self.noise = self.noise, b""
                client.sendall(noise + message(Message.KEEPALIVE, 0) * self._keepalive + self._round())

    def _answer(self, kind: int, body: bytes) -> bytes:
        done = part(Part.STATUS, bytes(4))
        if kind == self.refuses or (kind == Message.ADD_ROSPEC and self._spec):
            return part(Part.STATUS, struct.pack(">HH", 100, 7), b"invalid")
        match kind:
            case Message.GET_READER_CONFIG:
                sockets = (struct.pack(">BHh", on << 7, port, 0) for port, on in self.ports.items())
                return done + b"".join(part(Part.ANTENNA_PROPERTIES, each) for each in sockets)
            case Message.GET_ROSPECS if self._spec:
                return done + part(Part.ROSPEC, self._spec[:5], bytes([2 * self.reading]), self._spec[6:])
            case Message.SET_READER_CONFIG:
                self._keepalive = bool(every(body[1:], Part.KEEPALIVE))
            case Message.ADD_ROSPEC:
                self._spec = every(body, Part.ROSPEC)[0]
            case Message.ENABLE_ROSPEC:
                self.reading = True
            case Message.DELETE_ROSPEC:
                self._spec, self.reading = None, False
            case Message.ADD_ACCESSSPEC:
                self.access = every(body, Part.ACCESSSPEC)[0]
            case Message.ENABLE_ACCESSSPEC:
                self._armed = True
            case Message.DELETE_ACCESSSPEC:
                self.access, self._armed = None, False
        return done

    def _round(self) -> bytes:
        """Like a real reader it reports only the ports and the fields that were asked for."""
        if not (self._spec and self.reading):
            return b""
        spec = dict(parts(self._spec[6:]))
        ports = struct.unpack_from(f">{int.from_bytes(spec[Part.AISPEC][:2])}H", spec[Part.AISPEC], 2)
        wanted, reports = int.from_bytes(every(spec[Part.RO_REPORT][3:], Part.REPORT_CONTENT)[0][:2]), b""
        for card, port in [(card, port) for card in self.cards for port in ports if port in card.rssi]:
            other = part(Part.EPC_DATA, (8 * len(card.epc)).to_bytes(2), card.epc)
            report = part(Part.EPC_96, card.epc) if len(card.epc) == 12 else other
            report += part(Part.ANTENNA_ID, port.to_bytes(2)) * (wanted >> 12 & 1)
            report += part(Part.PEAK_RSSI, card.rssi[port].to_bytes(signed=True)) * (wanted >> 10 & 1)
            reports += message(Message.RO_ACCESS_REPORT, 0, part(Part.TAG_REPORT, report, self._write(card)))
        return reports

    def _write(self, card: Card) -> bytes:
        if not (self.access and self._armed):
            return b""
        command = dict(parts(every(self.access[12:], Part.ACCESS_COMMAND)[0]))
        if not every(command[Part.GEN2_TAG_SPEC], Part.GEN2_TARGET)[0].endswith(card.epc):
            return b""
        self.access, self._armed = None, False
        first, words = int.from_bytes(command[Part.GEN2_WRITE][7:9]), command[Part.GEN2_WRITE][11:]
        if not card.locked:
            bank = bytearray(2) + (len(card.epc) // 2 << 11).to_bytes(2) + card.epc
            bank[2 * first : 2 * first + len(words)] = words
            card.epc = bytes(bank[4 : 4 + 2 * (bank[2] >> 3)])
        return part(Part.GEN2_WRITE_RESULT, struct.pack(">BHH", 2 * card.locked, 1, len(words) // 2))
