"""The board's `[receivers]` and `[modem]` tables."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from edge.profiles.table import Name, Number, Table, Whole, distinct

Interval = Annotated[Number, Field(ge=1, le=86_400)]


class Receivers(Table):
    """RTL-SDRs on one clock. A Heimdall server has its own settings, and takes only `offset` from here."""

    serials: tuple[Name, ...] | None = None  # in the order of the elements; by default 1000, 1001 and so on
    gain: Annotated[Number, Field(ge=0, le=49.6)] = 29.7  # decibels; the tuner takes its nearest step
    rate: Annotated[Whole, Field(ge=900_001, le=2_400_000)] = 1_000_000  # faster than this, USB loses samples
    offset: Annotated[Number, Field(ge=-250e3, le=250e3)] = 150e3  # hertz from the tuned frequency up to the channel
    ppm: Annotated[Number, Field(ge=-100, le=100)] = 0.0  # how fast the common clock runs
    noise_serial: Name | None = None  # the dongle that switches the noise source; by default the first
    noise_gpio: Annotated[Whole, Field(ge=0, le=7)] = 0
    calibration_interval: Interval = 300.0  # seconds, if nobody is near
    calibration_limit: Interval = 1800.0  # seconds, whoever is near

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        distinct("dongle", list(self.serials or ()))
        if abs(self.offset) < 50e3:
            raise ValueError("offset must be at least 50000 Hz either way, to keep the channel clear of the DC spike")
        if self.calibration_limit < self.calibration_interval:
            raise ValueError(f"calibration_interval is longer than calibration_limit, {self.calibration_limit:g} s")
        return self


class Modem(Table):
    port: str
    baud: Annotated[Whole, Field(ge=1200, le=4_000_000)] = 115_200
