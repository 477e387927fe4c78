"""Runs the drill, and ends on a line of figures."""

import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from edge.commands.console import say
from tools.drill_update.kills import kill_at_every_step
from tools.drill_update.story import tell
from tools.release import signing

# What changes, which program is killed, and whether the power goes with it.
_KILLS = [
    *((change, stage, True) for change in ("release", "site", "rollback") for stage in ("command", "trial")),
    ("bad", "trial", True),
    ("release", "command", False),
    ("release", "trial", False),
    ("bad", "trial", False),
]


def main() -> None:
    began = time.monotonic()
    ended: Counter[str] = Counter()
    with tempfile.TemporaryDirectory(prefix="drill-update-") as name, ThreadPoolExecutor(4) as pool:
        folder = Path(name)
        signing.create_keys(keys := folder / "keys")
        story = tell(folder, keys, say)
        runs = [pool.submit(kill_at_every_step, folder / str(n), keys, *kill) for n, kill in enumerate(_KILLS)]
        for (change, stage, power), run in zip(_KILLS, runs, strict=True):
            where = f"{change}, {'power cut' if power else 'kill'} at each step of the {stage}"
            if error := run.exception():
                ended["failed"] += 1
                say(f"FAILED: {where}: {error!r}")
            else:
                ended += (counts := run.result())
                say(f"{where}: {counts['old']} ended on the old, {counts['new']} on the new")
    print(
        f"{story['kept']:.0f} kept, {story['undone']:.0f} bad ones undone, {story['refused']:.0f} refused; "
        f"unwatched for {story['longest gap']:.1f} s at most in a switch; {ended['old'] + ended['new']} kills: "
        f"{ended['old']} old, {ended['new']} new, {ended['failed']} series failed; {time.monotonic() - began:.0f} s"
    )
    sys.exit(bool(ended["failed"]))


if __name__ == "__main__":
    main()
