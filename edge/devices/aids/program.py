"""ALSA's `aplay` and `arecord` as children, on pipes that never block."""

import asyncio
import fcntl
import os
import sys
import termios
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager, suppress
from pathlib import Path

from edge.devices.aids.sounds import BLOCK, RATE
from edge.errors import DeviceError

POLL = BLOCK / RATE
PATIENCE = 5.0  # seconds in which a card must move some sound


def not_started(program: str, package: str, error: OSError) -> DeviceError:
    hint = f"; install the package {package}" if isinstance(error, FileNotFoundError) else ""
    return DeviceError(f"{program} did not start: {error.strerror}{hint}")


async def end(process: asyncio.subprocess.Process) -> None:
    with suppress(ProcessLookupError):
        if process.returncode is None:
            process.kill()
    with suppress(TimeoutError):  # one that is stuck in a driver cannot be killed
        async with asyncio.timeout(1):
            await process.wait()


class Stream:
    """16-bit sound to or from one card. Methods raise DeviceError once the program has ended."""

    def __init__(self, card: str, process: asyncio.subprocess.Process, sound: int, messages: int) -> None:
        self._card, self._process, self._sound, self._messages = card, process, sound, messages
        self._said = b""

    def waiting(self) -> int:
        """Bytes that are still in the pipe."""
        self._check()
        return int.from_bytes(fcntl.ioctl(self._sound, termios.FIONREAD, bytes(4)), sys.byteorder)

    def write(self, block: bytes) -> None:
        with suppress(BrokenPipeError):  # `_check` will have the reason
            os.write(self._sound, block)

    def read(self, count: int) -> bytes:
        return os.read(self._sound, count)

    def _check(self) -> None:
        with suppress(BlockingIOError):
            self._said = (self._said + os.read(self._messages, 4096))[-300:]
        if self._process.returncode is not None:
            last = self._said.decode(errors="replace").strip().rpartition("\n")[2]
            raise DeviceError(f"{self._card}: {last or 'the card has gone'}; check its cable and its name")


@asynccontextmanager
async def stream(program: str, card: str, channels: int, folder: Path) -> AsyncIterator[Stream]:
    """The program holds a tenth of a second at most, and ends when we do: it can play nothing of its own accord."""
    plays = program == "aplay"
    options = f"--quiet --file-type=raw --format=S16_LE --rate={RATE} --channels={channels} --period-size={BLOCK}"
    with ExitStack() as ours:
        with ExitStack() as theirs:
            try:
                sound, far_sound = _pipe(ours, theirs, writes=plays)
                messages, far_messages = _pipe(ours, theirs, writes=False)
                process = await asyncio.create_subprocess_exec(
                    *(program, *options.split(), f"--buffer-size={4 * BLOCK}", f"--device={card}"),
                    stdin=far_sound if plays else asyncio.subprocess.DEVNULL,
                    stdout=asyncio.subprocess.DEVNULL if plays else far_sound,
                    stderr=far_messages,
                    cwd=folder,
                )
            except OSError as error:
                raise not_started(program, "alsa-utils", error) from None
        try:
            yield Stream(card, process, sound, messages)
        finally:
            await end(process)


def _pipe(ours: ExitStack, theirs: ExitStack, writes: bool) -> tuple[int, int]:
    near, far = os.pipe()[:: -1 if writes else 1]
    ours.callback(os.close, near)
    theirs.callback(os.close, far)
    os.set_blocking(near, False)
    return near, far
