"""A release's files: this checkout and all its libraries as aarch64 wheels, to run on the unit's own Python."""

import compileall
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from importlib.metadata import distributions
from pathlib import Path
from py_compile import PycInvalidationMode

from edge import __version__
from edge.errors import DeviceError, InputError
from edge.updates.records import Release

CHECKOUT = Path(__file__).parents[2]
# The Python of Debian 12, of Raspberry Pi OS 13, and of a JetPack on Ubuntu 24.04.
PYTHONS = {"pi4": "3.11", "pi5": "3.13", "orin-nano": "3.12"}

# pip takes each tag literally, and with too few it quietly picks old versions. 2.35 is Ubuntu 22.04's C library.
_PLATFORMS = ["manylinux2014_aarch64", *(f"manylinux_2_{minor}_aarch64" for minor in range(17, 36))]
_COMMAND = """#!/bin/sh
PYTHONPATH=$(readlink -f "${{0%/*}}/../lib")
export PYTHONPATH PYTHONDONTWRITEBYTECODE=1 PYTHONNOUSERSITE=1
exec python{python} -P -m edge "$@"
"""


def describe(board: str, python: str = "") -> Release:
    if board not in PYTHONS:
        raise InputError(f"BOARD is {board!r}; it must be one of {', '.join(PYTHONS)}")
    if python and not (re.fullmatch(r"3\.[0-9]+", python) and int(python[2:]) >= 11):
        raise InputError(f"the unit's Python is {python}; Crosswalk needs 3.11 or later")
    return Release(number=__version__, built=int(time.time()), board=board, python=python or PYTHONS[board])


def build(release: Release, folder: Path) -> None:
    """Into a new folder. Libraries come at the versions that are installed here, and so were tested."""
    library = folder / "lib"
    with tempfile.TemporaryDirectory() as scratch:
        _pip("wheel", "--no-deps", "--wheel-dir", scratch, str(CHECKOUT))
        pins = Path(scratch, "pins.txt")
        pins.write_text("".join(f"{d.name}=={d.version}\n" for d in distributions() if d.name != "crosswalk-edge"))
        options = ["--target", str(library), "--only-binary", ":all:", "--no-compile", "--constraint", str(pins)]
        options += ["--python-version", release.python, *(f"--platform={tag}" for tag in _PLATFORMS)]
        drivers = ["lgpio"] if release.python == "3.11" else []  # no later wheels; Raspberry Pi OS has its own
        _pip("install", *options, "--no-warn-conflicts", f"{next(Path(scratch).glob('*.whl'))}[all]", *drivers)
    # Scripts and this record hold paths of the builder's.
    for unused in (library / "bin", *library.rglob("tests")):
        shutil.rmtree(unused, ignore_errors=True)
    for record in library.glob("*.dist-info/direct_url.json"):
        record.unlink()
    if release.python == "{}.{}".format(*sys.version_info):  # the unit cannot write to its slot
        mode = PycInvalidationMode.UNCHECKED_HASH
        compileall.compile_dir(library, stripdir=str(folder), quiet=2, invalidation_mode=mode)
    (folder / "bin").mkdir()
    (folder / "bin/crosswalk").write_text(_COMMAND.format(python=release.python))
    (folder / "bin/crosswalk").chmod(0o755)


def pack(folder: Path, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(folder.rglob("*")):
            if file.is_file():
                archive.write(file, file.relative_to(folder))


def _pip(*words: str) -> None:
    quiet = {"PIP_DISABLE_PIP_VERSION_CHECK": "1", "PIP_ROOT_USER_ACTION": "ignore"}
    done = subprocess.run([sys.executable, "-m", "pip", *words], env=os.environ | quiet, capture_output=True, text=True)
    if done.returncode:
        errors = [line for line in done.stderr.splitlines() if line.startswith("ERROR")]
        raise DeviceError(f"pip {words[0]} failed: {' '.join(errors[-2:]) or done.stderr[-300:]}")
