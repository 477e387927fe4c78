"""DASH7 foreground and background frames, from the first byte to the CRC."""

from fw_dash7.coding import crc16, with_crc
from fw_dash7.cursor import Cursor, FrameError

NBID, NOID, UID, VID = 0, 1, 2, 3
ID_SIZES = (0, 0, 8, 2)
MAX_SIZE = 256

# Bits of the transport control byte.
START, HAS_TL, HAS_TE, ACK_REQUEST, ACK_NOT_VOID, HAS_AGC = 0x80, 0x20, 0x10, 0x08, 0x04, 0x01


def id_type(address: bytes) -> int:
    """The ID type of an address, which is empty for a broadcast."""
    if len(address) not in ID_SIZES:
        raise FrameError("an address has 0, 2 or 8 bytes")
    return {0: NOID, 8: UID, 2: VID}[len(address)]


class Frame:
    """A foreground frame. `origin_class` is None for a frame that names no origin.

    `options` holds the transport layer's optional bytes as sent; `control` says which they are. Under network
    `security` the transport layer is not ours to read, so `payload` is then all that follows the origin.
    """

    def __init__(
        self,
        payload: bytes = b"",
        origin: bytes = b"",
        target: bytes = b"",
        subnet: int = 0x01,
        eirp: int = 14,
        origin_class: int | None = 0x21,
        security: int = 0,
        control: int = START,
        dialog: int = 1,
        transaction: int = 0,
        options: bytes = b"",
    ) -> None:
        self.payload = payload
        self.origin = origin
        self.target = target
        self.subnet = subnet
        self.eirp = eirp
        self.origin_class = origin_class
        self.security = security
        self.control = control
        self.dialog = dialog
        self.transaction = transaction
        self.options = options

    def pack(self) -> bytes:
        if not -32 <= self.eirp < 32:
            raise FrameError("EIRP is outside -32 to 31 dBm")
        body = bytes([self.subnet, id_type(self.target) << 6 | self.eirp + 32]) + self.target
        if self.origin_class is None:
            body += bytes([0x80 | NOID << 4 | self.security])
        else:
            body += bytes([id_type(self.origin) << 4 | self.security, self.origin_class]) + self.origin
        if not self.security:
            if len(self.options) != _options_size(self.control):
                raise FrameError("the options do not match the control byte")
            body += bytes([self.control, self.dialog, self.transaction]) + self.options
        body += self.payload
        if len(body) + 3 > MAX_SIZE:
            raise FrameError("longer than 256 bytes")
        return with_crc(bytes([len(body) + 2]) + body)


def _options_size(control: int) -> int:
    size = sum(1 for bit in (HAS_AGC, HAS_TL, HAS_TE) if control & bit)
    if control & ACK_REQUEST:
        size += (1 if control & START else 0) + (2 if control & ACK_NOT_VOID else 0)  # only requests carry Tc
    return size


def intact(data: bytes) -> bool:
    """Whether length byte and CRC hold."""
    return len(data) > 4 and data[0] == len(data) - 1 and crc16(data) == 0


def parse(data: bytes) -> Frame:
    if not intact(data):
        raise FrameError("bad length or CRC")
    fields = Cursor(data[1:-2])
    frame = Frame(subnet=fields.byte(), origin_class=None)
    link = fields.byte()
    frame.eirp = (link & 63) - 32
    frame.target = fields.take(ID_SIZES[link >> 6])
    network = fields.byte()
    if network & 0x40:
        raise FrameError("hopping is not supported")
    frame.security = network & 15
    if not network & 0x80:
        frame.origin_class = fields.byte()
        frame.origin = fields.take(ID_SIZES[network >> 4 & 3])
    if not frame.security:
        frame.control, frame.dialog, frame.transaction = fields.take(3)
        frame.options = fields.take(_options_size(frame.control))
    frame.payload = fields.take(fields.left())
    return frame


def pack_background(subnet: int, eta: int, target: bytes = b"") -> bytes:
    """A wake-up call: the foreground frame follows in `eta` ticks of 1/1024 s."""
    # Receivers ignore the target's tag in a broadcast; stock nodes fill it from an all-zero UID.
    control = id_type(target) << 6 | crc16(target or bytes(8)) & 63
    return with_crc(bytes([subnet, control, eta >> 8, eta & 0xFF]))


def parse_background(data: bytes) -> tuple[int, int, int, int]:
    """Subnet, the target's ID type, the low six bits of the target's CRC, and the ETA in ticks."""
    if len(data) != 6 or crc16(data):
        raise FrameError("bad length or CRC")
    return data[0], data[1] >> 6, data[1] & 63, data[2] << 8 | data[3]
