"""LLRP's bytes: as much of its messages and parameters as reading and writing cards needs."""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum

HEADER = struct.Struct(">HII")  # version and type, length, id
VERSION = 1 << 10
REPLY = 10  # a reply's type is its request's plus this
SPEC = 1  # the id of our one ROSpec and our one AccessSpec
ALL = bytes(4)  # in place of a spec's id
ACTIVE = 2  # a ROSpec's state
ANTENNA_PROPERTIES = struct.pack(">HBHH", 0, 2, 0, 0)  # the body of GET_READER_CONFIG that asks for those

_EPC_BANK, _GEN2 = 1 << 6, 1
_SIZES = dict(enumerate((2, 8, 8, 8, 8, 1, 2, 2, 4, 2, 2, 2, 12, 2, 2, 4, 2, 4, 2, 2), 1))  # of short parameters


class Message(IntEnum):
    GET_READER_CONFIG = 2
    SET_READER_CONFIG = 3
    CLOSE_CONNECTION = 14
    ADD_ROSPEC = 20
    DELETE_ROSPEC = 21
    ENABLE_ROSPEC = 24
    GET_ROSPECS = 26
    ADD_ACCESSSPEC = 40
    DELETE_ACCESSSPEC = 41
    ENABLE_ACCESSSPEC = 42
    RO_ACCESS_REPORT = 61
    KEEPALIVE = 62
    READER_EVENT_NOTIFICATION = 63
    KEEPALIVE_ACK = 72
    ERROR_MESSAGE = 100


class Part(IntEnum):
    ANTENNA_ID = 1
    PEAK_RSSI = 6
    EPC_96 = 13
    ROSPEC = 177
    RO_BOUNDARY = 178
    RO_START = 179
    RO_STOP = 182
    AISPEC = 183
    AI_STOP = 184
    INVENTORY = 186
    ACCESSSPEC = 207
    ACCESS_STOP = 208
    ACCESS_COMMAND = 209
    KEEPALIVE = 220
    ANTENNA_PROPERTIES = 221
    ANTENNA_CONFIGURATION = 222
    RO_REPORT = 237
    REPORT_CONTENT = 238
    ACCESS_REPORT = 239
    TAG_REPORT = 240
    EPC_DATA = 241
    EVENT_DATA = 246
    CONNECTION_ATTEMPT = 256
    STATUS = 287
    GEN2_INVENTORY = 330
    GEN2_SINGULATION = 336
    GEN2_TAG_SPEC = 338
    GEN2_TARGET = 339
    GEN2_WRITE = 342
    GEN2_WRITE_RESULT = 350


def message(kind: int, number: int, body: bytes = b"") -> bytes:
    return HEADER.pack(VERSION | kind, HEADER.size + len(body), number) + body


def part(kind: Part, *pieces: bytes) -> bytes:
    body = b"".join(pieces)
    return bytes([0x80 | kind]) + body if kind in _SIZES else struct.pack(">HH", kind, 4 + len(body)) + body


def parts(data: bytes) -> Iterator[tuple[int, bytes]]:
    """The type and body of each parameter, or ValueError."""
    at = 0
    while at < len(data):
        if data[at] & 0x80:
            kind, start = data[at] & 0x7F, at + 1
            end = start + _SIZES.get(kind, len(data))
        else:
            kind, start = int.from_bytes(data[at : at + 2]) & 0x3FF, at + 4
            end = at + int.from_bytes(data[at + 2 : start])
        if not start <= end <= len(data):
            raise ValueError(f"parameter {kind} does not fit its message")
        yield kind, data[start:end]
        at = end


def every(data: bytes, kind: Part) -> list[bytes]:
    return [body for found, body in parts(data) if found == kind]


def keepalive(seconds: float) -> bytes:
    """For SET_READER_CONFIG. It lets the reader find out that we are gone, and take our next connection."""
    return b"\x00" + part(Part.KEEPALIVE, struct.pack(">BI", 1, round(seconds * 1000)))


def inventory(ports: Sequence[int]) -> bytes:
    """A ROSpec that reads without end and reports each read with its port and strength.

    In Gen2 session 0 a card answers again at once; in the others it answers once, and then not for seconds.
    """
    never = bytes(5)
    session = part(Part.GEN2_INVENTORY, b"\x00", part(Part.GEN2_SINGULATION, struct.pack(">BHI", 0, 8, 0)))
    setup = part(Part.INVENTORY, struct.pack(">HB", 1, _GEN2), part(Part.ANTENNA_CONFIGURATION, bytes(2), session))
    return part(
        Part.ROSPEC,
        struct.pack(">IBB", SPEC, 0, 0),
        part(Part.RO_BOUNDARY, part(Part.RO_START, b"\x01"), part(Part.RO_STOP, never)),
        part(Part.AISPEC, struct.pack(f">H{len(ports)}H", len(ports), *ports), part(Part.AI_STOP, never), setup),
        part(Part.RO_REPORT, struct.pack(">BH", 1, 1), part(Part.REPORT_CONTENT, (1 << 12 | 1 << 10).to_bytes(2))),
    )


def rewrite(port: int, old: bytes, new: bytes) -> bytes:
    """An AccessSpec that gives the card with the `old` EPC a `new` one, once."""
    bits = (8 * len(old)).to_bytes(2)
    target = part(Part.GEN2_TARGET, struct.pack(">BH", _EPC_BANK | 1 << 5, 32), bits, b"\xff" * len(old), bits, old)
    # The word before the EPC holds its length.
    first, words = (2, new) if len(new) == len(old) else (1, (len(new) // 2 << 11).to_bytes(2) + new)
    write = part(Part.GEN2_WRITE, struct.pack(">HIBHH", 1, 0, _EPC_BANK, first, len(words) // 2), words)
    return part(
        Part.ACCESSSPEC,
        struct.pack(">IHBBI", SPEC, port, _GEN2, 0, SPEC),
        part(Part.ACCESS_STOP, struct.pack(">BH", 1, 1)),
        part(Part.ACCESS_COMMAND, part(Part.GEN2_TAG_SPEC, target), write),
        part(Part.ACCESS_REPORT, b"\x01"),
    )


@dataclass(frozen=True, slots=True)
class Read:
    epc: bytes
    port: int | None
    rssi: int | None
    written: int | None  # the result of a write; 0 is success


def reads(report: bytes) -> Iterator[Read]:
    for found in (dict(parts(body)) for body in every(report, Part.TAG_REPORT)):
        port, rssi, result = found.get(Part.ANTENNA_ID), found.get(Part.PEAK_RSSI), found.get(Part.GEN2_WRITE_RESULT)
        yield Read(
            found.get(Part.EPC_96) or found.get(Part.EPC_DATA, b"")[2:],
            int.from_bytes(port) if port else None,
            int.from_bytes(rssi, signed=True) if rssi else None,
            result[0] if result else None,
        )


def connected(config: bytes) -> dict[int, bool]:
    """By port, whether an antenna is on it."""
    return {int.from_bytes(body[1:3]): body[:1] >= b"\x80" for body in every(config, Part.ANTENNA_PROPERTIES)}
