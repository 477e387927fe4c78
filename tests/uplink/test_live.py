"""The live uplink against real Mosquitto."""

import os
import subprocess
import sys
import threading
import time
import weakref

import pytest

from edge.errors import DeviceError, InputError
from edge.events import Association, Health, Help, Occupancy, Position, Request, SignalChange, Summary, Track
from edge.files.profile import read_profile
from edge.profiles.site import Site
from edge.uplink import connection, outbox, records
from edge.uplink.broker import Broker
from edge.uplink.live import Uplink, probe
from edge.uplink.publisher import Publisher
from edge.uplink.status import Status
from edge.uplink.subscriber import Subscriber
from edge.uplink.wire import Message
from tools.standins.server import until

POSITION = Position(1.0, "0a1b2c3d", "north", 1.0, 1.0, 2.0, 0.5, 0.3, 0.9, None)
SUMMARY = Summary(6.0, "1.0", 60.0, None, 3, {}, 0.1, None, [])


def site(**uplink):
    crossing = {"name": "north", "kerbs": [[0, 0], [9, 0]]}
    return Site(name="unit", crossing=[crossing], uplink={"spool": "spool"} | uplink)


def requests(uplink, times):
    for moment in times:
        uplink.publish(Request(float(moment), "north", "call", True))


def news(uplink, part, ok):
    return until(lambda: [found for found in uplink.conditions() if (found.part, found.ok) == (part, ok)])[0]


def status(url, wanted):
    """The retained status, once it is as wanted."""

    def retained():
        with Subscriber(url, types=["status"]) as late:
            return [event for event in late.take(1, 0.5) if wanted(event)]

    return until(retained)[0]


def spooled(base):
    return [message for path in (base / "spool").glob("*.spool1") for message in records.unpack(path.read_bytes())[0]]


@pytest.fixture
def patient(monkeypatch):
    """On a busy machine, nothing goes stale and exit does not hurry."""
    monkeypatch.setattr(outbox, "STALE", 60.0)
    for name in ("courier.FAREWELL", "live.FAREWELL", "live._LAST_WRITE"):
        monkeypatch.setattr(f"edge.uplink.{name}", 30.0)


@pytest.mark.usefixtures("patient")
def test_a_late_subscriber_learns_the_state_and_a_stopped_unit_leaves_none(mosquitto, tmp_path):
    broker = mosquitto(certificates=True, access="pattern readwrite crosswalk/%u/#")
    with Uplink(broker.url, site(**broker.login), tmp_path) as uplink:
        for event in (SUMMARY, SignalChange(1.0, "north", "clear"), Occupancy(2.0, "north", True)):
            uplink.publish(event)
        uplink.publish(Request(3.0, "north", "extend", True))
        found = status(broker.open_url, lambda event: event["crossings"]["north"]["extend"])
        asked = {"call": False, "longer": False, "extend": True}
        assert found["crossings"] == {"north": {"signal": "clear", "occupied": True} | asked}
        assert found["plan"] == {"crossing": [{"name": "north", "kerbs": [[0, 0], [9, 0]], "width": 4}], "array": None}
        uplink.publish(Request(4.0, "north", "longer", True))
        uplink.publish(Health(5.0, "array", False, "gone"))
        found = status(broker.open_url, lambda event: event["faults"])
        assert (found["faults"], found["crossings"]["north"]["longer"]) == ({"array": "gone"}, True)
    with Subscriber(broker.open_url) as late:
        retained = {event["type"]: event for event in late.take(2, 60)}
    assert retained["summary"] == SUMMARY.as_dict() | {"site": "unit"}
    assert (retained["status"]["online"], "crossings" in retained["status"]) == (False, False)
    assert retained["status"]["time"]


def test_an_outage_keeps_requests_in_order_and_drops_positions(mosquitto, tmp_path, monkeypatch):
    broker = mosquitto(password="right")
    monkeypatch.setattr(outbox, "STALE", 0.05)
    with Uplink(broker.url, site(**broker.login), tmp_path) as uplink:
        news(uplink, "broker", True)
        (broker.folder / "password").write_text("wrong")  # holds the unit back until the subscriber is there
        broker.freeze()
        requests(uplink, range(10))
        until(lambda: len(spooled(tmp_path)) == 10)
        broker.stop()
        news(uplink, "broker", False)
        monkeypatch.setattr(time, "time", lambda: 1e9)
        requests(uplink, range(10, 500))
        uplink.publish(POSITION)
        until(lambda: uplink.dropped["uplink_position"] == 1)
        broker.start()
        with Subscriber(broker.open_url, types=["request", "position"]) as events:
            (broker.folder / "password").write_text("right")
            assert [(event["time"], event["seq"]) for event in events.take(500, 60)] == [(i, i + 1) for i in range(500)]
        assert [condition.ok for condition in uplink.conditions()] == [True]
        until(lambda: not list((tmp_path / "spool").iterdir()))


@pytest.mark.usefixtures("patient")
@pytest.mark.parametrize("tracks", [False, True])
@pytest.mark.parametrize("sender", [Uplink, Publisher])
def test_what_traces_a_walker_is_published_only_if_the_site_asks(mosquitto, tmp_path, sender, tracks):
    traces = [Track(1.0, "7", "pedestrian", 1.0, 2.0), Help(2.0, "north", None, "lights", "follow", lit=(1.0,))]
    others = [Association(3.0, "0a1b2c3d", "7"), Help(4.0, "north", "first", "sound", "walk")]
    broker, due = mosquitto(), traces * tracks + others
    watcher = Subscriber(broker.open_url, types=["track", "help", "association"])
    with watcher as events, sender(broker.url, site(tracks=tracks), tmp_path) as uplink:
        for event in traces + others:
            uplink.publish(event)
        arrived = events.take(len(due), 60)
    assert [event["time"] for event in arrived] == [event.time for event in due]


def test_what_a_crashed_broker_had_acknowledged_is_sent_again(mosquitto, tmp_path):
    broker = mosquitto(password="right")
    with Uplink(broker.url, site(**broker.login), tmp_path) as uplink:
        uplink.publish(SignalChange(1.0, "north", "walk"))
        until(lambda: uplink._backlog.first)
        (broker.folder / "password").write_text("wrong")  # holds the unit back until the subscriber is there
        broker.stop()
        broker.start()
        with Subscriber(broker.open_url, types=["signal"]) as events:
            (broker.folder / "password").write_text("right")
            assert [event["seq"] for event in events.take(1, 60)] == [1]


def test_only_the_last_minute_before_a_failure_is_sent_again():
    recent, old, new = outbox.Recent(), Message("old", b""), Message("new", b"")
    recent.add(old, 0)
    recent.add(new, 50)
    recent.lost(100)
    assert recent.again(5000) == [new]
    recent.lost(5001)
    assert recent.again(5002) == [new]
    recent.lost(6000)
    assert recent.again(6001) == []


def test_uptime_ignores_a_jump_of_the_wall_clock(monkeypatch):
    clocks = {"monotonic": 100.0, "wall_clock": 5.0}
    for name in clocks:
        monkeypatch.setattr(f"edge.uplink.status.{name}", lambda name=name: clocks[name])
    state = Status(site(), "run")
    clocks |= {"monotonic": 130.0, "wall_clock": 1.8e9}
    assert state.uptime(1.8e9 - 0.5) == 29.5


def test_a_broker_that_goes_silent_is_a_fault(mosquitto, tmp_path, monkeypatch):
    broker = mosquitto()
    with Uplink(broker.url, site(), tmp_path) as uplink:
        news(uplink, "broker", True)
        broker.freeze()
        with monkeypatch.context() as patch:
            patch.setattr(connection, "ANSWER", 0.2)
            requests(uplink, range(1))
            assert "no acknowledgement" in news(uplink, "broker", False).detail
        broker.thaw()
        news(uplink, "broker", True)


UNIT = """
import sys, time
from pathlib import Path
from edge.events import Request
from edge.profiles.site import Site
from edge.uplink.live import Uplink
with Uplink(sys.argv[1], Site(name="unit", uplink={"spool": "spool"}), Path(sys.argv[2])) as uplink:
    for i in range(60_000):
        uplink.publish(Request(float(i), "north", "call", True))
        time.sleep(0.002)
"""


def killed(url, base, ready):
    with subprocess.Popen([sys.executable, "-c", UNIT, url, base]) as unit:
        try:
            until(ready)
        finally:
            unit.kill()


def test_the_spool_survives_kill_9_and_numbers_never_repeat(mosquitto, tmp_path):
    broker = mosquitto(start=False)
    killed(broker.url, tmp_path, lambda: len(spooled(tmp_path)) > 50)
    kept = len(spooled(tmp_path))
    broker.start()
    with Subscriber(broker.open_url, types=["request"]) as events, Uplink(broker.url, site(), tmp_path) as uplink:
        requests(uplink, [-1])
        *before, after = events.take(kept + 1, 60)
    assert [event["seq"] for event in before] == list(range(1, kept + 1))
    assert (after["time"], after["seq"]) == (-1, 1)
    assert {event["run"] for event in before} == {before[0]["run"]} != {after["run"]}


def test_the_will_announces_a_dead_unit(mosquitto, tmp_path):
    broker = mosquitto()
    killed(broker.url, tmp_path, lambda: status(broker.open_url, lambda event: event["online"]))
    assert status(broker.open_url, lambda event: not event["online"])["time"] is None


@pytest.mark.usefixtures("patient")
def test_exit_writes_what_waits_and_leaves_no_thread_or_descriptor(mosquitto, tmp_path):
    broker = mosquitto(start=False)
    threads, descriptors = set(threading.enumerate()), set(os.listdir("/dev/fd"))
    with Uplink(broker.url, site(), tmp_path) as uplink:
        assert "connection refused" in news(uplink, "broker", False).detail
        requests(uplink, range(3))
    assert len(spooled(tmp_path)) == 3
    assert set(threading.enumerate()) <= threads
    assert len(os.listdir("/dev/fd")) <= len(descriptors)


def test_a_closed_connection_is_freed_at_once(mosquitto, tmp_path):
    broker = mosquitto(tls=True)
    with connection.Connection(Broker(broker.url, site(**broker.login).uplink, tmp_path)) as link:
        held = weakref.ref(link)
    del link
    assert held() is None


def test_a_disk_that_hangs_stops_neither_events_nor_exit(mosquitto, tmp_path, monkeypatch):
    broker, hung, freed = mosquitto(), threading.Event(), threading.Event()
    with Subscriber(broker.open_url, types=["request"]) as events, Uplink(broker.url, site(), tmp_path) as uplink:
        monkeypatch.setattr("edge.uplink.spool.Spool.store", lambda *_: hung.set() or freed.wait())
        assert hung.wait(60)
        requests(uplink, range(100))
        assert len(events.take(100, 60)) == 100
    freed.set()


def test_an_unusable_folder_is_a_condition_that_clears(mosquitto, tmp_path):
    broker = mosquitto(start=False)
    (tmp_path / "spool").touch()
    with Uplink(broker.url, site(), tmp_path) as uplink:
        requests(uplink, range(3))
        assert "in memory only" in news(uplink, "spool", False).detail
        (tmp_path / "spool").unlink()
        news(uplink, "spool", True)
        assert len(spooled(tmp_path)) == 3


def test_the_probe_says_what_it_found(mosquitto, tmp_path, monkeypatch):
    broker = mosquitto(certificates=True, access="pattern readwrite crosswalk/%u/#\npattern write crosswalk/b/#")
    with monkeypatch.context() as patch:
        patch.setattr("edge.uplink.probe._ECHO", 60)
        assert "message came back" in probe(broker.url, site(**broker.login), tmp_path)
    monkeypatch.setattr("edge.uplink.probe._ECHO", 0.2)
    assert "access rules" in probe(broker.url, Site(name="b", uplink=site(**broker.login).uplink), tmp_path)
    try:  # Mosquitto's builds differ: some hang up on a denied message, and some acknowledge it
        denied = probe(broker.url, Site(name="c", uplink=site(**broker.login).uplink), tmp_path)
    except DeviceError as error:
        denied = str(error)
    assert "access rules" in denied
    assert not (tmp_path / "spool").exists()
    (tmp_path / "file").touch()
    for url, uplink, advice in [
        (broker.url, {"ca": broker.login["ca"]}, "client certificate"),
        (broker.url, {}, "not trusted.*check the ca"),
        (broker.url.replace("mqtts", "mqtt"), {}, "may want TLS"),
        (broker.open_url.replace("mqtt", "mqtts"), {}, "check that this port speaks TLS"),
        (broker.open_url, {"spool": "file/spool"}, "writable folder"),
    ]:
        with pytest.raises(DeviceError, match=advice):
            probe(url, site(**uplink), tmp_path)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ('url = "mqtt://u:hunter2@127.0.0.1"', "must not hold a password"),
        ('password = "hunter2"', "did you mean 'password_file'"),
        ('url = "mqtt://127.0.0.1"\nca = "ca.pem"', "must start with mqtts://"),
        ('key = "unit.key"', "needs its certificate"),
        ("spool_megabytes = 0", "spool_megabytes: must be greater"),
    ],
)
def test_a_bad_table(tmp_path, lines, cause):
    (tmp_path / "site.toml").write_text(f"[uplink]\n{lines}")
    with pytest.raises(InputError, match=cause) as caught:
        read_profile(tmp_path / "site.toml", Site)
    assert "hunter2" not in str(caught.value).removeprefix(str(tmp_path))
