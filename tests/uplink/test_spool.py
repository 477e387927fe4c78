"""The outbox, the spool and the clerk, with the time given by hand."""

import errno
import os
import resource
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edge.profiles.site import Site
from edge.uplink import records
from edge.uplink.clerk import GRACE, RETRY, SYNC_EVERY, Clerk
from edge.uplink.outbox import MOST_PERISHABLE, STALE, Backlog, Perishables
from edge.uplink.spool import SEGMENT_BYTES, Spool, spool_folder
from edge.uplink.wire import Message

MESSAGES = [Message("crosswalk/s/health", b"%0100d" % i) for i in range(3000)]
RECORD = len(records.pack(MESSAGES[0]))


class Desk:
    def __init__(self, folder, size=1 << 20):
        self.backlog, self.now = Backlog(size), 0.0
        self.spool = Spool(folder, self.backlog)
        self.clerk = Clerk(self.spool, self.backlog)
        self.step()

    def step(self, messages=(), wait=0.0, connected=False):
        for message in messages:
            self.backlog.add(message)
        self.now += wait
        self.clerk.step(self.now, connected)

    @property
    def waiting(self):
        return [message for _, message in self.backlog.read(0, 10**6)]


def on_disk(folder):
    return [message for path in sorted(folder.iterdir()) for message in records.unpack(path.read_bytes())[0]]


@contextmanager
def disk_of(size):
    """The kernel cuts a write short and then fails, as on a full disk."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_the_format_on_disk_does_not_change():
    assert records.unpack(bytes.fromhex("c157 03000000 7178e815 610062")) == ([Message("a", b"b")], 0)


def test_a_cut_at_any_byte_keeps_all_before_it_and_all_written_after():
    data = b"".join(map(records.pack, MESSAGES[:3]))
    for cut in range(len(data)):
        assert records.unpack(data[:cut]) == (MESSAGES[: cut // RECORD], cut % RECORD > 0)
        assert records.unpack(data[:cut] + records.pack(MESSAGES[9]))[0] == [*MESSAGES[: cut // RECORD], MESSAGES[9]]


@settings(derandomize=True, deadline=None, database=None)
@given(st.integers(0, 7 * RECORD), st.binary(min_size=1, max_size=300) | st.just(bytes(300)))
def test_damage_costs_only_the_records_that_it_touches(place, damage):
    data = b"".join(map(records.pack, MESSAGES[:10]))
    broken = data[:place] + damage + data[place + len(damage) :]
    whole = [message for i, message in enumerate(MESSAGES[:10]) if broken.startswith(records.pack(message), i * RECORD)]
    assert records.unpack(broken)[0] == whole


def test_restarts_carry_on_in_order_and_in_the_same_file(tmp_path):
    for start in range(0, 30, 3):
        desk = Desk(tmp_path)
        assert desk.waiting == MESSAGES[:start]
        desk.step(MESSAGES[start : start + 3])
        desk.spool.close()
        (path,) = tmp_path.iterdir()
        with path.open("ab") as file:
            file.write(records.pack(MESSAGES[-1])[:50])
    assert desk.spool.damaged == 9


def test_a_prompt_broker_spares_the_disk_and_a_silent_one_does_not(tmp_path):
    desk = Desk(tmp_path)
    for place, message in enumerate(MESSAGES[:20]):
        desk.step([message], 0.3, connected=True)
        assert not list(tmp_path.iterdir())
        desk.backlog.release(place)
    desk.step(MESSAGES[20:22], connected=True)
    desk.step(wait=GRACE + 0.01, connected=True)
    assert on_disk(tmp_path) == MESSAGES[20:22]
    desk.backlog.release(21)
    desk.step(connected=True)
    assert not list(tmp_path.iterdir())


def test_syncs_are_batched(tmp_path, monkeypatch):
    desk, synced = Desk(tmp_path), []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_ino))
    for message in MESSAGES[:80]:
        desk.step([message], SYNC_EVERY / 40)
    file = next(tmp_path.iterdir()).stat().st_ino
    assert synced == [file, tmp_path.stat().st_ino, file]


def test_a_full_spool_drops_the_oldest_and_stays_in_bounds(tmp_path):
    desk = Desk(tmp_path, 100_000)
    for start in range(0, 3000, 50):
        desk.step(MESSAGES[start : start + 50])
        assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 100_000 + SEGMENT_BYTES + 50 * RECORD
    assert desk.backlog.dropped > 2000
    assert desk.waiting == MESSAGES[desk.backlog.dropped :] == on_disk(tmp_path)[-len(desk.waiting) :]
    assert "oldest events are dropped" in desk.clerk.fault
    desk.backlog.release(2999)
    assert not desk.clerk.fault


def test_a_full_disk_falls_back_to_memory_and_recovers(tmp_path):
    desk = Desk(tmp_path)
    desk.step(MESSAGES[:5])
    with disk_of(7 * RECORD + 9):
        desk.step(MESSAGES[5:20])
        desk.step(MESSAGES[20:25], RETRY)
    assert "in memory only" in desk.clerk.fault
    desk.step(wait=RETRY)
    assert not desk.clerk.fault
    assert on_disk(tmp_path) == desk.waiting == MESSAGES[:25]


def test_a_full_disk_shows_with_nothing_to_write(tmp_path):
    with disk_of(0):
        desk = Desk(tmp_path)
        desk.step(wait=RETRY)
    assert desk.clerk.fault


def test_after_a_failed_sync_everything_is_written_again(tmp_path, monkeypatch):
    def lose(_descriptor):
        next(tmp_path.iterdir()).write_bytes(b"")
        raise OSError(errno.EIO, "Input/output error")

    desk = Desk(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", lose)
        desk.step(MESSAGES[:5], SYNC_EVERY)
    assert "input/output error" in desk.clerk.fault
    desk.step(wait=RETRY)
    assert on_disk(tmp_path) == MESSAGES[:5]


def test_a_deleted_folder_is_made_again(tmp_path):
    desk = Desk(tmp_path / "spool")
    desk.step(MESSAGES[:5])
    shutil.rmtree(tmp_path / "spool")
    desk.step(MESSAGES[5:6])
    desk.step(wait=RETRY)
    assert not desk.clerk.fault
    assert on_disk(tmp_path / "spool") == MESSAGES[:6]


def test_two_processes_do_not_share_a_folder(tmp_path):
    first = Desk(tmp_path)
    first.step(MESSAGES[:2])
    second = Desk(tmp_path)
    second.step(MESSAGES[2:4])
    assert "in use by another process" in second.clerk.fault
    assert on_disk(tmp_path) == MESSAGES[:2]
    first.clerk.finish(0)
    second.step(wait=RETRY)
    assert sorted(second.waiting) == sorted(set(on_disk(tmp_path))) == MESSAGES[:4]


def test_another_version_is_left_alone(tmp_path, warnings):
    other = tmp_path / "000000000001.spool2"
    other.write_bytes(b"later")
    desk = Desk(tmp_path)
    desk.step(MESSAGES[:1])
    desk.backlog.release(0)
    desk.step()
    assert list(tmp_path.iterdir()) == [other]
    assert "another release" in warnings[0]


def test_perishables_are_bounded_in_age_and_number():
    queue, position = Perishables(), Message("crosswalk/s/n/position", b"")
    for _ in range(MOST_PERISHABLE + 5):
        queue.add(position, 0.0)
    assert queue.dropped == {"position": 5}
    queue.add(MESSAGES[0], 1.0)
    assert queue.take(10, STALE + 0.5) == MESSAGES[:1]
    assert queue.dropped == {"position": MOST_PERISHABLE + 5}


@pytest.mark.parametrize(
    ("environment", "uplink", "folder"),
    [
        ({"STATE_DIRECTORY": "/state"}, {"spool": "queue"}, "/base/queue"),
        ({"STATE_DIRECTORY": "/state:/other", "XDG_STATE_HOME": "/xdg"}, {}, "/state/spool-..%2Fa"),
        ({"XDG_STATE_HOME": "/xdg"}, {}, "/xdg/crosswalk/spool-..%2Fa"),
        ({"XDG_STATE_HOME": "relative"}, {}, "/home/u/.local/state/crosswalk/spool-..%2Fa"),
    ],
)
def test_where_the_spool_is(monkeypatch, environment, uplink, folder):
    for name, value in ({"HOME": "/home/u", "STATE_DIRECTORY": ""} | environment).items():
        monkeypatch.setenv(name, value)
    assert spool_folder(Site(name="../a", uplink=uplink), Path("/base")) == Path(folder)
