"""What the centre takes from a unit. A message outside these bounds is skipped whole; unknown fields are ignored."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from edge.events import Asked
from edge.profiles.table import Metres, Name
from edge.uplink.wire import decode

Text = Annotated[str, AfterValidator(lambda text: text[:500])]  # a wordy fault is still a fault
Label = Annotated[str, Field(max_length=200)]
Seconds = Annotated[float, Field(ge=0, le=86400)]
Uptime = Annotated[float, Field(ge=-86400, le=1e9)]  # an event may be a little older than the uplink
Count = Annotated[int, Field(ge=0, lt=2**53)]


class Part(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False)


class News(Part):
    site: Name


class Numbered(News):
    """What a unit spools."""

    time: float
    run: Label
    seq: Annotated[int, Field(ge=1, le=2**32)]
    uptime: Uptime


class Signal(Numbered):
    crossing: Name
    state: Label


class Request(Numbered):
    crossing: Name
    what: Asked | Label
    on: bool


class Passage(Numbered):
    crossing: Name
    outcome: Literal["across", "turned_back", "lost"] | Label
    waited: Annotated[float, Field(ge=0, le=1e7)]
    duration: Seconds
    pace: Annotated[float, Field(ge=-100, le=100)] | None
    overrun: Seconds


class Health(Numbered):
    part: Label
    ok: bool
    detail: Text


class Lamps(Part):
    signal: Label = "unknown"
    occupied: bool | None = None
    call: bool = False
    longer: bool = False
    extend: bool = False


class Status(News):
    time: float | None
    run: Label
    online: bool
    uptime: Uptime | None = None
    version: Label = ""
    summary_every: Seconds = 60.0
    plan: dict[str, Any] | None = None  # checked as a site file is, but only when it changes
    faults: dict[Label, Text] = Field(default_factory=dict, max_length=1200)
    crossings: dict[Label, Lamps] = Field(default_factory=dict, max_length=64)


class Summary(News):
    uptime: Uptime
    load: Seconds
    temperature: Annotated[float, Field(ge=-300, le=1000)] | None
    dropped: dict[Label, Count] = Field(max_length=200)


class Position(News):
    tag: Label
    crossing: Label
    x: Metres
    y: Metres
    spread: Seconds
    confidence: Annotated[float, Field(ge=0, le=1)]


_KINDS = {kind.__name__.lower(): kind for kind in (Signal, Request, Passage, Health, Status, Summary, Position)}


def read(topic: str, payload: bytes) -> News:
    """Raises ValueError, with one line."""
    event = decode(topic, payload)
    if event["type"] not in _KINDS:
        raise ValueError("not a type that the centre takes")
    try:
        news: News = _KINDS[event["type"]].model_validate(event)
    except ValidationError as error:
        first = error.errors()[0]
        if first["loc"] == ("run",) and first["type"] == "missing":
            raise ValueError("it has no run, so it is a replay's and is not counted") from None
        raise ValueError(f"{first['loc'][0]}: {first['msg'].lower()}") from None
    if news.site != event["site"]:  # or the owner of "a " could write as "a"
        raise ValueError("the site's name begins or ends with a space")
    return news
