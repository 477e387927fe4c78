"""As much of systemd as an update needs: two services, `systemctl`, restarts, and a power switch."""

import multiprocessing
import os
import shutil
import signal
import subprocess
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.process import BaseProcess
from pathlib import Path

from edge.updates.home import UNIT, UPDATER, Home

# Forked from a process that has its imports behind it, a job starts in milliseconds.
_JOBS = multiprocessing.get_context("forkserver")
_JOBS.set_forkserver_preload(["edge.updates.staging", "edge.updates.trial", "tools.standins.services"])
_JOBS_LOCK = threading.Lock()  # multiprocessing polls every child whenever one starts, and is not safe for threads
_SYSTEMCTL = """#!/bin/sh
request=$CROSSWALK_ROOT/requests/$$
echo "$@" >"$request.new" && mv "$request.new" "$request.ask"
while [ -e "$request.ask" ]; do sleep 0.01; done
"""


class Job:
    """A function in a process of its own."""

    def __init__(self, work: Callable[[], object], environment: dict[str, str]) -> None:
        self._process: BaseProcess = _JOBS.Process(target=_work, args=(work, environment), daemon=True)
        with _JOBS_LOCK:
            self._process.start()

    def poll(self) -> int | None:
        with _JOBS_LOCK:
            return self._process.exitcode

    def kill(self) -> None:
        with _JOBS_LOCK:
            if self._process.exitcode is None:
                self._process.kill()
                self._process.join()
            _kill_group(self._process.pid)


def _work(work: Callable[[], object], environment: dict[str, str]) -> None:
    os.setpgid(0, 0)
    os.environ.update(environment)
    work()


def _kill_group(leader: int | None) -> None:
    if leader:
        with suppress(ProcessLookupError):
            os.killpg(leader, signal.SIGKILL)


class Services:
    """`updater` is what the updater's service runs; `revive` is whether it is started again after a failure."""

    def __init__(self, root: Path, updater: Callable[[], object]) -> None:
        self.updater, self.revive = updater, True
        self.starts = self.failures = 0  # of the unit; of the updater
        self.environment = {"CROSSWALK_ROOT": str(root), "PATH": f"{root}/usr/local/bin:{os.environ['PATH']}"}
        self._root, self._home = root, Home(root)
        self._unit: subprocess.Popen[bytes] | None = None
        self._job: Job | None = None
        self._off = threading.Event()
        self._thread: threading.Thread | None = None
        (root / "usr/local/bin").mkdir(parents=True, exist_ok=True)
        (root / "usr/local/bin/systemctl").write_text(_SYSTEMCTL)
        (root / "usr/local/bin/systemctl").chmod(0o755)

    @property
    def updating(self) -> bool:
        return self._job is not None

    def boot(self) -> None:
        for volatile in (self._home.run, self._root / "requests"):
            shutil.rmtree(volatile, ignore_errors=True)
            volatile.mkdir(parents=True, exist_ok=True)
        self._off.clear()
        self._obey("start", UPDATER)
        self._thread = threading.Thread(target=self._manage, daemon=True)
        self._thread.start()

    def cut_power(self) -> None:
        self._off.set()
        if self._thread:
            self._thread.join()
        self._obey("stop", UPDATER)
        if self._unit:
            _kill_group(self._unit.pid)
            self._unit.wait()
            self._unit = None

    def _manage(self) -> None:
        while not self._off.wait(0.02):
            for request in self._root.glob("requests/*.ask"):
                verb, *_, name = request.read_text().split()
                self._obey(verb, name)
                request.unlink()
            if self._job and (status := self._job.poll()) is not None:
                self._job.kill()
                self._job = Job(self.updater, self.environment) if status and self.revive else None
                self.failures += status != 0
            if (self._unit is None or self._unit.poll() is not None) and (self._home.config / "site.toml").exists():
                self._start_unit()

    def _obey(self, verb: str, name: str) -> None:
        if name == UNIT and self._unit:
            self._unit.terminate()
        elif name == UPDATER and verb == "stop" and self._job:
            self._job.kill()
            self._job = None
        elif name == UPDATER and verb == "start" and not self._job:
            self._job = Job(self.updater, self.environment)

    def _start_unit(self) -> None:
        folders = {"RUNTIME_DIRECTORY": str(self._home.run), "STATE_DIRECTORY": str(self._root / "var/lib/crosswalk")}
        environment = os.environ | self.environment | folders
        with (self._root / "journal").open("ab") as log:
            self._unit = subprocess.Popen(
                [self._home.start], env=environment, stdout=subprocess.DEVNULL, stderr=log, process_group=0
            )
        self.starts += 1
