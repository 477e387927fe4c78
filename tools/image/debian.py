"""The slow stage: a configured Debian arm64 root. It is kept until the list of packages changes."""

import hashlib
import os
import shlex
import shutil
import subprocess
from pathlib import Path

from edge.files.boards import SHIPPED

SUITE = "bookworm"
MIRRORS = {"DEBIAN_MIRROR": "http://deb.debian.org/debian", "SECURITY_MIRROR": "http://deb.debian.org/debian-security"}

_MODULES = SHIPPED / "image/initramfs-modules.txt"
# In a chroot, initramfs-tools cannot see which file system it will have to check.
_INITRAMFS = (
    'cd "$1" && mkdir -p etc/initramfs-tools/conf.d usr/share/initramfs-tools/modules.d &&'
    f" cp {shlex.quote(str(_MODULES))} usr/share/initramfs-tools/modules.d/crosswalk &&"
    ' printf "%s\\n" MODULES=list FSTYPE=ext4 RESUME=none COMPRESSLEVEL=1 >etc/initramfs-tools/conf.d/crosswalk'
)


def packages() -> list[str]:
    lines = (SHIPPED / "image/packages.txt").read_text().splitlines()
    return sorted(name for line in lines for name in line.partition("#")[0].split())


def sources(mirrors: dict[str, str]) -> list[str]:
    return [
        f"deb {mirrors['DEBIAN_MIRROR']} {SUITE} main non-free-firmware",
        f"deb {mirrors['SECURITY_MIRROR']} {SUITE}-security main non-free-firmware",
    ]


def debian_root(work: Path) -> Path:
    """Call it inside the namespace."""
    names = ",".join(packages())
    recipe = f"{SUITE} {names} {_MODULES.read_text()}"
    root = work / f"debian-{hashlib.sha256(recipe.encode()).hexdigest()[:12]}"
    if not root.exists():
        for stale in work.glob("debian-*"):
            shutil.rmtree(stale)
        work.mkdir(parents=True, exist_ok=True)
        draft = root.with_suffix(".new")
        options = ["--mode=root", "--skip=check/qemu", "--arch=arm64", "--variant=essential", f"--include={names}"]
        options += [f"--setup-hook={_INITRAMFS}", "--dpkgopt=path-exclude=/usr/share/man/*"]
        mirrors = {name: os.environ.get(name) or public for name, public in MIRRORS.items()}
        subprocess.run(["mmdebstrap", *options, SUITE, draft, *sources(mirrors)], check=True)
        draft.rename(root)
    return root
