"""The board's `[camera]` table, and the calibration file that it may name."""

from typing import Annotated

from pydantic import Field

from edge.profiles.controller import Pin
from edge.profiles.table import VERSION, Number, Table, Version, Whole

SMALLEST, LARGEST = 64, 4096  # pixels along either side of a picture

Positive = Annotated[Number, Field(gt=0, le=1e5)]
Side = Annotated[Whole, Field(ge=SMALLEST, le=LARGEST)]


class Camera(Table):
    """`focal`, `centre` and `baseline` describe the pair once it is rectified."""

    focal: Positive
    centre: tuple[Positive, Positive]
    baseline: Annotated[Number, Field(gt=0, le=10)]
    source: str | None = None
    size: tuple[Side, Side] = (640, 480)  # of each picture that a live source asks for
    rate: Annotated[Number, Field(ge=2, le=60)] = 15.0  # pairs a second, from a live source
    calibration: str | None = None  # the file from `crosswalk calibrate camera`, relative to the board's profile
    infrared_pin: Pin | None = None  # the GPIO that is high while the lamp is on


Small = Annotated[Number, Field(ge=-100, le=100)]


class Optics(Table):
    """One lens as it is, in OpenCV's model."""

    focal: tuple[Positive, Positive]
    centre: tuple[Positive, Positive]
    distortion: tuple[Small, Small, Small, Small, Small]  # k1, k2, p1, p2, k3
    turn: tuple[Small, Small, Small]  # from this lens to the rectified pair, as a rotation vector in radians


class Calibration(Table):
    """Makes raw pictures of `size` into a rectified pair with this `focal`, `centre` and `baseline`."""

    version: Version = VERSION
    size: tuple[Side, Side]
    focal: Positive
    centre: tuple[Positive, Positive]
    baseline: Annotated[Number, Field(gt=0, le=10)]
    left: Optics
    right: Optics
