"""What bundles say of themselves, and what a unit keeps. After a rollback an older release reads them all."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from edge.profiles.table import VERSION, Name, Number, Table, Version

Seconds = Annotated[Number, Field(gt=0, le=86_400)]
SlotName = Literal["a", "b"]


class Record(BaseModel):
    """Unknown keys are passed over, so that a later release may add some."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    version: Version = VERSION


class Release(Record):
    kind: Literal["release"] = "release"
    number: Annotated[str, Field(pattern=r"^[0-9]{1,9}\.[0-9]{1,9}\.[0-9]{1,9}$")]
    built: int  # Unix time on the builder's clock; it orders builds of one number
    board: Name
    python: Annotated[str, Field(pattern=r"^3\.[0-9]+$")]
    machine: str = "aarch64"

    @property
    def order(self) -> tuple[int, ...]:
        return *map(int, self.number.split(".")), self.built

    def __str__(self) -> str:
        return f"release {self.number}+{self.built}"


class SiteFile(Record):
    kind: Literal["site"] = "site"
    name: Name
    built: int

    def __str__(self) -> str:
        return f"site file {self.name}+{self.built}"


class Slot(Record):
    """Written last, so a slot without it is not whole."""

    serial: int = 0  # rises with each slot that is filled
    release: Release
    site_built: int = 0  # zero for a site file that came by hand


class Attempt(Record):
    """The latest update or rollback."""

    state: Literal["waiting", "trying", "kept", "undone"] = "waiting"
    slot: SlotName
    what: str
    now: bool = False  # do not wait for an empty crossing
    excused: tuple[str, ...] | None = None  # the parts that had failed before; None if the unit did not run at all
    detail: str = ""


class Pulse(Record):
    """From edge.devices.supervisor. Its times are the monotonic clock's."""

    slot: SlotName
    started: float
    time: float
    faults: tuple[str, ...]
    busy: bool
    calm: float  # seconds since anyone was near, or a part failed or recovered


class Patience(Table):
    """`update.toml` in the unit's config folder, in seconds."""

    version: Version = VERSION
    empty: Seconds = 10.0  # for which the crossings must have been empty
    blind: Seconds = 180.0  # in place of that, if the unit cannot see; longer than any hold that it may have begun
    start: Seconds = 900.0  # for compiling, and again for starting
    healthy: Seconds = 60.0  # for which the new slot must run without a new fault
