"""A Raspberry Pi camera, kept in step with its twin by libcamera's software synchronisation."""

import time
from concurrent.futures import TimeoutError as StillWaiting
from importlib import import_module
from typing import Any

import numpy as np

from edge.devices.cameras.source import Shot
from edge.errors import DeviceError
from edge.profiles.camera import Camera

SKEW = 0.003  # seconds
_WAIT = 0.3


class PiStream:
    """A `Stream`. The leader sets the pace, and must start after the other."""

    def __init__(self, number: int, camera: Camera, leads: bool) -> None:
        try:
            picamera2, controls = import_module("picamera2"), import_module("libcamera").controls
        except ImportError as error:
            raise DeviceError(f"{error.name} is missing; install the extra `pi`, or python3-picamera2") from None
        if not (modes := getattr(getattr(controls, "rpi", None), "SyncModeEnum", None)):
            raise DeviceError("this libcamera cannot synchronise cameras; update Raspberry Pi OS")
        if number >= (count := len(picamera2.Picamera2.global_camera_info())):
            raise DeviceError(f"there is no camera {number}, as {count} are connected; check the cables")
        self._size, self._device = camera.size, picamera2.Picamera2(number)
        self._job: Any = None
        self._in_step = False
        try:
            wanted = {"FrameRate": camera.rate, "SyncMode": modes.Server if leads else modes.Client}
            main = {"size": camera.size, "format": "YUV420"}
            self._device.start(self._device.create_video_configuration(main=main, controls=wanted))
        except BaseException:
            self._device.close()
            raise

    def grab(self) -> Shot | None:
        # A capture can block for ever, so one job is kept and asked again; a second would queue behind it.
        capture = self._device.capture_request if self._in_step else self._device.capture_sync_request
        self._job = self._job or capture(wait=False)
        try:
            request = self._device.wait(self._job, timeout=_WAIT)
        except StillWaiting:
            return None
        self._job, self._in_step = None, True
        try:
            age = time.clock_gettime(time.CLOCK_BOOTTIME) - request.get_metadata()["SensorTimestamp"] / 1e9
            moment, (width, height) = time.monotonic() - age, self._size
            return Shot(moment, np.ascontiguousarray(request.make_array("main")[:height, :width]))  # the Y plane
        finally:
            request.release()

    def close(self) -> None:
        self._device.cancel_all_and_flush()
        self._device.close()
