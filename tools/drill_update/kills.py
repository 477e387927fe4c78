"""Kills an update before each thing that it does to the disk or to a service, and sees what the unit then runs."""

import itertools
import os
import signal
import sys
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from edge.updates import staging
from edge.updates.home import Home
from edge.updates.records import SiteFile
from tools.standins.installed import SITE, Installed, digest, install, release, settle, write_bundle
from tools.standins.server import until
from tools.standins.services import Job

_CHANGES = {"os.chmod", "os.link", "os.mkdir", "os.remove", "os.rename", "os.rmdir", "os.symlink"}


def _mortal(work: Callable[[], object], step: int) -> None:
    """Python's audit hooks announce each step, so the updater has no help for this drill, and none can be missed."""
    root, count, fsync = os.environ["CROSSWALK_ROOT"], itertools.count(), os.fsync
    if Path(root, "killed").exists():  # the service has been started again
        work()
        return

    def advance() -> None:
        if next(count) == step:
            Path(root, "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)

    def hear(event: str, arguments: tuple[Any, ...]) -> None:
        if event in _CHANGES or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
            if (path := str(arguments[0])).startswith(root) or not os.path.isabs(path):
                advance()
        elif event == "subprocess.Popen":
            advance()

    def sync(descriptor: Any) -> None:
        advance()
        fsync(descriptor)

    os.fsync = sync  # type: ignore[assignment]
    sys.addaudithook(hear)
    work()


def _roll_back() -> None:
    staging.roll_back(Home.here())


def _run(unit: Installed, work: Callable[[], object]) -> None:
    job = Job(work, unit.services.environment)
    until(lambda: job.poll() is not None)
    job.kill()
    if job.poll() not in (0, -signal.SIGKILL):
        raise AssertionError(f"a command failed with status {job.poll()}")


def _identity(unit: Installed, name: Any) -> tuple[int, int]:
    """Which release and site file a slot holds, once its files are found to be just those."""
    slot, folder = unit.home.slot(name), unit.home.path(name)
    assert slot, "a slot runs that is not whole"
    assert (folder / "release/library").read_text() == f"{slot.release}\n" * 1000, "the release is a mixture"
    heading = f"# {SiteFile(name='test', built=slot.site_built)}\n" if slot.site_built else ""
    assert (folder / "site.toml").read_text() == heading + SITE, "the site file is a mixture"
    return slot.release.built, slot.site_built


def kill_at_every_step(root: Path, keys: Path, change: str, stage: str, power: bool) -> Counter[str]:
    """`change` is release, bad, site or rollback; `stage` is command or trial. Counts what the unit ended on.

    Without `power` only the updater dies. One unit takes all the kills, so whatever one leaves behind meets the next.
    """
    ended: Counter[str] = Counter()
    with Installed(root, keys) as unit:
        home, services, killed = unit.home, unit.services, root / "killed"
        kept, builds = digest(home.config), itertools.count(2)
        for step in itertools.count():
            unit.settled()
            # With both slots full, there is something to go back to, and the update has a slot to clear.
            if not (idle := home.slot(home.idle)) or (change == "rollback" and idle.serial > home.installed().serial):
                _run(unit, partial(install, write_bundle(root / "bundle", keys, release(next(builds)))))
                assert (attempt := unit.settled()), "an update after a kill was lost"
                assert attempt.state == "kept", f"an update after a kill failed: {attempt.detail}"
            old, built = _identity(unit, home.current), next(builds)
            work: Callable[[], object] = partial(install, root / "bundle")
            if change == "rollback":
                new, work = _identity(unit, home.idle), _roll_back
            elif change == "site":
                new = old[0], built
                write_bundle(root / "bundle", keys, SiteFile(name="test", built=built))
            else:
                new = built, old[1]
                write_bundle(root / "bundle", keys, release(built), "crashes" if change == "bad" else "good")
            killed.unlink(missing_ok=True)
            services.revive = not power
            services.updater = partial(_mortal, settle, step) if stage == "trial" else settle
            _run(unit, partial(_mortal, work, step) if stage == "command" else work)
            if stage == "trial":
                until(lambda: not services.updating)
            services.updater = settle
            if power and killed.exists():
                services.cut_power()
                services.boot()
                assert _identity(unit, unit.running().slot) in (old, new), f"step {step}: it started on neither"
            attempt = unit.settled()
            assert not attempt or attempt.state != "trying", f"step {step}: the trial never ended"
            final = _identity(unit, home.current)
            assert final in ((old,) if change == "bad" else (old, new)), f"step {step}: it ended on {final}"
            assert digest(home.config) == kept, f"step {step}: the unit's own files changed"
            if not killed.exists():
                assert change == "bad" or final == new, "the update failed even without a kill"
                return ended
            ended["old" if final == old else "new"] += 1
    raise AssertionError("unreachable")
