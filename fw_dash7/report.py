"""The one frame that a tag sends. docs/tag-protocol.md shows its bytes."""

from fw_dash7.alp import pack_file_data, parse_file_data
from fw_dash7.cursor import FrameError
from fw_dash7.frame import Frame, parse
from fw_dash7.keys import SiteKey, same

SIZE = 22
PSEUDONYM_SIZE = 3
STAMPS = 1 << 38

HELP = ("time", "sound", "light")  # the lowest three flags
LOW_BATTERY, SEATED = 0x08, 0x10

_FIRST_FILE = 0x40  # DASH7 leaves the files from here on to applications
_MAC_SIZE = 4


class Report:
    """`stamp` is the second on the roadside's clock in which it was sent. One that is not `SEATED` is a challenge."""

    def __init__(self, pseudonym: bytes, stamp: int, flags: int) -> None:
        self.pseudonym = pseudonym
        self.stamp = stamp
        self.flags = flags


def _head(pseudonym: bytes, stamp: int) -> bytes:
    return pseudonym + stamp.to_bytes(5, "big")


def _mask(key: SiteKey, head: bytes) -> int:
    """Hides the flags: the help that someone wants would tell a listener about them, and link their crossings."""
    return key.sign(b"mask", head)[0] & 63


def pack_report(key: SiteKey, report: Report, power: int) -> bytes:
    """DASH7 demands a dialog, a transaction, a file and an offset, so those carry four of our bytes."""
    head = _head(report.pseudonym, report.stamp)
    hidden = report.flags ^ _mask(key, head)
    mac = key.sign(b"report", head + bytes([hidden]))[:_MAC_SIZE]
    action = pack_file_data(_FIRST_FILE | hidden, head[1:3] + head[4:7] + mac, head[3])
    return Frame(action, eirp=power, origin_class=None, dialog=head[0], transaction=head[7]).pack()


class Claim:
    """A frame that has the shape of a report, or FrameError."""

    def __init__(self, data: bytes) -> None:
        frame = parse(data)
        files = parse_file_data(frame.payload) if len(data) == SIZE and frame.origin_class is None else []
        if len(files) != 1 or files[0][0] >> 6 != _FIRST_FILE >> 6 or len(files[0][2]) != 5 + _MAC_SIZE:
            raise FrameError("not a tag's report")
        file, offset, body = files[0]
        self.pseudonym = bytes([frame.dialog]) + body[:2]
        self.stamp = offset << 32 | int.from_bytes(body[2:5], "big") << 8 | frame.transaction
        self._hidden = file & 63
        self._mac = body[5:]

    def verify(self, key: SiteKey) -> "Report | None":
        head = _head(self.pseudonym, self.stamp)
        if not same(key.sign(b"report", head + bytes([self._hidden]))[:_MAC_SIZE], self._mac):
            return None
        return Report(self.pseudonym, self.stamp, self._hidden ^ _mask(key, head))
