"""Whether anything leaks."""

import json
import os
import subprocess
import sys
import threading

import tomlkit

from edge.files.profile import profile_text
from tools.drill_faults.day import RING_MEGABYTES
from tools.drill_faults.pole import Pole
from tools.drill_faults.traffic import HOURS, JUNCTION

_MORNING, _EVENING = slice(6, 12), slice(18, 24)  # before these, caches and the ring are still filling
_MOST_MEGABYTES = 4.0
_MOST_OBJECTS = 1.0  # for each person: any record of them that is kept takes more
_PATIENCE = 1200.0  # seconds


def day(pole: Pole) -> None:
    """A day of traffic, sped up. The broker dies every six hours, and the receivers every two."""
    pole.site = tomlkit.loads(profile_text(JUNCTION.site)).unwrap()
    broker, header = pole.broker(), pole.contacts().header
    names = [crossing.name for crossing in JUNCTION.site.crossings]
    wired = [{"name": name, "call": {"pin": 4 + n}, "extend": {"pin": 14 + n}} for n, name in enumerate(names)]
    pole.site["controller"] = {"contacts": {"heartbeat": 22, "crossing": wired}}
    pole.site["uplink"]["summary_every"] = 1
    pole.profiles()
    hours, command = [], [sys.executable, "-m", "tools.drill_faults.day", str(pole.folder)]
    environment = os.environ | pole.environment | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE) as unit:
        assert unit.stdout
        (timer := threading.Timer(_PATIENCE, unit.kill)).start()
        pole.callback(timer.cancel)
        for line in unit.stdout:
            hours.append(json.loads(line))
            if len(hours) % 6 == 1:
                broker.stop()
            elif len(hours) % 6 == 2:
                broker.start()
    pole.check(unit.returncode == 0 and len(hours) == HOURS, f"it lives through {len(hours)} hours")
    last, switched = hours[-1], sum(len(header.changes(4 + n)) for n in range(len(names)))
    work = f"{last['people']} people, {last['position']} positions, {last['passage']} passages"
    pole.check(min(last["passage"], switched) > last["people"] / 2, f"{work}; {switched} changes of the call pins")
    people = hours[_EVENING][0]["people"] - hours[_MORNING][0]["people"]
    limits = {"megabytes": _MOST_MEGABYTES, "objects": _MOST_OBJECTS * people, "threads": 0, "descriptors": 0}
    for name, most in limits.items():
        # What leaks raises the least value; the rest moves with what is queued or connected at that moment.
        early, late = (min(hour[name] for hour in hours[part]) for part in (_MORNING, _EVENING))
        pole.check(late - early <= most, f"{name}: {early:.0f} in the morning, {late:.0f} in the evening")
    kept = sum(path.stat().st_size for path in (pole.folder / "ring").glob("*/*")) / 1e6
    pole.check(RING_MEGABYTES / 2 < kept < RING_MEGABYTES + 1, f"the ring of {RING_MEGABYTES} MB holds {kept:.1f} MB")
