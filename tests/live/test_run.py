"""`run` and `record`, as processes. `make drill-faults` goes further."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tools.standins.server import until

# Fills a pipe that nobody reads, or writes to one that is closed, through the printer that the unit uses.
UNREAD = """
import logging, sys
from edge.commands.console import log_to_stderr, show
from edge.events import Health
from edge.live.printer import Printer
log_to_stderr()
with Printer(show) as printer:
    for _ in range(10_000):
        printer.publish(Health(0.0, "array", False, "x" * 100))
    logging.getLogger("edge.tags").warning("from the core's thread")
sys.exit(0 if printer.dropped else 3)
"""


def test_blindness_recovery_and_a_recording_of_both(pole):
    server, _ = pole.heimdall(), pole.contacts()
    unit = pole.start(str(pole.folder / "kept"), command="record")
    pole.serves()
    pole.mark()
    server.aligned = False
    pole.health("array", False)
    pole.fails_safe()
    assert unit.find("occupancy")[-1]["occupied"]
    server.aligned = True
    pole.health("array", True)
    pole.serves()
    assert unit.stop() == 0
    assert (pole.asks("call"), pole.cabinet.outputs) == (False, (None, None))
    command = [sys.executable, "-m", "edge", "replay", "--raw-ids", str(pole.folder / "kept")]
    replayed = [json.loads(line) for line in subprocess.check_output(command).splitlines()]
    tags, heard = [event["tag"] for event in replayed if event["type"] == "position"], unit.find("position")
    assert tags[: len(heard)] == [position["tag"] for position in heard]


@pytest.mark.parametrize("closed", [False, True])
def test_output_that_nobody_reads_stops_nothing(closed):
    with subprocess.Popen([sys.executable, "-c", UNREAD], stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
        if closed:
            child.stdout.close()
        assert child.wait(120) == 0


def catches_sigterm(pid):
    status = dict(line.split(":\t") for line in Path(f"/proc/{pid}/status").read_text().splitlines() if ":\t" in line)
    return int(status["SigCgt"], 16) >> (signal.SIGTERM - 1) & 1


@pytest.mark.parametrize("stage", ["loading", "compiling", "without receivers"])
def test_sigterm_gives_status_0_at_any_stage(pole, stage):
    with pole.heimdall():
        pass
    if stage == "compiling":
        pole.environment["NUMBA_CACHE_DIR"] = str(pole.folder / "cache")
    unit = pole.start()
    until(lambda: catches_sigterm(unit.child.pid))
    if stage == "compiling":
        pole.until(lambda: any("compiling" in line for line in unit.messages), stage)
    elif stage == "without receivers":
        pole.health("array", False)
    assert unit.stop() == 0
    assert not list(pole.folder.glob("state/*/running"))
