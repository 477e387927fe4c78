"""Works out what to tell the dongles, from the board's profile."""

from edge.devices.rtlsdr.driver import Settings
from edge.errors import InputError
from edge.profiles.board import Board
from fw_dash7.coding import carrier

_USB_BYTES = 14_000_000  # Linux allows all programs 16 MB of USB buffers together
_BUFFERS = 32  # of about 16 ms each
_RING_BUFFERS = 160


def settings_for(board: Board, channel: int) -> Settings:
    if board.array is None:
        raise InputError("the board has no [array] table, which the dongles need")
    receivers, elements = board.receivers, len(board.array.elements)
    serials = list(receivers.serials if receivers.serials is not None else map(str, range(1000, 1000 + elements)))
    if len(serials) != elements:
        raise InputError(f"the board's receivers.serials names {len(serials)} dongles for {elements} elements")
    noise_serial = receivers.noise_serial or serials[0]
    if noise_serial not in serials:
        raise InputError(f"the board's receivers.noise_serial is {noise_serial}, not one of {', '.join(serials)}")
    buffer_samples = 16_384 * round(receivers.rate / 1e6)
    return Settings(
        serials=serials,
        frequency=round(carrier(channel) - receivers.offset),
        rate=receivers.rate,
        gain=receivers.gain,
        noise_channel=serials.index(noise_serial),
        noise_gpio=receivers.noise_gpio,
        buffer_samples=buffer_samples,
        buffers=min(_BUFFERS, _USB_BYTES // (2 * buffer_samples * elements)),
        ring_samples=_RING_BUFFERS * buffer_samples,
    )
