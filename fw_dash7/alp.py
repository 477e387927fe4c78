"""The file actions of DASH7's application layer, which make up a frame's payload."""

from fw_dash7.cursor import Cursor, FrameError

RETURN_FILE_DATA = 0x20


def pack_length(value: int) -> bytes:
    """One to four bytes; the top two bits count those after the first."""
    for extra in range(4):
        if 0 <= value < 64 << 8 * extra:
            return (value | extra << 6 + 8 * extra).to_bytes(extra + 1, "big")
    raise FrameError("an offset or length needs more than 30 bits")


def take_length(fields: Cursor) -> int:
    first = fields.byte()
    return int.from_bytes(bytes([first & 63]) + fields.take(first >> 6), "big")


def pack_file_data(file: int, data: bytes, offset: int = 0) -> bytes:
    return bytes([RETURN_FILE_DATA, file]) + pack_length(offset) + pack_length(len(data)) + data


def take_file_data(fields: Cursor) -> tuple[int, int, bytes]:
    """File, offset and data: the operands of a Return File Data action whose first byte has been read."""
    file, offset = fields.byte(), take_length(fields)
    return file, offset, fields.take(take_length(fields))


def parse_file_data(payload: bytes) -> list[tuple[int, int, bytes]]:
    """File, offset and data of each action in a payload that only returns file data."""
    fields, files = Cursor(payload), []
    while fields.left():
        if fields.byte() & 63 != RETURN_FILE_DATA:
            raise FrameError("not a Return File Data action")
        files.append(take_file_data(fields))
    return files
