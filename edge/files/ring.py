"""A folder of numbered recordings, of which the oldest make way for the newest."""

import re
import time
from contextlib import suppress
from pathlib import Path

from edge.files.recording import ARRAY, BOARD, SIGNALS, SITE
from edge.files.text import failure

PARTS = 8  # a recording ends when it holds this share of the ring
_MOST_RECORDINGS = 1000  # each start begins one
_OURS = re.compile(r"bursts-(\d{8})-\d{8}T\d{6}Z")
_DATA = "array.sigmf-data"
_FILES = (_DATA, ARRAY, f".{ARRAY}.new", SIGNALS, BOARD, SITE)  # nothing with another name is ever deleted


def next_folder(ring: Path, megabytes: float) -> Path:
    """Make room for one more recording, and name it. The number gives the order, since the clock may be wrong."""
    room, kept = megabytes * 1e6 * (1 - 1 / PARTS), 0
    try:
        ring.mkdir(parents=True, exist_ok=True)
        parts = sorted((int(found[1]), path) for path in ring.iterdir() if (found := _OURS.fullmatch(path.name)))
        for _, part in reversed(parts):
            if part.is_symlink() or not part.is_dir():
                continue
            sizes = {name: (part / name).stat().st_size for name in _FILES if (part / name).is_file()}
            if sizes.get(_DATA):  # a start that heard nothing must not push an incident out
                room, kept = room - sum(sizes.values()), kept + 1
                if room >= 0 and kept < _MOST_RECORDINGS:
                    continue
            for name in sizes:
                (part / name).unlink()
            with suppress(OSError):  # someone has put a file of their own in it
                part.rmdir()
    except OSError as error:
        raise failure(ring, error) from None
    return ring / f"bursts-{parts[-1][0] + 1 if parts else 1:08d}-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}"
