"""Sends a bundle to a fleet in waves that double, and halts at the first unit that it does harm."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from edge.errors import DeviceError, InputError
from edge.files.text import read_text
from tools.release.remote import Remote, UnreachableError

MOST_UNITS = 100_000
_AT_ONCE = 32  # ssh connections


@dataclass
class Progress:
    updated: dict[Remote, float | None] = field(default_factory=dict)  # when each one's process started
    unreachable: list[Remote] = field(default_factory=list)
    troubles: list[str] = field(default_factory=list)


def read_fleet(path: Path) -> list[Remote]:
    """A host on each line. Those first in the file go first."""
    fleet: dict[str, Remote] = {}
    for number, line in enumerate(read_text(path, 8).split("\n"), 1):
        if host := line.partition("#")[0].strip():
            try:
                fleet.setdefault(host, Remote(host))
            except InputError as error:
                raise InputError(f"{path}, line {number}: {error}") from None
    if not 1 <= len(fleet) <= MOST_UNITS:
        raise InputError(f"{path}: names {len(fleet)} hosts; it must name 1 to {MOST_UNITS}")
    return list(fleet.values())


def roll_out(fleet: list[Remote], bundle: Path, soak: float, patience: float, say: Callable[[str], None]) -> Progress:
    """After each wave and `soak` seconds more, every unit updated so far must be as it was when it kept the bundle."""
    progress, left = Progress(), list(fleet)

    def update(unit: Remote) -> None:
        if progress.troubles:
            return
        try:
            try:
                what = unit.install(bundle)
            except UnreachableError as error:  # it proves nothing either way, so the next wave is no larger for it
                progress.unreachable.append(unit)
                say(f"warning: {error}")
                return
            progress.updated[unit] = (unit.follow(what, patience) if what else unit.status())["started"]
            say(f"{unit.host}: {f'{what} is kept' if what else 'has it already'}")
        except (DeviceError, InputError) as error:
            progress.troubles.append(str(error))

    def check(unit: Remote) -> None:
        try:
            standing = unit.status()
        except (DeviceError, InputError) as error:
            progress.troubles.append(str(error))
            return
        if standing["started"] is None:
            progress.troubles.append(f"{unit.host}: does not run")
        elif standing["started"] != progress.updated[unit]:
            progress.troubles.append(f"{unit.host}: has restarted since its update")
        elif standing["new_faults"]:
            progress.troubles.append(f"{unit.host}: has new faults: {', '.join(standing['new_faults'])}")

    with ThreadPoolExecutor(_AT_ONCE) as pool:
        while left and not progress.troubles:
            before = len(progress.updated)
            wave, left = left[: before + 1], left[before + 1 :]
            list(pool.map(update, wave))
            if len(progress.updated) > before and not progress.troubles:
                say(f"{len(progress.updated)} of {len(fleet)} updated; watching them for {soak:g} s")
                time.sleep(soak)
                list(pool.map(check, progress.updated))
    return progress
