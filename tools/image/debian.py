"""The slow stage: a configured Debian arm64 root. It is kept until the list of packages changes."""

import hashlib
import os
import shutil
import subprocess
from pathlib import Path

import boards

SUITE = "bookworm"
MIRRORS = {"DEBIAN_MIRROR": "http://deb.debian.org/debian", "SECURITY_MIRROR": "http://deb.debian.org/debian-security"}

# In a chroot, initramfs-tools cannot see which file system it will have to check.
_INITRAMFS = (
    'mkdir -p "$1/etc/initramfs-tools/conf.d" &&'
    ' printf "FSTYPE=ext4\\nRESUME=none\\nCOMPRESSLEVEL=1\\n" >"$1/etc/initramfs-tools/conf.d/crosswalk"'
)


def packages() -> list[str]:
    lines = (Path(boards.__file__).parent / "image/packages.txt").read_text().splitlines()
    return sorted(name for line in lines for name in line.partition("#")[0].split())


def sources(mirrors: dict[str, str]) -> list[str]:
    return [
        f"deb {mirrors['DEBIAN_MIRROR']} {SUITE} main non-free-firmware",
        f"deb {mirrors['SECURITY_MIRROR']} {SUITE}-security main non-free-firmware",
    ]


def debian_root(work: Path) -> Path:
    """Call it inside the namespace."""
    names = ",".join(packages())
    root = work / f"debian-{hashlib.sha256(f'{SUITE} {names}'.encode()).hexdigest()[:12]}"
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
