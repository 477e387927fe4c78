"""Reads `camera.source`, and checks what can be checked without a device."""

import math
import re
import shlex
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from edge.devices.cameras import picamera
from edge.devices.cameras.gstreamer import GstStream
from edge.devices.cameras.played import Played
from edge.devices.cameras.rig import Plan, Rig
from edge.devices.cameras.source import CameraSource, Stream
from edge.devices.cameras.usb import UsbStream
from edge.errors import InputError
from edge.files.frames import FRAMES, Frames
from edge.files.profile import read_profile
from edge.profiles.board import Board
from edge.profiles.camera import Calibration, Camera
from edge.vision.rectifier import Rectifier

_FORMS = '"picamera2", "usb:LEFT,RIGHT", "usb:DEVICE", "gstreamer:PIPELINE" or "recording:FOLDER"'
_LOOSE = 0.02  # seconds between the pictures of cameras that run free: over half a frame at 30 a second


def choose_camera(board: Board, path: Path) -> Callable[[], CameraSource]:
    """Returns the function that opens the camera. `path` is the board's profile."""
    if not (camera := board.camera) or camera.source is None:
        raise InputError(f"{path}: camera.source is missing; it must be {_FORMS}")
    kind, _, rest = (part.strip() for part in camera.source.partition(":"))
    if kind.lower() == "recording" and rest:
        if len(frames := Frames(path.parent / rest / FRAMES)) < 2:
            raise InputError(f"{path}: camera.source: {rest} holds fewer than two pairs of pictures")
        return partial(Played, frames, camera.infrared_pin)
    try:
        streams = _streams(kind.lower(), rest, camera)
    except ValueError as error:
        raise InputError(f"{path}: camera.source is {camera.source[:80]!r}; {str(error).lower()}") from None
    if not streams:
        raise InputError(f"{path}: camera.source is {camera.source[:80]!r}; it must be {_FORMS}")
    skew = picamera.SKEW if kind.lower() == "picamera2" else _LOOSE
    return partial(Rig, Plan(camera, streams, skew, _rectifier(camera, path)))


def _streams(kind: str, rest: str, camera: Camera) -> Sequence[Callable[[], Stream]]:
    names = [name.strip() for name in rest.split("|" if kind == "gstreamer" else ",")]
    if len(names) > 2 or len(set(names)) < len(names):
        raise ValueError("it must name one device for both lenses, or two different ones")
    size = camera.size[0] * (3 - len(names)), camera.size[1]
    match kind:
        case "picamera2" if not rest or re.fullmatch(r"[0-9] *, *[0-9]", rest):
            left, right = map(int, names) if rest else (0, 1)
            return [partial(picamera.PiStream, left, camera, True), partial(picamera.PiStream, right, camera, False)]
        case "usb" if all(names):
            return [partial(UsbStream, name, size, camera.rate) for name in names]
        case "gstreamer" if all(names):
            return [partial(GstStream, shlex.split(name), size) for name in names]
    return []


def _rectifier(camera: Camera, path: Path) -> Rectifier | None:
    if camera.calibration is None:
        return None
    calibration = read_profile(file := path.parent / camera.calibration, Calibration)
    for key in ("size", "focal", "centre", "baseline"):
        ours, theirs = (getattr(table, key) for table in (camera, calibration))
        pairs = zip(ours, theirs, strict=True) if isinstance(ours, tuple) else [(ours, theirs)]
        if not all(math.isclose(one, other, rel_tol=1e-3) for one, other in pairs):
            raise InputError(f"{path}: camera.{key} is {ours}, but {file} was made for {theirs}")
    return Rectifier(calibration)
