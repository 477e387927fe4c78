"""Reads how an NTCIP controller is set up, and so what it is safe to ask of it."""

from dataclasses import dataclass, field

from edge.controller import mib
from edge.controller.snmp import Agent
from edge.profiles.controller import Ntcip, PhasedCrossing

_MOST_PREEMPTS = 32
_OPTIONS = {
    "call": (mib.PRESENCE, 0, "presence option off"),
    "alternate": (mib.PRESENCE | mib.ALTERNATE_TIMING, mib.ALTERNATE_TIMING, "alternate timing on and presence off"),
    "extend": (mib.PRESENCE, mib.PRESENCE, "presence option on"),
}


@dataclass(slots=True)
class Survey:
    backup: int  # seconds
    guarded: bool = False  # the backup timer would end our requests if the unit died
    preempts: list[str] = field(default_factory=list)  # the object of each one's state
    present: set[int] = field(default_factory=set)  # our detectors that can be actuated at all
    usable: set[int] = field(default_factory=set)  # those that are also programmed for their role
    faults: list[str] = field(default_factory=list)


async def survey(agent: Agent, settings: Ntcip) -> Survey:
    found = Survey(await agent.find(mib.USER_BACKUP_TIME) or await agent.find(mib.BACKUP_TIME) or 0)
    found.guarded = 0 < found.backup <= settings.longest_backup
    if not found.guarded:
        state = f"{found.backup} s" if found.backup else "off"
        found.faults.append(f"no requests while the backup timer is {state}: set 1 to {settings.longest_backup} s")
    for number in range(1, _MOST_PREEMPTS + 1):
        if await agent.find(oid := f"{mib.PREEMPT_STATE}.{number}") is None:
            break
        found.preempts.append(oid)
    for crossing in settings.crossings:
        for role, number in crossing.detectors.items():
            if await agent.find(mib.bit(mib.ACTUATION, number).oid) is None:
                fault = "cannot be actuated; that takes NTCIP 1202 v03"
            else:
                found.present.add(number)
                fault = await _unfit(agent, crossing, role, number)
            if not fault:
                found.usable.add(number)
                fault = await _alarms(agent, number)
            if fault:
                found.faults.append(f"{crossing.name}: detector {number} {fault}")
    return found


async def _unfit(agent: Agent, crossing: PhasedCrossing, role: str, number: int) -> str:
    if await agent.find(f"{mib.DETECTOR_PHASE}.{number}") != crossing.phase:
        return f"must be assigned to phase {crossing.phase}"
    mask, wanted, advice = _OPTIONS[role]
    if (await agent.find(f"{mib.DETECTOR_OPTIONS}.{number}") or 0) & mask != wanted:
        return f"needs {advice}"
    if role == "alternate":
        times = [
            await agent.find(f"{table}.{crossing.phase}") for table in (mib.ALTERNATE_WALK, mib.ALTERNATE_CLEARANCE)
        ]
        if not any(times):
            return f"needs an alternate walk or clearance time on phase {crossing.phase}"
    return ""


async def _alarms(agent: Agent, number: int) -> str:
    alarms = await agent.find(f"{mib.DETECTOR_ALARMS}.{number}") or 0
    names = ", ".join(name for mask, name in mib.ALARMS.items() if alarms & mask)
    return f"is in alarm ({names or 'other'})" if alarms else ""
