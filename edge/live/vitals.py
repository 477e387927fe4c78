"""The unit's own load and temperature."""

import os
import time
from contextlib import suppress
from pathlib import Path


class Vitals:
    def __init__(self) -> None:
        self.started = self._asked = time.monotonic()
        self._used = _processor_seconds()

    def load(self) -> float:
        """Processor seconds a second, since this was last asked."""
        (before, asked), self._used, self._asked = (self._used, self._asked), _processor_seconds(), time.monotonic()
        return (self._used - before) / max(self._asked - asked, 1e-3)


def _processor_seconds() -> float:
    times = os.times()
    return times.user + times.system


def temperature(zones: Path = Path("/sys/class/thermal")) -> float | None:
    """Degrees Celsius in the hottest zone that Linux knows of."""
    readings = []
    for zone in zones.glob("thermal_zone*/temp"):
        with suppress(OSError, ValueError):  # a Jetson's powered-down zones refuse to be read
            readings.append(int(zone.read_bytes()) / 1000)
    return max(readings, default=None)
