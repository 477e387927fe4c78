"""Reads the pedestrian signals from an NTCIP controller's status."""

from collections.abc import Iterable, Mapping

from edge.controller import mib
from edge.profiles.controller import PhasedCrossing
from edge.readings import SignalState

PATIENCE = 2.0  # seconds that a status may be odd, or a call unregistered, before it is a fault

_TABLES = (mib.WALKS, mib.PED_CLEARS, mib.DONT_WALKS, mib.PED_CALLS)
# Walk, clearance, don't walk. The last flashes in clearance; any other pattern is dark or contradictory.
_STATES: dict[tuple[bool, ...], SignalState] = {
    (True, False, False): "walk",
    (False, True, False): "clear",
    (False, True, True): "clear",
    (False, False, True): "dont_walk",
}


class Phases:
    def __init__(self, crossings: Iterable[PhasedCrossing]) -> None:
        self._bits = {crossing.name: [mib.bit(table, crossing.phase) for table in _TABLES] for crossing in crossings}
        self._since: dict[str, float] = {}  # when each oddity began
        self.oids = [mib.FLASH, *(bit.oid for bits in self._bits.values() for bit in bits)]

    def states(self, status: Mapping[str, int]) -> dict[str, SignalState]:
        if status[mib.FLASH] != mib.NOT_FLASHING:
            return dict.fromkeys(self._bits, "unknown")
        return {name: _STATES.get(self._flags(status, name)[:3], "unknown") for name in self._bits}

    def faults(self, status: Mapping[str, int], preempts: list[str], calling: set[str], now: float) -> list[str]:
        """`calling` names the crossings for which a call stands."""
        odd, since, self._since = [], self._since, {}
        if status[mib.FLASH] != mib.NOT_FLASHING:
            return ["the junction is in flash"]
        if active := [oid.rpartition(".")[2] for oid in preempts if status[oid] != mib.NOT_PREEMPTING]:
            return [f"pre-empt {active[0]} is active, so requests may go unserved"]
        for name, state in self.states(status).items():
            if state == "unknown":
                odd.append(f"{name}: its phase shows nothing, or contradicts itself")
            elif state == "dont_walk" and name in calling and not self._flags(status, name)[3]:
                odd.append(f"{name}: the controller does not register our call")
        self._since = {fault: since.get(fault, now) for fault in odd}
        return [fault for fault in odd if now - self._since[fault] >= PATIENCE]

    def _flags(self, status: Mapping[str, int], name: str) -> tuple[bool, ...]:
        return tuple(bool(status[bit.oid] & bit.mask) for bit in self._bits[name])
