"""Speech from the program espeak-ng."""

import asyncio
import io
import wave
from asyncio.subprocess import PIPE

import numpy as np

from edge.devices.aids.program import end, not_started
from edge.devices.aids.sounds import RATE, levelled
from edge.errors import DeviceError
from edge.readings import Floats

PATIENCE = 20.0  # seconds for one phrase
_NO_PHONEMES = str.maketrans("[]", "()")  # espeak-ng reads [[...]] as phoneme codes; markup is off unless asked for


async def synthesise(words: str, voice: str) -> Floats:
    """The words go through a pipe, so they are never taken for options."""
    try:
        process = await asyncio.create_subprocess_exec(
            "espeak-ng", "-v", voice, "-b", "1", "--stdin", "--stdout", stdin=PIPE, stdout=PIPE, stderr=PIPE
        )
    except OSError as error:
        raise not_started("espeak-ng", "espeak-ng", error) from None
    try:
        async with asyncio.timeout(PATIENCE):
            sound, said = await process.communicate(words.translate(_NO_PHONEMES).encode() + b"\n")
    except TimeoutError:
        raise DeviceError(f"espeak-ng gave no answer in {PATIENCE:g} s") from None
    finally:
        await end(process)
    if process.returncode:
        cause = " ".join(said.decode(errors="replace").split())[:200] or f"status {process.returncode}"
        raise DeviceError(f"espeak-ng failed with the voice {voice!r} ({cause}); see `espeak-ng --voices`")
    return await asyncio.to_thread(_decode, sound, words)


def _decode(data: bytes, words: str) -> Floats:
    try:
        with wave.open(io.BytesIO(data)) as file:
            rate, sound = file.getframerate(), np.frombuffer(file.readframes(len(data) // 2), "<i2") / 32768
    except (wave.Error, EOFError, ValueError):
        raise DeviceError(f"espeak-ng gave no sound for {words!r}") from None
    audible = np.flatnonzero(abs(sound) > 0.003)
    if not len(audible):
        raise DeviceError(f"espeak-ng gave only silence for {words!r}; check the voice")
    sound = sound[audible[0] : audible[-1] + 1]
    if rate != RATE:  # an MBROLA voice
        sound = np.interp(np.arange(0, len(sound), rate / RATE), np.arange(len(sound)), sound)
    return levelled(sound)
