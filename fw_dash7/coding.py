"""DASH7 channel coding: the CRC, the convolutional code and PN9 whitening."""

BIT_RATE = 9600
PREAMBLE = b"\xaa" * 5
PAD = b"\x0b"

# The register holds the newest input bit at bit 0. A step sends u0^u2^u3, then u0^u1^u2^u3.
CODE = bytes([((r ^ r >> 2 ^ r >> 3) & 1) << 1 | (r ^ r >> 1 ^ r >> 2 ^ r >> 3) & 1 for r in range(16)])


def carrier(channel: int) -> int:
    """The centre in hertz of a lo-rate channel in the 868 MHz band."""
    return 863_012_500 + 25_000 * channel


def sync_word(fec: bool, background: bool = False) -> bytes:
    if background:
        return b"\xf4\x98" if fec else b"\xe6\xd0"
    return b"\x19\x2f" if fec else b"\x0b\x67"


def crc16(data: bytes) -> int:
    """CRC-16/CCITT-FALSE. It is zero over bytes that end in their own CRC."""
    crc = 0xFFFF
    for byte in data:
        top = crc >> 8 ^ byte
        top ^= top >> 4
        crc = (crc << 8 ^ top << 12 ^ top << 5 ^ top) & 0xFFFF
    return crc


def with_crc(data: bytes) -> bytes:
    return data + crc16(data).to_bytes(2, "big")


def whiten(data: bytes) -> bytes:
    """XOR with the PN9 key stream; its own inverse."""
    out, register = bytearray(data), 0x1FF
    for i in range(len(out)):
        out[i] ^= register & 0xFF
        for _ in range(2):  # the taps lie five apart, so four steps can go at once
            register = register >> 4 | ((register ^ register >> 5) & 15) << 5
    return bytes(out)


def interleave(data: bytes) -> bytes:
    """Transpose the 2-bit symbols of each four bytes; its own inverse."""
    out = bytearray(len(data))
    for i in range(len(data)):
        block, row = i & ~3, i & 3
        for column in range(4):
            out[block + column] |= (data[i] >> 2 * column & 3) << 2 * row
    return bytes(out)


def sent_size(size: int, fec: bool) -> int:
    """How many bytes follow the sync word for a frame of `size` bytes."""
    return 2 * (size + 2 + size % 2) if fec else size


def needed_size(size: int, fec: bool) -> int:
    """How many of those a receiver may count on: some senders pad an odd frame with one byte, not three."""
    return 4 * (size // 2 + 1) if fec else size


def encode(frame: bytes, fec: bool) -> bytes:
    """The bytes that follow the sync word."""
    if not fec:
        return whiten(frame)
    coded, register = bytearray(), 0
    for byte in frame + PAD * (2 + len(frame) % 2):
        word = 0
        for shift in range(7, -1, -1):
            register = (register << 1 | byte >> shift & 1) & 15
            word = word << 2 | CODE[register]
        coded.append(word >> 8)
        coded.append(word & 0xFF)
    return whiten(interleave(bytes(coded)))


def decode(air: bytes, fec: bool) -> bytes:
    """Undo `encode` on hard bits. With FEC the padding comes back too, and a last partial block is ignored."""
    if not fec:
        return whiten(air)
    cost = [0] + [1000] * 7
    choices = bytearray()  # for each step, one bit a state: the input bit that left the register
    for byte in interleave(whiten(air[: len(air) & ~3])):
        for shift in (6, 4, 2, 0):
            heard, chosen, after = byte >> shift & 3, 0, []
            for state in range(8):
                low = cost[state >> 1] + (0, 1, 1, 2)[CODE[state] ^ heard]
                high = cost[state >> 1 | 4] + (0, 1, 1, 2)[CODE[state | 8] ^ heard]
                after.append(min(low, high))
                chosen |= (high < low) << state
            cost = after
            choices.append(chosen)
    out, state = bytearray(len(choices) // 8), cost.index(min(cost))
    for step in range(len(choices) - 1, -1, -1):
        out[step >> 3] |= (state & 1) << 7 - (step & 7)
        state = state >> 1 | (choices[step] >> state & 1) << 2
    return bytes(out)


def burst(frame: bytes, fec: bool, background: bool = False) -> bytes:
    """Everything that goes on the air for one frame."""
    return PREAMBLE + sync_word(fec, background) + encode(frame, fec)
