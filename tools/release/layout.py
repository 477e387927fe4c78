"""Lays out what every unit has, for a card, a stock system or a scratch root alike."""

import shutil
from pathlib import Path

from edge.files.boards import SHIPPED
from edge.updates.home import Home
from edge.updates.records import Release, Slot

# Where the files of boards/unit go.
SYSTEM = {
    "crosswalk": "usr/local/bin/crosswalk",
    "start": "usr/local/lib/crosswalk/start",
    "crosswalk.service": "etc/systemd/system/crosswalk.service",
    "crosswalk-update.service": "etc/systemd/system/crosswalk-update.service",
    "watchdog.conf": "etc/systemd/system.conf.d/crosswalk.conf",
    "udev.rules": "etc/udev/rules.d/70-crosswalk.rules",
    "modprobe.conf": "etc/modprobe.d/crosswalk.conf",
    "modules.conf": "etc/modules-load.d/crosswalk.conf",
    "sysusers.conf": "etc/sysusers.d/crosswalk.conf",
    "tmpfiles.conf": "etc/tmpfiles.d/crosswalk.conf",
}


def place(source: Path, files: dict[str, str], root: Path) -> None:
    for name, where in files.items():
        (root / where).parent.mkdir(parents=True, exist_ok=True)
        (root / where).write_bytes(data := (source / name).read_bytes())
        (root / where).chmod(0o755 if data.startswith(b"#!") else 0o644)


def lay_system(root: Path, board: str = "pi4") -> None:
    place(SHIPPED / "unit", SYSTEM, root)
    if (SHIPPED / f"unit/{board}.conf").exists():
        place(SHIPPED / "unit", {f"{board}.conf": "etc/systemd/system/crosswalk.service.d/board.conf"}, root)


def lay_home(root: Path, release: Release, files: Path) -> Home:
    """The first slot, to which `files` are moved. The unit starts once it has adopted a site file."""
    home = Home(root)
    home.path("a").mkdir(parents=True)
    shutil.move(files, home.path("a") / "release")
    home.seal("a", Slot(release=release))
    home.switch("a")
    home.config.mkdir()
    shutil.copyfile(SHIPPED / f"{release.board}.toml", home.config / "board.toml")
    (home.config / "site.toml").symlink_to("../current/site.toml")  # for `doctor` and other commands run by hand
    return home
