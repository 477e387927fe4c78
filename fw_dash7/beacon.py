"""The one message that the roadside sends, once a second, and the slots that follow it. Times are ms."""

from fw_dash7.alp import pack_file_data, parse_file_data
from fw_dash7.cursor import Cursor, FrameError
from fw_dash7.frame import parse
from fw_dash7.keys import LABEL_SIZE, SiteKey, derive, same
from fw_dash7.report import PSEUDONYM_SIZE

WAKE_CHANNEL = 264  # in the 10 % band, and clear of LoRaWAN's downlink at 869.525 MHz
PERIOD = 1000
SLOTS = 24
MOST_GRANTS = 8
PATIENCE = 15_000  # a tag that has had no fresh beacon for this long falls silent
CUE_FOR = 3000  # into the walk; a later cue would send someone off with little of it left
LONG_REST = 20  # seconds: time to walk out of reach, where there is no second crossing to go on to

# What the holder of a slot is to do: fall silent, report every other second, every second, or also vibrate.
FREE, WAIT, GO, WALK = 0, 1, 2, 3
LEASES = 4  # each letting of a slot has the next number, so a tag that missed its dismissal cannot obey another's order

_FILE = 0x81  # the low bits are the protocol's version
_MAC_SIZE = 8
_GRANT_SIZE = 1 + PSEUDONYM_SIZE
_BODY_SIZE = LABEL_SIZE + 2 + 5 + SLOTS // 2 + MOST_GRANTS * _GRANT_SIZE


def slot_time(slot: int) -> int:
    """From the start of the beacon. A report takes 25 ms, and the first leaves a slow board time to get ready."""
    return 155 + 34 * slot


class Beacon:
    """`slots` holds the lease and the order of each slot; `grants` gives the slot of each tag that is new.

    Tags report on `channel`, and once dismissed they stay silent for `rest` seconds at least.
    """

    def __init__(
        self, key: SiteKey, channel: int, rest: int, stamp: int, slots: list[tuple[int, int]], grants: dict[bytes, int]
    ) -> None:
        self.key = key
        self.channel = channel
        self.rest = rest
        self.stamp = stamp
        self.slots = slots
        self.grants = grants

    def pack(self) -> bytes:
        """The payload for a modem. It never gets shorter, since its length is what a sniffing tag can hit."""
        nibbles = [lease << 2 | order for lease, order in self.slots]
        body = self.key.label + (self.rest << 9 | self.channel).to_bytes(2, "big") + self.stamp.to_bytes(5, "big")
        body += bytes([nibbles[slot] << 4 | nibbles[slot + 1] for slot in range(0, SLOTS, 2)])
        for pseudonym, slot in self.grants.items():
            body += bytes([slot]) + pseudonym
        body += b"\xff" * (_BODY_SIZE - len(body))
        return pack_file_data(_FILE, body + self.key.sign(b"beacon", body)[:_MAC_SIZE])


def _signed_part(frame: bytes) -> bytes:
    """The body and MAC of a frame that has the shape of a beacon, or FrameError."""
    files = parse_file_data(parse(frame).payload)
    if len(files) != 1 or files[0][0] != _FILE or len(files[0][2]) != _BODY_SIZE + _MAC_SIZE:
        raise FrameError("not a beacon")
    return files[0][2]


def beacon_label(frame: bytes) -> bytes:
    """Which key a beacon claims to be signed with; empty for any other frame."""
    try:
        return _signed_part(frame)[:LABEL_SIZE]
    except FrameError:
        return b""


def open_beacon(root: bytes, frame: bytes) -> "Beacon | None":
    """The beacon, if it is one and this issuer vouches for it. It may still be a recording."""
    try:
        signed = _signed_part(frame)
    except FrameError:
        return None
    fields = Cursor(signed)
    key = derive(root, fields.take(LABEL_SIZE))
    if not same(key.sign(b"beacon", signed[:_BODY_SIZE])[:_MAC_SIZE], signed[_BODY_SIZE:]):
        return None
    rest, channel = divmod(int.from_bytes(fields.take(2), "big"), 1 << 9)
    stamp = int.from_bytes(fields.take(5), "big")
    slots = [(byte >> shift + 2 & 3, byte >> shift & 3) for byte in fields.take(SLOTS // 2) for shift in (4, 0)]
    grants = [fields.take(_GRANT_SIZE) for _ in range(MOST_GRANTS)]
    return Beacon(key, channel, rest, stamp, slots, {grant[1:]: grant[0] for grant in grants if grant[0] < SLOTS})
