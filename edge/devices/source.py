"""What the live unit needs from whatever gives it the array's samples."""

from typing import Protocol

from edge.readings import Reading, Samples


class ArraySource(Protocol):
    """Making one opens the device, or raises `DeviceError`. All times are `time.monotonic()`.

    The unit gives it a thread. After any `DeviceError` the unit closes it, waits a moment and makes a new one.
    """

    calibrated: float | None  # when the calibration in force was made
    dropped: int  # blocks lost because the unit did not keep up
    idle: bool  # set by the unit while nobody is near: a routine calibration may interrupt the samples

    def read(self) -> Samples | Reading | None:
        """The next calibrated block, valid until the next call; or news of the part `calibration`.

        Returns within half a second, with None if there is neither. A source that plays a scene also gives its signals,
        and ticks through the stretches that are known to be quiet.
        """

    def recalibrate(self) -> None:
        """Live signals show a slip. May be called from any thread."""

    def close(self) -> None:
        """Returns within two seconds, whatever state the device is in."""
