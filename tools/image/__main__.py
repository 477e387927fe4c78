"""`python -m tools.image`. Each command runs itself again inside a private namespace."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import click

from edge.commands.console import emit, say
from edge.errors import DeviceError, InputError
from tools.image import compare
from tools.image.card import write_card
from tools.image.debian import debian_root
from tools.image.namespace import run_inside
from tools.image.system import customise
from tools.release import payload
from tools.release.command import run
from tools.release.layout import lay_home

WORK, IMAGE = Path("build/image").resolve(), Path("dist/pi4.img").resolve()

_INSIDE = "CROSSWALK_IMAGE_NAMESPACE"
_PACKAGES = {"mmdebstrap": "mmdebstrap", "genimage": "genimage", "mcopy": "mtools", "mkdosfs": "dosfstools"}


def _enter() -> None:
    if not os.environ.get(_INSIDE):
        os.environ.update({_INSIDE: "1", "PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"})
        if missing := [package for program, package in _PACKAGES.items() if not shutil.which(program)]:
            raise DeviceError(f"install the packages {' '.join(missing)}")
        sys.exit(run_inside([sys.executable, "-m", "tools.image", *sys.argv[1:]]))


@click.group()
def main() -> None:
    """Build a card's image, and try what is on it."""


@main.command()
@click.option("--board", default="")
def build(board: str) -> None:
    if board != "pi4":
        raise InputError("BOARD must be pi4, the only one that boots from Debian alone; others take `make provision`")
    _enter()
    debian, root, files = debian_root(WORK), WORK / "root", WORK / "release"
    for stale in (root, files):
        shutil.rmtree(stale, ignore_errors=True)
    say(f"building {(release := payload.describe(board))}")
    payload.build(release, files)
    subprocess.run(["cp", "-a", "--reflink=auto", debian, root], check=True)
    customise(root)
    lay_home(root, release, files)
    write_card(root, WORK / "card", IMAGE)
    emit({"image": str(IMAGE), "bytes": IMAGE.stat().st_size, "used": IMAGE.stat().st_blocks * 512})


@main.command()
def check() -> None:
    if not (WORK / "root/var/opt/crosswalk/current").exists():
        raise InputError("no image has been built; run `make image BOARD=pi4`")
    _enter()
    emit(found := compare.differences(*compare.replay_both(WORK / "root", WORK / "check")))
    if found["unpaired"] or not found["events"]:
        raise DeviceError("the card does not give the events that this machine gives")


@main.command()
def clean() -> None:
    """Only the namespace's root may remove what the namespace's users own."""
    _enter()
    shutil.rmtree(WORK, ignore_errors=True)


if __name__ == "__main__":
    run(main)
