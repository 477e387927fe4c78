"""An installed unit in a scratch root, with the shipped launcher and updater, and small releases to send it."""

import hashlib
import json
import platform
import shlex
import sys
import tempfile
from pathlib import Path
from typing import Self

from edge.updates import staging, trial
from edge.updates.home import Home
from edge.updates.records import Attempt, Pulse, Release, SiteFile
from edge.updates.watch import alive
from tools.release import payload, signing
from tools.release.layout import lay_home, lay_system
from tools.standins.server import until
from tools.standins.services import Services

SITE = """name = "test"
array = { position = [0.0, -20.0, 8.0] }
crossing = [{ name = "main", kerbs = [[-6.0, 0.0], [6.0, 0.0]] }]
"""
_COMMAND = """#!/bin/sh
export PYTHONPATH={checkout}
case "{habit} $1 $2" in
real*) unset NUMBA_CACHE_DIR ;;
"unfit update rehearse") echo "error: site.toml: unknown key" >&2; exit 2 ;;
*rehearse) exit 0 ;;
*" run "*) exec {python} -S -m tools.standins.pretender {habit} ;;
esac
exec {python} -m edge "$@"
"""


def release(built: int, **changes: str) -> Release:
    plain = {"number": "1.0.0", "built": built, "board": "pi4", "python": "3.11", "machine": platform.machine()}
    return Release.model_validate(plain | changes)


def write_release(content: Release, folder: Path, habit: str = "good") -> None:
    """`real` runs this checkout. The rest pretend: `good`, `blind`, `crashes`, `hangs`, or `unfit` to rehearse."""
    (folder / "bin").mkdir(parents=True)
    paths = {"checkout": shlex.quote(str(payload.CHECKOUT)), "python": shlex.quote(sys.executable)}
    (folder / "bin/crosswalk").write_text(_COMMAND.format(habit=habit, **paths))
    (folder / "bin/crosswalk").chmod(0o755)
    (folder / "library").write_text(f"{content}\n" * 1000)


def write_bundle(path: Path, keys: Path, content: Release | SiteFile, habit: str = "good", site: str = SITE) -> Path:
    with tempfile.TemporaryDirectory() as scratch:
        if isinstance(content, Release):
            write_release(content, Path(scratch, "release"), habit)
            payload.pack(Path(scratch, "release"), Path(scratch, "payload"))
        else:
            Path(scratch, "payload").write_text(f"# {content}\n{site}")
        signing.write_bundle(path, Path(scratch, "payload"), content, keys)
    return path


def digest(folder: Path) -> dict[str, str]:
    files = (path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())
    return {str(path.relative_to(folder)): hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def settle() -> None:
    trial.settle(Home.here())


def install(bundle: Path, now: bool = False) -> Attempt | None:
    with bundle.open("rb") as file:
        return staging.install(Home.here(), file, bundle.name, now)


class Installed:
    """Runs `release(1)` once entered."""

    def __init__(self, root: Path, keys: Path, habit: str = "good") -> None:
        self.root, self.services = root, Services(root, settle)
        lay_system(root)
        write_release(release(1), root / "first", habit)
        self.home = home = lay_home(root, release(1), root / "first")
        for folder in (home.cache, home.logins.parent, root / "var/lib/crosswalk"):
            folder.mkdir(parents=True)
        home.trust.write_bytes((keys / "root.json").read_bytes())
        (home.path("a") / "site.toml").write_text(SITE)
        self.set_patience()
        self.set_street()

    def __enter__(self) -> Self:
        self.services.boot()
        return self

    def __exit__(self, *_: object) -> None:
        self.services.cut_power()

    def set_patience(self, **seconds: float) -> None:
        seconds = {"empty": 0.05, "blind": 120.0, "healthy": 0.1} | seconds
        (self.home.config / "update.toml").write_text("".join(f"{key} = {value}\n" for key, value in seconds.items()))

    def set_street(self, *faults: str, busy: bool = False) -> None:
        (self.root / "street.new").write_text(json.dumps({"faults": faults, "busy": busy}))
        (self.root / "street.new").replace(self.root / "street.json")

    def running(self, patience: float = 60) -> Pulse:
        return until(lambda: alive(self.home), patience)

    def settled(self, patience: float = 60) -> Attempt | None:
        """Waits until the updater has ended and the current slot runs."""
        home, services = self.home, self.services
        until(lambda: not services.updating, patience)
        until(lambda: (pulse := alive(home)) and pulse.slot == home.current == home.started, patience)
        return home.attempt()
