"""An empty file that exists while a unit runs, so that the next start can tell whether this run ended in order."""

import fcntl
import os
from contextlib import suppress
from pathlib import Path


class Marker:
    """A disk that fails only costs the news; the spool reports the disk."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / "running"
        self._held: int | None = None

    def place(self) -> bool:
        """Whether a run that is now gone left it behind."""
        try:
            self._path.parent.mkdir(0o700, parents=True, exist_ok=True)
            left = self._path.exists()
            held = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o600)
        except OSError:
            return False
        try:
            fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:  # it belongs to a unit that still runs
            os.close(held)
            return False
        self._held = held
        with suppress(OSError):
            os.fsync(held)
        return left

    def release(self, in_order: bool) -> None:
        if self._held is not None:
            if in_order:
                with suppress(OSError):
                    self._path.unlink()
            os.close(self._held)
            self._held = None
