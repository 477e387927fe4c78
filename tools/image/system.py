"""Turns a copy of Debian's root into a unit's: no password, no key, nothing of the machine that built it."""

import shutil
import subprocess
from pathlib import Path

from edge.files.boards import SHIPPED
from tools.image.debian import MIRRORS, sources
from tools.release.layout import lay_system, place

# Where the files of boards/image go.
FILES = {
    "config.txt": "boot/firmware/config.txt",
    "cmdline.txt": "boot/firmware/cmdline.txt",
    "README.txt": "boot/firmware/README.txt",
    "fstab": "etc/fstab",
    "crosswalk-adopt.service": "etc/systemd/system/crosswalk-adopt.service",
    "crosswalk-host-key.service": "etc/systemd/system/crosswalk-host-key.service",
    "sshd.conf": "etc/ssh/sshd_config.d/crosswalk.conf",
    "wired.network": "etc/systemd/network/50-wired.network",
    "journald.conf": "etc/systemd/journald.conf.d/crosswalk.conf",
}
_ENABLED = ["crosswalk", "crosswalk-update", "crosswalk-adopt", "crosswalk-host-key", "systemd-networkd"]
# These would write to the root, or hold up a start for a cable that is not there.
_MASKED = ["apt-daily.timer", "apt-daily-upgrade.timer", "dpkg-db-backup.timer", "e2scrub_all.timer"]
_MASKED += ["e2scrub_reap.service", "systemd-networkd-wait-online.service"]
_SHARED = ["etc/ssh/ssh_host_*", "var/lib/dbus/machine-id", "var/lib/systemd/random-seed"]
_SHARED += ["etc/apt/apt.conf.d/*mmdebstrap*", "var/log/*.log", "var/log/apt/*", "etc/*-"]


def customise(root: Path) -> None:
    """Call it inside the namespace."""
    _boot_files(root)
    lay_system(root)
    place(SHIPPED / "image", FILES, root)
    for command in (["systemd-sysusers"], ["systemctl", "enable", *_ENABLED], ["systemctl", "mask", *_MASKED]):
        subprocess.run(["chroot", root, *command], check=True, env={"PATH": "/usr/sbin:/usr/bin"})
    for pattern in _SHARED:
        for path in root.glob(pattern):
            path.unlink()
    (root / "etc/resolv.conf").unlink(missing_ok=True)
    (root / "etc/resolv.conf").symlink_to("../run/systemd/resolve/stub-resolv.conf")
    (root / "etc/machine-id").write_text("")
    (root / "etc/hostname").write_text("crosswalk\n")
    (root / "etc/hosts").write_text("127.0.0.1 localhost crosswalk\n::1 localhost\n")
    (root / "etc/apt/sources.list").write_text("".join(f"{line}\n" for line in sources(MIRRORS)))
    (root / "var/lib/ssh").mkdir()
    # A board with no clock starts from this file's time, so that certificates made before the image are valid.
    (root / "usr/lib/clock-epoch").touch()


def _boot_files(root: Path) -> None:
    boot = root / "boot/firmware"
    shutil.rmtree(boot, ignore_errors=True)
    boot.mkdir()
    for pattern in ("usr/lib/raspi-firmware/*4.*", "usr/lib/linux-image-*/broadcom/bcm2711-rpi-*.dtb"):
        for path in root.glob(pattern):
            shutil.copyfile(path, boot / path.name)
    for name in ("vmlinuz", "initrd.img"):
        max((root / "boot").glob(f"{name}-*")).rename(boot / name)
