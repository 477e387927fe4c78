"""Real snmpd as an NTCIP 1202 controller with 16 phases, 16 pedestrian detectors and two pre-empts.

Each object is a file, which snmpd serves by running this module as a `pass_persist` program. It registers calls and
keeps the backup timer, but times no phase: whoever drives it says what the signals show. The object numbers are
written out here, apart from the product's, so that a slip in one shows against the other.
"""

import os
import socket
import sys
import time
from pathlib import Path

from tools.standins.server import Server, free_port

ASC = ".1.3.6.1.4.1.1206.4.2.1"
OBJECTS = {  # each with its place under ASC, its indices and its first value
    "phasePedAlternateClearance": ("1.2.1.28", range(1, 17), 0),
    "phasePedAlternateWalk": ("1.2.1.29", range(1, 17), 0),
    "phaseStatusGroupDontWalks": ("1.4.1.5", (1, 2), 255),
    "phaseStatusGroupPedClears": ("1.4.1.6", (1, 2), 0),
    "phaseStatusGroupWalks": ("1.4.1.7", (1, 2), 0),
    "phaseStatusGroupPedCalls": ("1.4.1.9", (1, 2), 0),
    "phaseControlGroupPedCall": ("1.5.1.7", (1, 2), 0),
    "pedestrianDetectorCallPhase": ("2.7.1.2", range(1, 17), 0),
    "pedestrianDetectorAlarms": ("2.7.1.6", range(1, 17), 0),
    "pedestrianDetectorOptions": ("2.7.1.9", range(1, 17), 0),
    "pedestrianDetectorControlGroupActuation": ("2.13.1.2", (1, 2), 0),
    "unitBackupTime": ("3.3", (0,), 30),
    "unitFlashStatus": ("3.6", (0,), 2),
    "unitUserDefinedBackupTime": ("3.19", (0,), 0),
    "preemptState": ("6.2.1.16", (1, 2), 2),
}
CALL, ACTUATION = "phaseControlGroupPedCall", "pedestrianDetectorControlGroupActuation"


class Objects:
    """The controller's memory, by names such as `unitBackupTime.0`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def get(self, name: str) -> int | None:
        try:
            return int((self.folder / name).read_text())
        except FileNotFoundError:
            return None

    def put(self, name: str, value: int | None) -> None:
        """None takes the object away."""
        if value is None:
            (self.folder / name).unlink()
        else:
            (draft := self.folder / f"draft{os.getpid()}").write_text(str(value))
            draft.replace(self.folder / name)

    def bit(self, table: str, number: int) -> bool:
        return bool((self.get(f"{table}.{(number + 7) // 8}") or 0) >> (number - 1) % 8 & 1)

    def writes(self) -> list[tuple[float, str, int]]:
        """Every SET so far: its monotonic time, the object and the value."""
        rows = (line.split() for line in (self.folder / "writes").read_text().split("\n")[:-1])
        return [(float(moment), name, int(value)) for moment, name, value in rows]

    def called(self, phase: int) -> bool:
        """On the phase itself, or by a detector that is not for presence."""
        return self.bit(CALL, phase) or any(
            self.get(f"pedestrianDetectorCallPhase.{number}") == phase
            and not (self.get(f"pedestrianDetectorOptions.{number}") or 0) & 1
            and self.actuated(number)
            for number in range(1, 17)
        )

    def actuated(self, detector: int) -> bool:
        return self.bit(ACTUATION, detector)


class Snmpd(Server, Objects):
    """`freeze` makes it mute. The community `public` may write, and `reader` may only read."""

    def __init__(self, folder: Path) -> None:
        folder = folder.resolve()
        Objects.__init__(self, folder / "objects")
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "writes").touch()
        for name, (_, indices, value) in OBJECTS.items():
            for index in indices:
                self.put(f"{name}.{index}", value)
        self.port = free_port(socket.SOCK_DGRAM)
        (folder / "controller.conf").write_text(
            f"agentaddress udp:127.0.0.1:{self.port}\nrwcommunity public 127.0.0.1\nrocommunity reader 127.0.0.1\n"
            f"dontLogTCPWrappersConnects yes\npass_persist {ASC} {sys.executable} -m tools.standins.ntcip\n"
        )
        arguments = ["-f", "-Le", "-C", "-r", "-I", "pass_persist,vacm_conf", "-c", str(folder / "controller.conf")]
        environment = {"MIBS": "", "SNMP_PERSISTENT_DIR": str(folder / "snmp"), "STANDIN_OBJECTS": str(self.folder)}
        environment["PYTHONPATH"] = str(Path(__file__).parents[2])
        Server.__init__(self, "snmpd", arguments, "NET-SNMP version", folder, **environment)

    def show(self, phase: int, *states: str) -> None:
        """Light these of `walk`, `clear` and `dont_walk`, one after the other. A poll may fall between them."""
        for state, table in (("clear", "PedClears"), ("walk", "Walks"), ("dont_walk", "DontWalks")):
            name, mask = f"phaseStatusGroup{table}.{(phase + 7) // 8}", 1 << (phase - 1) % 8
            self.put(name, (self.get(name) or 0) & ~mask | mask * (state in states))

    def detector(self, number: int, phase: int, role: str) -> None:
        """Program it as an engineer would, for `call`, `extend` or `alternate`."""
        self.put(f"pedestrianDetectorCallPhase.{number}", phase)
        self.put(f"pedestrianDetectorOptions.{number}", {"call": 0, "extend": 1, "alternate": 2}[role])
        if role == "alternate":
            self.put(f"phasePedAlternateWalk.{phase}", 10)
            self.put(f"phasePedAlternateClearance.{phase}", 25)


def _serve(objects: Objects) -> None:
    """snmpd.conf(5) describes the protocol. The backup timer is looked at whenever a request comes."""
    tables = {f"{ASC}.{place}": name for name, (place, _, _) in OBJECTS.items()}
    written: float | None = None
    lines = filter(None, map(str.strip, sys.stdin))  # an empty one follows each set
    for command in lines:
        if command == "PING":
            print("PONG", flush=True)
            continue
        backup = objects.get("unitUserDefinedBackupTime.0") or objects.get("unitBackupTime.0")
        if backup and written and time.monotonic() - written > backup:
            written = None
            for name in (f"{table}.{group}" for table in (CALL, ACTUATION) for group in (1, 2)):
                if objects.get(name):
                    objects.put(name, 0)
        place, _, index = (oid := next(lines)).rpartition(".")
        value = objects.get(name := f"{tables.get(place)}.{index}")
        if command == "set":
            new = int(next(lines).split()[1])
            with (objects.folder / "writes").open("a") as writes:
                writes.write(f"{time.monotonic()} {name} {new}\n")
            if allowed := value is not None and tables[place] in (CALL, ACTUATION):
                objects.put(name, new)
                written = time.monotonic()
            print("DONE" if allowed else "not-writable", flush=True)
        elif command != "get" or value is None:
            print("NONE", flush=True)
        else:
            if tables[place] == "phaseStatusGroupPedCalls":
                value |= sum(objects.called(8 * int(index) - 7 + bit) << bit for bit in range(8))
            print(f"{oid}\ninteger\n{value}", flush=True)


if __name__ == "__main__":
    _serve(Objects(Path(os.environ["STANDIN_OBJECTS"])))
