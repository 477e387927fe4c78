"""The header of a Heimdall frame, version 7 (krakenrf/heimdall_daq_fw, iq_header.h)."""

import struct
from dataclasses import dataclass

from edge.radio.receiver import MOST_CHANNELS

# The time stamp is skipped with the other fields we do not use: it is on a wall clock that may be wrong or step.
_LAYOUT = struct.Struct("<II20xI8xQ8xQI16xI12xI132xII4xI768xI")
SIZE = _LAYOUT.size
_SYNC_WORD = 0x2BF7B95A
_VERSION = 7
_DATA = 0
_MOST_BYTES = 1 << 27  # three times a KrakenSDR's frame as it is shipped


@dataclass(frozen=True, slots=True)
class Header:
    channels: int
    centre: int
    rate: int
    length: int  # samples in each channel
    index: int  # counts frames, modulo 2**32
    data: bool  # from the antennas; not a dummy, a test or the noise source
    aligned: bool

    @property
    def payload_bytes(self) -> int:
        return 8 * self.channels * self.length


def parse(raw: bytes | bytearray) -> Header:
    """Raises `ValueError` with what is wrong."""
    sync, kind, channels, centre, rate, length, index, bits, in_step, in_phase, noise, version = _LAYOUT.unpack(raw)
    if sync != _SYNC_WORD:
        raise ValueError(f"a frame begins {sync:#010x}, not with Heimdall's sync word; check the port")
    if version != _VERSION:
        raise ValueError(f"its frames are of version {version}, not {_VERSION}; change its firmware")
    data = kind == _DATA and length > 0 and not noise
    header = Header(channels, centre, rate, length, index, data, in_step == in_phase == 1)
    if channels > MOST_CHANNELS or header.payload_bytes > _MOST_BYTES:
        raise ValueError(f"a frame claims {channels} channels of {length} samples; lower its cpi_size")
    if length and bits != 32:
        raise ValueError(f"its samples have {bits} bits, not 32; connect to the port of its IQ server")
    return header
