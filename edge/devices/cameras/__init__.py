"""Stereo cameras, chosen by the board's `camera.source`."""

from edge.devices.cameras.choice import choose_camera
from edge.devices.cameras.source import CameraSource

__all__ = ["CameraSource", "choose_camera"]
