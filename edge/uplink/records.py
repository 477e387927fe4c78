"""Messages as bytes on a disk that may lose power in mid-write."""

import struct
import zlib

from edge.uplink.wire import Message

SUFFIX = ".spool1"  # the format's version is in the file's name, where a torn write cannot reach it

_MARK = b"\xc1W"  # 0xc1 starts no msgpack value and is never found in UTF-8
_HEAD = struct.Struct("<2sII")  # mark, then the length and CRC-32 of the body: topic, a zero byte, payload


def pack(message: Message) -> bytes:
    body = message.topic.encode() + b"\0" + message.payload
    return _HEAD.pack(_MARK, len(body), zlib.crc32(body)) + body


def unpack(data: bytes) -> tuple[list[Message], int]:
    """Every record that is whole, and the number of damaged stretches around them."""
    messages, damaged, expected, place = [], 0, 0, 0
    while 0 <= (place := data.find(_MARK, place)) <= len(data) - _HEAD.size:
        _, length, crc = _HEAD.unpack_from(data, place)
        body = data[place + _HEAD.size : place + _HEAD.size + length]
        topic, zero, payload = body.partition(b"\0")
        if not zero or len(body) != length or zlib.crc32(body) != crc:
            place += 1
            continue
        messages.append(Message(topic.decode(errors="replace"), payload))
        damaged += place != expected
        place = expected = place + _HEAD.size + length
    return messages, damaged + (expected != len(data))
