"""The signal controller's side of each link: what it shows, and what it is being asked."""

from pathlib import Path
from typing import Any, NamedTuple

from tools.drill_faults.street import CROSSING
from tools.standins.ntcip import Snmpd
from tools.standins.pins import Header

WALK, DONT_WALK, CLEAR, CALL, EXTEND, HEARTBEAT = 5, 6, 13, 17, 27, 22
_PHASE, _DETECTOR = 4, 8


class Outputs(NamedTuple):
    call: bool | None  # None for a pin that is not driven
    extend: bool | None


class Wired:
    def __init__(self, folder: Path) -> None:
        self.header = Header(folder)
        self.environment = self.header.environment
        pins = {"walk": WALK, "dont_walk": DONT_WALK, "clear": CLEAR, "call": CALL, "extend": EXTEND}
        crossing = {"name": CROSSING.name} | {role: {"pin": pin} for role, pin in pins.items()}
        self.table: dict[str, Any] = {"contacts": {"heartbeat": HEARTBEAT, "crossing": [crossing]}}
        self.show("dont_walk")

    @property
    def outputs(self) -> Outputs:
        return Outputs(self.header.level(CALL), self.header.level(EXTEND))

    @property
    def beats(self) -> int:
        return len(self.header.changes(HEARTBEAT))

    def show(self, state: str) -> None:
        for lit, pin in (("walk", WALK), ("clear", CLEAR), ("dont_walk", DONT_WALK)):
            self.header.drive(pin, state == lit)


class Networked:
    def __init__(self, server: Snmpd) -> None:
        self.server = server
        self.environment: dict[str, str] = {}
        server.detector(_DETECTOR, _PHASE, "extend")
        crossing = {"name": CROSSING.name, "phase": _PHASE, "extend_detector": _DETECTOR}
        self.table: dict[str, Any] = {"ntcip": {"host": "127.0.0.1", "port": server.port, "crossing": [crossing]}}

    @property
    def outputs(self) -> Outputs:
        return Outputs(self.server.called(_PHASE), self.server.actuated(_DETECTOR))

    def show(self, state: str) -> None:
        self.server.show(_PHASE, state)
