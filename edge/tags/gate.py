"""Decides which frames come from a tag, and what to tell the tags. It has no I/O and no clock."""

from dataclasses import dataclass
from typing import Literal

from edge.events import Event
from edge.profiles.site import Site
from edge.readings import SignalState
from fw_dash7.cursor import FrameError
from fw_dash7.frame import parse

Stage = Literal["waiting", "crossing", "across", "away"]


@dataclass(frozen=True, slots=True)
class Caller:
    id: bytes  # the same for all of a tag's packets on one crossing; at most 8 bytes


class Gate:
    def __init__(self, site: Site) -> None:
        self._any = site.dash7.accept == "any"

    def admit(self, time: float, frame: bytes) -> Caller | None:
        """Who sent this frame, if it is one to locate and act on."""
        try:
            origin = parse(frame).origin
        except FrameError:
            return None
        return Caller(origin) if self._any and origin else None

    def place(self, time: float, tag: bytes, crossing: str, stage: Stage) -> None:
        """Where the tracker has put the tag whose frame was just admitted."""

    def signal(self, time: float, crossing: str, state: SignalState) -> None:
        """A crossing's signal has changed."""

    def advance(self, time: float) -> list[Event]:
        """Called four times a second; the result joins the core's events."""
        return []

    def due(self, time: float) -> list[bytes]:
        """The payloads that the modem is to send now."""
        return []
