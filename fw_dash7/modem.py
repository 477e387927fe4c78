"""The serial protocol of Sub-IoT's DASH7 modems, for both ends of the wire."""

from fw_dash7.alp import take_length
from fw_dash7.coding import crc16
from fw_dash7.cursor import Cursor, FrameError
from fw_dash7.frame import ID_SIZES, id_type

ALP, PING, PONG, LOG, REBOOTED = 1, 2, 3, 4, 5
MOST_PAYLOAD = 255

_START = b"\xc0\x00"  # and the version
_HEADER_SIZE = 7
_REQUEST_TAG, _DONE, _FAILED = 0xB4, 0xA3, 0xE3
_FORWARD, _STATUS = b"\x32\xd7", b"\x62\xd7"  # each names the DASH7 interface
_STATUS_SIZE = 12  # without the origin


def pack_message(counter: int, kind: int, payload: bytes) -> bytes:
    if len(payload) > MOST_PAYLOAD:
        raise FrameError("a message holds at most 255 bytes")
    return _START + bytes([counter & 0xFF, kind, len(payload)]) + crc16(payload).to_bytes(2, "big") + payload


class Wire:
    """Numbers the messages that go out, and finds those that come in, through any garbage."""

    def __init__(self, counter: int = 0) -> None:
        self._counter = counter - 1
        self._held = b""

    def pack(self, kind: int, payload: bytes) -> bytes:
        self._counter = self._counter + 1 & 0xFF
        return pack_message(self._counter, kind, payload)

    def feed(self, data: bytes) -> list[tuple[int, bytes]]:
        """Kind and payload of each message that is now whole."""
        held, messages = self._held + data, []
        while (start := held.find(_START)) >= 0:
            held = held[start:]
            if len(held) < _HEADER_SIZE or len(held) < _HEADER_SIZE + held[4]:
                break
            payload = held[_HEADER_SIZE : _HEADER_SIZE + held[4]]
            if crc16(payload) == held[5] << 8 | held[6]:
                messages.append((held[3], payload))
                held = held[_HEADER_SIZE + len(payload) :]
            else:
                held = held[1:]  # nothing is escaped, so a true message may begin inside this false one
        self._held = held if start >= 0 else held[-1:]
        return messages

    def pause(self) -> list[tuple[int, bytes]]:
        """The line has gone quiet, so a message that is not whole never will be: the messages that it hid."""
        messages = []
        while self._held:
            self._held = self._held[1:]
            messages += self.feed(b"")
        return messages


def pack_send(tag: int, actions: bytes, target: bytes = b"") -> bytes:
    """Asks the modem to send `actions` once, at once, with no acknowledgement, and then to report under `tag`."""
    return bytes([_REQUEST_TAG, tag]) + _FORWARD + bytes([0, 0, id_type(target) << 4, 0x01]) + target + actions


def parse_send(payload: bytes) -> tuple[int, bytes, bytes]:
    """Tag, actions and target."""
    fields = Cursor(payload)
    request, tag = fields.take(2)
    if request != _REQUEST_TAG or fields.take(2) != _FORWARD:
        raise FrameError("not a request to send")
    target = fields.take(ID_SIZES[fields.take(4)[2] >> 4 & 3])
    return tag, fields.take(fields.left()), target


def pack_done(tag: int, sent: bool) -> bytes:
    return bytes([_DONE if sent else _FAILED, tag]) + _STATUS + b"\0"


def parse_done(payload: bytes) -> "tuple[int, bool] | None":
    """The tag, and whether the frame was sent; None for any other message."""
    if len(payload) < 2 or payload[0] not in (_DONE, _FAILED):
        return None
    return payload[1], payload[0] == _DONE


def parse_heard(payload: bytes) -> tuple[bytes, bytes, int]:
    """Origin, actions and RSSI in dBm of a packet that the modem received. Its status may come first or last."""
    if payload.startswith(_STATUS):
        fields = Cursor(payload[2:])
        origin, rssi = _parse_status(fields.take(take_length(fields)))
        return origin, fields.take(fields.left()), rssi
    for size in (_STATUS_SIZE, _STATUS_SIZE + 2, _STATUS_SIZE + 8):  # shortest first, so the actions cannot pose as it
        if payload[-size - 3 : -size] == _STATUS + bytes([size]):
            origin, rssi = _parse_status(payload[-size:])
            return origin, payload[: -size - 3], rssi
    raise FrameError("not a received packet")


def _parse_status(status: bytes) -> tuple[bytes, int]:
    if len(status) < _STATUS_SIZE or len(status) != _STATUS_SIZE + ID_SIZES[status[10] >> 4 & 3]:
        raise FrameError("not the status of a received packet")
    return status[_STATUS_SIZE:], -status[3]
