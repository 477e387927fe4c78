"""The sound of one kerb, a block at a time. It has no I/O, and counts time in samples."""

from collections.abc import Mapping

import numpy as np

from edge.devices.aids.noise import Noise
from edge.devices.aids.sounds import BLOCK, LOCATOR, RATE, TICK
from edge.profiles.help import Kerb, Volume
from edge.readings import Floats

WARNINGS = ("left", "right", "astray")
SPOKEN = ("walk", "wait", "unknown", *WARNINGS)
REPEAT = 12 * RATE  # samples of tone between one message and the next
PAUSE = RATE // 4  # after a message
JUST_SAID = 6 * RATE  # within this, a message that comes back gives only its tone

_SILENCE = np.zeros(BLOCK, np.float32)


class Speaker:
    def __init__(self, kerb: Kerb, volume: Volume, ticks: bool, noise: Noise, speech: Mapping[str, Floats]) -> None:
        """`speech` is by cue, and may fill later."""
        self.kerb = kerb
        self.speaking = False  # in the last block
        self._volume, self._ticks, self._noise, self._speech = volume, ticks, noise, speech
        self._playing = ("off", False)  # the cue, and whether it has its words
        self._message: Floats = _SILENCE[:0]
        self._tone: Floats = _SILENCE
        self._place = self._cycle = 0  # in the message and the tones after it
        self._said, self._since = "", 0  # the last message that was finished, and how long ago
        self._gain = 0.0

    def level(self, cue: str) -> float:
        """In dBA where people wait."""
        volume, street = self._volume, self._noise.level
        level = volume.fixed if street is None else street + self.kerb.microphone_level + volume.above
        level = max(level, volume.floor) + (volume.beacon if cue == "beacon" or cue in WARNINGS else 0)
        return min(level, volume.cap, self.kerb.speaker_level)

    def block(self, cue: str) -> Floats:
        """A new cue cuts off the one before, even in the middle of a word."""
        gain = 10 ** ((self.level(cue) - self.kerb.speaker_level) / 20)
        if (cue, cue in self._speech) != self._playing:
            self._start(cue)
            self._gain = gain
        self._since += BLOCK
        if cue == "off":
            self.speaking = False
            return _SILENCE
        places, length = (self._place + np.arange(BLOCK)) % self._cycle, len(self._message)
        sound, spoken = self._tone[(places - length) % len(self._tone)], places < length
        sound[spoken] = self._message[places[spoken]]
        if spoken[0] and not spoken[-1]:
            self._said, self._since = cue, 0
        self._place, self.speaking = (self._place + BLOCK) % self._cycle, bool(spoken.any())
        ramp, self._gain = np.linspace(self._gain, gain, BLOCK), gain
        return sound * ramp

    def _start(self, cue: str) -> None:
        speech = self._speech.get(cue)
        self._playing = cue, speech is not None
        self._message = _SILENCE[:0] if speech is None else np.pad(speech, (0, PAUSE))
        self._tone, rest = LOCATOR, REPEAT
        if cue == "walk" and speech is not None:  # with no words it would not name its crossing
            # The pause lets the microphone hear the street between messages.
            self._tone, rest = (TICK, REPEAT) if self._ticks else (_SILENCE, RATE)
        self._cycle = len(self._message) + rest
        again = cue in ("wait", "unknown") and cue == self._said and self._since < JUST_SAID
        self._place = len(self._message) if again else 0
        if speech is not None and not again:
            self._said = ""
