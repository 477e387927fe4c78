"""A release's files: this checkout and all its libraries as aarch64 wheels, to run on the unit's own Python."""

import compileall
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import tomllib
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
_LGPIO_WHEELS = ("3.11", "3.12")  # with a later Python, Raspberry Pi OS has its own python3-lgpio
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
    """Into a new folder."""
    with tempfile.TemporaryDirectory() as scratch:
        _pip("wheel", "--no-deps", "--wheel-dir", scratch, str(CHECKOUT))
        wheel = next(Path(scratch).glob("*.whl"))
        with zipfile.ZipFile(wheel) as archive:
            archive.extractall(folder / "lib")
        _compile(folder / "lib", release.python)
        shutil.copytree(_libraries(wheel, release.python), folder / "lib", dirs_exist_ok=True)
    (folder / "bin").mkdir()
    (folder / "bin/crosswalk").write_text(_COMMAND.format(python=release.python))
    (folder / "bin/crosswalk").chmod(0o755)


def pack(folder: Path, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(folder.rglob("*")):
            if file.is_file():
                archive.write(file, file.relative_to(folder))


def _libraries(wheel: Path, python: str) -> Path:
    """What the wheel needs, at the versions that are installed here and so were tested. Kept until those change."""
    pins = {d.name: d.version for d in distributions() if d.name != "crosswalk-edge"}
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    wanted = str([project["dependencies"], project["optional-dependencies"] | {"dev": []}])
    kept = CHECKOUT / "build/libraries" / f"{python}-{hashlib.sha256(wanted.encode()).hexdigest()[:12]}"
    if not kept.exists() or any(pins.get(d.name, d.version) != d.version for d in distributions(path=[str(kept)])):
        for stale in kept.parent.glob(f"{python}-*"):
            shutil.rmtree(stale)
        draft, constraints = kept.with_name(f"{kept.name}.new"), wheel.with_name("pins.txt")
        constraints.write_text("".join(f"{name}=={version}\n" for name, version in pins.items()))
        options = ["--target", str(draft), "--only-binary", ":all:", "--no-compile", "--constraint", str(constraints)]
        options += ["--python-version", python, *(f"--platform={tag}" for tag in _PLATFORMS)]
        drivers = ["lgpio"] if python in _LGPIO_WHEELS else []
        _pip("install", *options, "--no-warn-conflicts", f"{wheel}[all]", *drivers)
        with zipfile.ZipFile(wheel) as archive:
            ours = {draft / name.partition("/")[0] for name in archive.namelist()}
        for unused in (*ours, draft / "bin", *draft.rglob("tests")):  # the scripts name the builder's Python
            shutil.rmtree(unused, ignore_errors=True)
        _compile(draft, python)
        draft.rename(kept)
    return kept


def _compile(folder: Path, python: str) -> None:
    """The unit cannot write to its slot, so without this it parses every module at each start."""
    if python == "{}.{}".format(*sys.version_info):
        mode = PycInvalidationMode.UNCHECKED_HASH
        compileall.compile_dir(folder, stripdir=str(folder), quiet=2, invalidation_mode=mode)


def _pip(*words: str) -> None:
    quiet = {"PIP_DISABLE_PIP_VERSION_CHECK": "1", "PIP_ROOT_USER_ACTION": "ignore"}
    done = subprocess.run([sys.executable, "-m", "pip", *words], env=os.environ | quiet, capture_output=True, text=True)
    if done.returncode:
        errors = [line for line in done.stderr.splitlines() if line.startswith("ERROR")]
        raise DeviceError(f"pip {words[0]} failed: {' '.join(errors[-2:]) or done.stderr[-300:]}")
