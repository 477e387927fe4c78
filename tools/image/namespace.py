"""A private user and mount namespace in which arm64 programs run. The machine's own mounts stay as they are."""

import os
import platform
import shutil
import signal
import subprocess
from pathlib import Path

from edge.errors import DeviceError

# The ELF header of an arm64 program, and the bits of it that count, as in qemu's own qemu-binfmt-conf.sh.
_MAGIC = r"\x7fELF\x02\x01\x01" + r"\x00" * 9 + r"\x02\x00\xb7\x00"
_MASK = r"\xff" * 7 + r"\x00" + r"\xff" * 8 + r"\xfe\xff\xff\xff"
_REGISTER = (
    'mount -t binfmt_misc none /proc/sys/fs/binfmt_misc && printf %s "$0" >/proc/sys/fs/binfmt_misc/register'
    ' || { echo "error: no private binfmt_misc; it needs Linux 6.7 or later" >&2; exit 1; }; exec "$@"'
)


def run_inside(command: list[str]) -> int:
    """Runs `command` as that namespace's root, with 65,536 ids, and returns its status."""
    if platform.machine() != "aarch64":
        if not (qemu := shutil.which("qemu-aarch64-static")):
            raise DeviceError("qemu-aarch64-static is missing; install qemu-user-static")
        command = ["sh", "-c", _REGISTER, f":arm64:M::{_MAGIC}:{_MASK}:{qemu}:F", *command]
    command = ["unshare", "--mount", *command]
    if os.geteuid():
        return subprocess.call(["unshare", "--map-auto", "--map-root-user", *command])
    # Root has no range in /etc/subuid, but may write the maps itself once the child has stopped to wait for them.
    with subprocess.Popen(["unshare", "--user", "sh", "-c", 'kill -STOP $$; exec "$@"', "-", *command]) as child:
        if os.waitid(os.P_PID, child.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT).si_code == os.CLD_STOPPED:  # type: ignore[union-attr]
            try:
                for kind in ("uid", "gid"):
                    Path(f"/proc/{child.pid}/{kind}_map").write_text("0 0 65536")
            except OSError:
                child.kill()
                raise
            child.send_signal(signal.SIGCONT)
        return child.wait()
