"""A small file system in a mount namespace of its own, which needs no root and which no other process sees."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tools.drill_faults.pole import LacksError
from tools.standins.server import find

_MOUNT = 'mount -t tmpfs -o "size=$2" drill "$1" && echo ready && '
_OBEY = 'while read -r how; do mount -o "remount,bind,$how" "$1" && echo ready || echo failed; done'


class Disk:
    def __init__(self, holder: "subprocess.Popen[str]", folder: Path) -> None:
        self._holder = holder
        self.path = Path(f"/proc/{holder.pid}/root{folder}")

    def fill(self) -> None:
        with suppress(OSError), (self.path / "filler").open("ab", buffering=0) as filler:
            while True:
                filler.write(bytes(1 << 16))

    def free(self) -> None:
        (self.path / "filler").unlink()

    def remount(self, how: str) -> None:
        """`ro` or `rw`."""
        assert self._holder.stdin
        assert self._holder.stdout
        print(how, file=self._holder.stdin, flush=True)
        if self._holder.stdout.readline() != "ready\n":
            raise LacksError("a private file system cannot be remounted here")


@contextmanager
def small_disk(folder: Path, size: str = "64m") -> Iterator[Disk]:
    if not find("unshare"):
        raise LacksError("unshare is not installed")
    folder.mkdir()
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", _MOUNT + _OBEY, "sh", str(folder), size]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True) as holder:
        assert holder.stdout
        if holder.stdout.readline() != "ready\n":
            raise LacksError("this user may not make a mount namespace")
        yield Disk(holder, folder.resolve())
