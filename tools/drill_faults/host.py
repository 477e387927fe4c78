"""Faults of the computer itself: signals, its disk, its cache and its clock."""

import os
import signal
import time
from pathlib import Path

from tools.drill_faults.cabinet import Outputs
from tools.drill_faults.centre import kept, receives
from tools.drill_faults.disk import Disk, small_disk
from tools.drill_faults.links import one_cycle
from tools.drill_faults.pole import Pole
from tools.standins.broker import Mosquitto

_STOPPED_FOR = 3.0  # seconds; longer than the controller's deadline
_YEAR = 365 * 86_400


def terminated(pole: Pole) -> None:
    """SIGTERM while a call stands."""
    pole.heimdall()
    pole.ntcip()
    unit = pole.start()
    pole.serves()
    pole.check(unit.stop() == 0, "the status is 0")
    pole.check(not pole.asks("call"), "the call is withdrawn")
    pole.check(pole.cabinet.outputs == Outputs(False, False), "the controller holds no request of ours")
    unit = pole.start()
    pole.serves()
    pole.check(not unit.find("health", part="restart"), "the next start reports no unclean end")


def killed(pole: Pole) -> None:
    """`kill -9` while events are being spooled and a call stands."""
    pole.heimdall()
    pole.ntcip()
    (broker := pole.broker()).stop()
    first = pole.start()
    pole.health("broker", False)
    pole.serves()
    due = (events := kept(first))[: events.index(first.find("request", what="call")[0]) + 1]
    spool = pole.folder / "spool"
    pole.until(lambda: any(b"/request" in file.read_bytes() for file in spool.glob("*.spool*")), "the call is spooled")
    first.child.kill()
    first.wait()
    pole.street.leave()
    pole.check(pole.cabinet.outputs.call, "the dead unit's call still stands")
    second = pole.start()
    pole.health("restart", False)
    pole.health("restart", True)
    pole.expect(lambda: pole.cabinet.outputs == Outputs(False, False), "the next start clears it")
    receives(pole, broker, due + kept(second))
    pole.serves()


def stopped(pole: Pole) -> None:
    """SIGSTOP while an output is on."""
    pole.heimdall()
    wired, unit = pole.contacts(), pole.start()
    pole.serves()
    pole.mark()
    unit.child.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, unit.child.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
    beats = wired.beats
    time.sleep(_STOPPED_FOR)
    pole.check(wired.outputs.call, "the pin stays on, so only the timer outside can drop it")
    pole.check(wired.beats == beats > 0, "the heartbeat stops")
    unit.child.send_signal(signal.SIGCONT)
    pole.health("loop", False)
    pole.health("loop", True)
    pole.expect(lambda: wired.beats > beats + 2, "the heartbeat resumes")
    pole.serves()


def _on_small_disk(pole: Pole) -> tuple[Disk, Mosquitto]:
    disk = pole.enter_context(small_disk(pole.folder / "disk"))
    pole.heimdall()
    pole.contacts()
    broker = pole.broker()
    pole.site["uplink"]["spool"] = str(disk.path / "spool")
    return disk, broker


def _writing(pole: Pole, ok: bool) -> bool:
    """Whether the latest news of both the spool and the ring is this."""
    latest = {event["part"]: event["ok"] for event in pole.unit.find("health")}
    return latest.get("spool") == latest.get("recording") == ok


def full_disk(pole: Pole) -> None:
    """The disk of the spool and the ring fills up in mid-run, the broker dies, and later there is room again."""
    disk, broker = _on_small_disk(pole)
    unit = pole.start("--ring", str(disk.path / "ring"))
    pole.serves()
    disk.fill()
    broker.stop()
    lost = pole.health("broker", False)

    def both_fail() -> bool:
        disk.fill()  # the ring frees a little as it fails
        return _writing(pole, False)

    pole.expect(both_fail, "health: spool and recording fail")
    one_cycle(pole)
    disk.free()
    pole.expect(lambda: _writing(pole, True), "health: spool and recording recover")
    receives(pole, broker, (events := kept(unit))[events.index(lost) :])


def read_only_disk(pole: Pole) -> None:
    """The unit starts with no broker and a read-only disk, which later becomes writable."""
    disk, broker = _on_small_disk(pole)
    broker.stop()
    disk.remount("ro")
    unit = pole.start("--ring", str(disk.path / "ring"))
    pole.serves()
    pole.expect(lambda: _writing(pole, False), "health: spool and recording fail")
    disk.remount("rw")
    pole.expect(lambda: _writing(pole, True), "health: spool and recording recover")
    receives(pole, broker, kept(unit))


def emptied_cache(pole: Pole) -> None:
    """numba's cache is empty at start."""
    pole.environment["NUMBA_CACHE_DIR"] = str(pole.folder / "cache")
    pole.heimdall()
    wired, unit = pole.contacts(), pole.start()
    pole.until(lambda: any("compiling" in line for line in unit.messages), "the unit says that it compiles")
    pole.check(not wired.beats, "no heartbeat while it compiles")
    pole.health("kernels", False)
    pole.health("kernels", True)
    cached = set((pole.folder / "cache").rglob("*.nbc"))
    pole.serves()
    pole.check(cached == set((pole.folder / "cache").rglob("*.nbc")) != set(), "nothing compiles once devices are open")


def clock_set_back(pole: Pole) -> None:
    """The wall clock is set ten years back in mid-run, and later put right."""
    flag = pole.folder / "set-back"
    pole.add_environment({"PYTHONPATH": str(Path(__file__).with_name("set_back")), "DRILL_SET_BACK": str(flag)})
    pole.heimdall()
    pole.contacts()
    unit = pole.start()
    pole.serves()
    pole.mark()
    flag.touch()
    pole.health("clock", False)
    one_cycle(pole)
    pole.check(
        unit.events[-1]["time"] < time.time() - 9 * _YEAR, "events bear the wrong date, and nothing else is wrong"
    )
    flag.unlink()
    pole.health("clock", True)
    pole.serves()
    pole.check(abs(unit.events[-1]["time"] - time.time()) < 60, "events bear the right date again")
