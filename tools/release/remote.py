"""A unit, as reached by ssh. Ports, users and jump hosts come from the operator's own ssh configuration."""

import json
import re
import subprocess
import time
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from edge.errors import DeviceError, InputError

Standing = dict[str, Any]  # as `crosswalk update status` prints it

_OPTIONS = ["-o", "ConnectTimeout=20", "-o", "ServerAliveInterval=15", "-o", "ServerAliveCountMax=4"]
_UPDATE = 'if [ "$(id -u)" = 0 ]; then set --; else set -- sudo -n; fi; exec "$@" crosswalk update '
_LONGEST_PAUSE = 10.0  # seconds between looks


class UnreachableError(DeviceError):
    pass


class Remote:
    def __init__(self, host: str) -> None:
        if not re.fullmatch(r"\w[\w.@:%/\[\]-]*", host):
            raise InputError(f"{host!r} is not a host; the form is USER@HOST, or a name from your ssh configuration")
        self.host = host

    def run(self, command: str, send: Path | None = None) -> str:
        with send.open("rb") if send else nullcontext(subprocess.DEVNULL) as file:
            words = ["ssh", *_OPTIONS, self.host, command]
            done = subprocess.run(words, stdin=file, capture_output=True, text=True, errors="replace")
        if done.returncode:
            cause = done.stderr.strip().rpartition("\n")[2].removeprefix("error: ") or f"status {done.returncode}"
            raise {255: UnreachableError, 2: InputError}.get(done.returncode, DeviceError)(f"{self.host}: {cause}")
        return done.stdout

    def converse(self, command: str) -> None:
        """On the operator's terminal, so that sudo can ask for a password."""
        if subprocess.call(["ssh", "-t", *_OPTIONS, self.host, command]):
            raise DeviceError(f"{self.host}: the installation failed, as said above")

    def status(self) -> Standing:
        return self._update("status")

    def install(self, bundle: Path, now: bool = False) -> str | None:
        """What was staged; None if the unit has it already."""
        staged: str | None = self._update("install -" + " --now" * now, bundle)["staged"]
        return staged

    def roll_back(self, now: bool = False) -> str | None:
        staged: str | None = self._update("rollback" + " --now" * now)["staged"]
        return staged

    def follow(self, what: str, patience: float) -> Standing:
        """Until the unit has kept it. The unit needs no help with that, so a lost link is only waited out."""
        began, state = time.monotonic(), "out of reach"
        while (waited := time.monotonic() - began) < patience:
            try:
                standing = self.status()
            except UnreachableError:
                state = "out of reach"
            else:
                attempt = standing["attempt"]
                if not attempt or attempt["what"] != what:
                    raise DeviceError(f"{self.host}: another update has taken the place of {what}")
                if (state := attempt["state"]) == "kept":
                    return standing
                if state == "undone":
                    raise DeviceError(f"{self.host}: {what} is undone, since {attempt['detail']}")
            time.sleep(min(0.1 + waited / 5, _LONGEST_PAUSE))
        raise DeviceError(f"{self.host}: still {state} after {patience:g} s; the unit carries on by itself")

    def _update(self, words: str, send: Path | None = None) -> Standing:
        answer = self.run(_UPDATE + words, send).strip().rpartition("\n")[2]  # a login script may print first
        try:
            return dict(json.loads(answer))
        except (ValueError, TypeError):
            raise DeviceError(f"{self.host}: answers {answer[:80]!r}, not as a unit does") from None
