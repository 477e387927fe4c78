"""What the live unit needs from a stereo camera, and what that needs from each driver."""

from typing import NamedTuple, Protocol

from edge.readings import Pair
from edge.vision.depth import Picture


class CameraSource(Protocol):
    """Making one opens the device, or raises `DeviceError`. After any `DeviceError`, close it and make a new one."""

    dropped: int  # pairs lost because the unit did not keep up

    def read(self) -> Pair | None:
        """The newest rectified pair, timed by `time.monotonic()`. Returns within half a second, with None if none."""

    def lamp(self, on: bool) -> None:
        """Switch the infrared lamp, if there is one."""

    def close(self) -> None:
        """Returns within two seconds, whatever state the device is in."""


class Shot(NamedTuple):
    time: float
    picture: Picture


class Stream(Protocol):
    """One device's pictures: of one lens, or of both side by side. One thread makes all calls, which may block."""

    def grab(self) -> Shot | None: ...

    def close(self) -> None: ...
