"""The board's `[camera]` table."""

from typing import Annotated

from pydantic import Field

from edge.profiles.table import Number, Table, Whole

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
    infrared_pin: Annotated[Whole, Field(ge=0, le=53)] | None = None  # the GPIO that is high while the lamp is on
