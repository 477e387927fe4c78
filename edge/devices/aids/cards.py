"""Moves sound to and from ALSA's cards. Each function runs until its card fails, and then raises DeviceError."""

import asyncio
import time
from collections.abc import Callable

import numpy as np

from edge.devices.aids.noise import FRAME
from edge.devices.aids.program import PATIENCE, POLL, Stream
from edge.devices.aids.sounds import BLOCK
from edge.errors import DeviceError
from edge.readings import Floats

_PROVEN = 20  # blocks that a card must take before it is believed
_CATCH_UP = 6 * POLL  # seconds of sound that may be sent at once
_HASTE = 1.02  # the card's clock sets the pace; ours only bounds a device that takes everything


async def play(
    card: str, stream: Stream, channels: int, block: Callable[[], Floats], works: Callable[[], None]
) -> None:
    """`block` gives samples by channels. It is asked as late as can be, so that little sound is ever on its way."""
    due, taken, sent = 0.0, time.monotonic(), 0
    while True:
        now = time.monotonic()
        due = max(due, now - _CATCH_UP)
        while stream.waiting() <= 2 * BLOCK * channels and due <= now:
            stream.write(np.rint(np.clip(block(), -1, 1) * 32767).astype("<i2").tobytes())
            due, taken, sent = due + POLL / _HASTE, now, sent + 1
        if now - taken > PATIENCE:
            raise DeviceError(f"{card}: takes no sound; check that no other program holds it")
        if sent > _PROVEN:
            works()
        await asyncio.sleep(POLL / 2)


async def listen(card: str, stream: Stream, hear: Callable[[Floats, bool], None]) -> None:
    """`hear` gets each frame, and whether it is late."""
    heard = time.monotonic()
    while True:
        frames = stream.waiting() // (2 * FRAME)
        for _ in range(frames):
            heard = time.monotonic()
            hear(np.frombuffer(stream.read(2 * FRAME), "<i2") / 32768, frames > 2)
        if time.monotonic() - heard > PATIENCE:
            raise DeviceError(f"{card}: gives no sound; check that no other program holds it")
        await asyncio.sleep(2 * POLL)
