"""A USB camera, through OpenCV and Video4Linux."""

import os
import time

from edge.devices.cameras.source import Shot
from edge.errors import DeviceError
from edge.vision.opencv import opencv

BACKEND = "CAP_V4L2"
_RATE = 30.0  # at least: free-running cameras are up to half a frame apart, so short frames keep them close


class UsbStream:
    """A `Stream`."""

    def __init__(self, device: str, size: tuple[int, int], rate: float) -> None:
        cv2, self._device = opencv(), device
        if not os.path.exists(device):
            raise DeviceError(f"{device} is not there; check the cable, and name it as in /dev/v4l/by-path")
        self._capture = cv2.VideoCapture(device, getattr(cv2, BACKEND))
        if not self._capture.isOpened():
            raise DeviceError(f"{device} did not open as a camera; is it in use, or this user not in the group video?")
        self._capture.set(cv2.CAP_PROP_FOURCC, cv2.VideoWriter.fourcc(*"MJPG"))  # two raw streams overfill USB 2
        self._capture.set(cv2.CAP_PROP_FRAME_WIDTH, size[0])
        self._capture.set(cv2.CAP_PROP_FRAME_HEIGHT, size[1])
        self._capture.set(cv2.CAP_PROP_FPS, max(rate, _RATE))

    def grab(self) -> Shot | None:
        if not self._capture.grab():
            raise DeviceError(f"{self._device} stopped sending pictures")
        cv2, moment = opencv(), time.monotonic()
        whole, picture = self._capture.retrieve()
        if not whole:
            return None
        return Shot(moment, picture if picture.ndim == 2 else cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY))

    def close(self) -> None:
        self._capture.release()
