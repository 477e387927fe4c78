"""Replays a recording with the card's own `crosswalk`, emulated, and with this machine's, and compares the events."""

import json
import math
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from tools.release.payload import CHECKOUT

Event = dict[str, Any]

_REPLAY = ["replay", "--raw-ids"]  # pseudonyms differ from run to run
# As on a unit: the root is read-only, and the service's user has only its cache to write to.
_INSIDE = """
mount --bind "$0" "$0" && mount -o remount,bind,ro "$0" && mount --rbind /dev "$0/dev" &&
mount --rbind /proc "$0/proc" && mount --bind "$1" "$0/mnt" && shift &&
exec env -i PATH=/usr/local/bin:/usr/bin:/usr/sbin QEMU_CPU=cortex-a72 NUMBA_CACHE_DIR=/mnt/cache \
    chroot --userspec=crosswalk:crosswalk "$0" crosswalk "$@"
"""


def replay_both(root: Path, scratch: Path) -> tuple[list[Event], list[Event]]:
    """Call it inside the namespace. The emulated kernels stay cached in `scratch`."""
    ours, recording = [sys.executable, "-m", "edge"], scratch / "recording"
    shutil.rmtree(recording, ignore_errors=True)
    (scratch / "cache").mkdir(parents=True, exist_ok=True)
    (scratch / "cache").chmod(0o777)
    subprocess.run([*ours, "simulate", recording, "--walks=2", "--crowd=2"], cwd=CHECKOUT, check=True)
    here = _events([*ours, *_REPLAY, str(recording)])
    inside = ["unshare", "--mount", "sh", "-c", _INSIDE, str(root), str(scratch)]
    return here, _events([*inside, *_REPLAY, "/mnt/recording"])


def differences(here: list[Event], there: list[Event]) -> dict[str, float]:
    """Events are paired in their order, within each tag's positions and each crossing's decisions."""
    streams: dict[tuple[Any, ...], tuple[list[Event], list[Event]]] = defaultdict(lambda: ([], []))
    for side, events in enumerate((here, there)):
        for event in events:
            names = ("tag",) if event["type"] == "position" else ("crossing", "what", "part", "on", "occupied", "ok")
            streams[event["type"], *map(event.get, names)][side].append(event)
    pairs = [pair for ours, theirs in streams.values() for pair in zip(ours, theirs, strict=False)]
    apart = sorted(math.dist((a["x"], a["y"]), (b["x"], b["y"])) for a, b in pairs if a["type"] == "position")
    return {
        "events": len(here),
        "identical": sum(a == b for a, b in pairs),
        "unpaired": len(here) + len(there) - 2 * len(pairs),
        "most_seconds_apart": round(max((abs(a["time"] - b["time"]) for a, b in pairs), default=0), 3),
        "median_metres_apart": round(apart[len(apart) // 2], 3) if apart else 0,
        "most_metres_apart": round(max(apart, default=0), 3),
    }


def _events(command: list[str]) -> list[Event]:
    done = subprocess.run(command, cwd=CHECKOUT, check=True, stdout=subprocess.PIPE)
    return [json.loads(line) for line in done.stdout.splitlines()]
