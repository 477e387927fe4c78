"""A release's `run` that starts at once: the real supervisor, on a street that a file describes."""

import json
import os
import sys
import time
from pathlib import Path

from edge.devices.supervisor import Supervisor


def pretend(habit: str) -> None:
    street, supervisor = Path(os.environ["CROSSWALK_ROOT"], "street.json"), Supervisor()
    supervisor.ready()
    while True:
        seen = json.loads(street.read_text())
        supervisor.beat(seen["faults"] + ["array"] * (habit == "blind"), seen["busy"])
        if habit == "crashes":
            sys.exit(1)
        time.sleep(3600 if habit == "hangs" else 0.05)


if __name__ == "__main__":
    pretend(sys.argv[1])
