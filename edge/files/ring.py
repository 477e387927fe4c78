"""A folder of numbered recordings, of which the oldest make way for the newest."""

import re
import shutil
import time
from pathlib import Path

from edge.files.text import failure

PARTS = 8
_OURS = re.compile(r"bursts-(\d{8})-\d{8}T\d{6}Z")  # nothing with another name is ever deleted


def next_folder(ring: Path) -> Path:
    """Make room for one more recording, and name it. The number gives the order, since the clock may be wrong."""
    try:
        ring.mkdir(parents=True, exist_ok=True)
        parts = sorted((int(found[1]), path) for path in ring.iterdir() if (found := _OURS.fullmatch(path.name)))
        # A start that heard nothing must not push an incident out.
        heard = [path for _, path in parts if any(data.stat().st_size for data in path.glob("*.sigmf-data"))]
        for _, path in parts:
            if path not in heard[1 - PARTS :]:
                shutil.rmtree(path)
    except OSError as error:
        raise failure(ring, error) from None
    return ring / f"bursts-{parts[-1][0] + 1 if parts else 1:08d}-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}"
