"""Tells systemd that the unit's loop advances, and leaves the pulse that the updater reads."""

import json
import os
import socket
import time
from contextlib import suppress
from pathlib import Path

PULSE = "pulse.json"
PULSE_VERSION = 1

_LONGEST_GAP = 2.0  # seconds between beats in which nobody can have come unseen


class Supervisor:
    """Outside a service it does nothing. No call waits or raises: the pulse lives in RAM, under /run."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        # Only boards/unit/start names a slot, so a unit that is run by hand is never taken for the service.
        self._slot, folder = os.environ.get("CROSSWALK_SLOT"), os.environ.get("RUNTIME_DIRECTORY")
        self._pulse = Path(folder.split(":")[0], PULSE) if folder and self._slot else None
        self._ready = False
        self._faults: list[str] | None = None
        self._started = self._beat = self._stirred = time.monotonic()

    def ready(self) -> None:
        """Once the kernels are compiled."""
        self._ready = True
        self._notify("READY=1")

    def beat(self, faults: list[str], busy: bool) -> None:
        """After the core has advanced. `faults` names the parts that have failed."""
        now, faults = time.monotonic(), sorted(faults)
        if busy or faults != self._faults or now - self._beat > _LONGEST_GAP:
            self._stirred = now
        self._beat, self._faults = now, faults
        status = " ".join(f"failed: {', '.join(faults)}".split()) if faults else "watching"
        self._notify("READY=1\n" * self._ready + f"WATCHDOG=1\nSTATUS={status}")  # in case the first was dropped
        if self._pulse:
            pulse = {"version": PULSE_VERSION, "slot": self._slot, "started": self._started, "time": now}
            with suppress(OSError):
                draft = self._pulse.with_suffix(".new")
                draft.write_text(json.dumps(pulse | {"faults": faults, "busy": busy, "calm": now - self._stirred}))
                draft.replace(self._pulse)

    def stopping(self) -> None:
        self._ready = False
        self._notify("STOPPING=1")
        if self._pulse:
            with suppress(OSError):
                self._pulse.unlink()

    def _notify(self, message: str) -> None:
        if self._address:
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as line:
                line.setblocking(False)
                line.sendto(message.encode(errors="replace"), self._address)
