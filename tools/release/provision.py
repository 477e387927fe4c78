"""Installs a release on a board that runs its maker's system. The board needs no network but the ssh link."""

import shlex
import shutil
import tarfile
import tempfile
from collections.abc import Callable
from pathlib import Path

from edge.errors import DeviceError
from edge.files.boards import SHIPPED
from edge.updates import adoption
from edge.updates.records import Release
from tools.release import payload
from tools.release.layout import lay_home, lay_system
from tools.release.remote import Remote

_PROBE = 'import platform, sys; print(platform.machine(), "%d.%d" % sys.version_info[:2])'


def survey(unit: Remote, board: str, python: str) -> Release:
    """The release that fits the Python which the board has."""
    program = f"python{payload.describe(board, python).python}" if python else "python3"
    machine, found = unit.run(f"{program} -c {shlex.quote(_PROBE)}").split()[-2:]
    release = payload.describe(board, found)
    if machine != release.machine:
        raise DeviceError(f"{unit.host}: runs {machine} programs; install the maker's 64-bit Arm system")
    return release


def provision(unit: Remote, release: Release, config: Path, build: Callable[[Release, Path], None]) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        kit = scratch / "kit"
        build(release, scratch / "release")
        lay_system(kit / "system", release.board)
        lay_home(scratch, release, scratch / "release").folder.rename(kit / "home")
        shutil.copyfile(SHIPPED / "unit/provision", kit / "provision")
        (kit / "config").mkdir()
        for name, path in adoption.offered(config).items():
            if name != "authorized_keys":  # a stock system keeps its own logins
                shutil.copyfile(path, kit / "config" / name)
        with tarfile.open(scratch / "kit.tgz", "w:gz", compresslevel=3) as archive:
            for path in kit.iterdir():
                archive.add(path, path.name)
        # Not /tmp, which may be a small one in RAM. The folder is its owner's alone, since it holds keys.
        receive = 'kit=$(mktemp -d "${TMPDIR:-/var/tmp}/crosswalk.XXXXXX") && tar -xzpof - -C "$kit" && echo "$kit"'
        folder = unit.run(f'{receive} || {{ rm -rf "$kit"; exit 1; }}', scratch / "kit.tgz").splitlines()[-1]
    script, folder = shlex.quote(f"{folder}/provision"), shlex.quote(folder)
    as_root = f'if [ "$(id -u)" = 0 ]; then sh {script}; else sudo sh {script}; fi'
    unit.converse(f"{as_root} || {{ rm -rf {folder}; exit 1; }}")
