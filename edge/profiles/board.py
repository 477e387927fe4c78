"""`board.toml`: what is built into the unit."""

import math
from itertools import combinations
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from edge.profiles.camera import Camera
from edge.profiles.devices import Modem, Receivers
from edge.profiles.table import VERSION, Degrees, Number, Table, Version

Offset = Annotated[Number, Field(ge=-5, le=5)]


class Array(Table):
    elements: tuple[tuple[Offset, Offset], ...] = Field(min_length=2, max_length=32)
    source: str | None = None
    # For each channel, what its cable and antenna add: decibels, degrees. `crosswalk calibrate array` measures them.
    offsets: tuple[tuple[Annotated[Number, Field(ge=-20, le=20)], Degrees], ...] | None = None

    @model_validator(mode="after")
    def _offset_for_each(self) -> Self:
        if self.offsets is not None and len(self.offsets) != len(self.elements):
            raise ValueError(f"{len(self.offsets)} offsets for {len(self.elements)} elements")
        return self

    @field_validator("elements")
    @classmethod
    def _apart(cls, elements: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        for (i, one), (j, other) in combinations(enumerate(elements), 2):
            if math.dist(one, other) < 0.001:
                raise ValueError(f"the antennas of channels {i} and {j} are in the same place")
        return elements


class Board(Table):
    version: Version = VERSION
    array: Array | None = None
    receivers: Receivers = Receivers()
    modem: Modem | None = None
    camera: Camera | None = None
