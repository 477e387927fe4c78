"""The objects of NTCIP 1202 v03 that we use. Each takes an index: a group of eight, a phase, a detector, or 0."""

from typing import NamedTuple

ASC = "1.3.6.1.4.1.1206.4.2.1"

# The only two that are ever written.
PED_CALL = f"{ASC}.1.5.1.7"  # phaseControlGroupPedCall
ACTUATION = f"{ASC}.2.13.1.2"  # pedestrianDetectorControlGroupActuation

DONT_WALKS = f"{ASC}.1.4.1.5"  # phaseStatusGroupDontWalks
PED_CLEARS = f"{ASC}.1.4.1.6"  # phaseStatusGroupPedClears
WALKS = f"{ASC}.1.4.1.7"  # phaseStatusGroupWalks
PED_CALLS = f"{ASC}.1.4.1.9"  # phaseStatusGroupPedCalls
ALTERNATE_CLEARANCE = f"{ASC}.1.2.1.28"  # phasePedAlternateClearance
ALTERNATE_WALK = f"{ASC}.1.2.1.29"  # phasePedAlternateWalk
DETECTOR_PHASE = f"{ASC}.2.7.1.2"  # pedestrianDetectorCallPhase
DETECTOR_ALARMS = f"{ASC}.2.7.1.6"  # pedestrianDetectorAlarms
DETECTOR_OPTIONS = f"{ASC}.2.7.1.9"  # pedestrianDetectorOptions
BACKUP_TIME = f"{ASC}.3.3.0"  # unitBackupTime
USER_BACKUP_TIME = f"{ASC}.3.19.0"  # unitUserDefinedBackupTime, which overrides it unless 0
FLASH = f"{ASC}.3.6.0"  # unitFlashStatus
PREEMPT_STATE = f"{ASC}.6.2.1.16"  # preemptState

NOT_FLASHING = 2
NOT_PREEMPTING = 2
PRESENCE, ALTERNATE_TIMING = 1, 2  # bits of DETECTOR_OPTIONS
ALARMS = {1: "no activity", 2: "stuck on", 4: "erratic", 8: "communications", 16: "configuration"}


class Bit(NamedTuple):
    """Where a phase or detector is in a table of masks."""

    oid: str
    mask: int


def bit(table: str, number: int) -> Bit:
    group, place = divmod(number - 1, 8)
    return Bit(f"{table}.{group + 1}", 1 << place)
