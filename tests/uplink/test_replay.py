"""The publisher, the subscriber and `crosswalk watch`, through real brokers."""

import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from paho.mqtt import publish

from edge.errors import DeviceError, InputError
from edge.events import Health, Position, Request
from edge.profiles.site import Site
from edge.uplink import embedded
from edge.uplink.publisher import Publisher
from edge.uplink.subscriber import Subscriber
from edge.uplink.wire import encode
from tools.standins.server import until

NAME = "High St/Mill Rd #2"
EVENTS = [Position(i / 10, "0a1b2c3d", "north+", i / 7, 1.0, 2.0, 0.5, 0.3, 0.9, None) for i in range(300)]
EVENTS += [Request(31.0, "north+", "call", True), Health(32.0, "array", False, "gone")]
PRINTED = [event.as_dict() | {"site": NAME} for event in EVENTS]


def replay(url, events=EVENTS, name=NAME, patience=60, **login):
    with Publisher(url, Site(name=name, uplink=login), Path(), patience) as publisher:
        for event in events:
            publisher.publish(event)


@pytest.mark.parametrize("options", [{}, {"certificates": True}, {"tls": True, "password": "sésame 1"}])
def test_every_event_arrives_in_order(mosquitto, options):
    broker = mosquitto(**options)
    with Subscriber(broker.open_url) as events:
        replay(broker.url, **broker.login)
        assert events.take(len(EVENTS), 60) == PRINTED


def test_the_embedded_broker_carries_everything_and_says_nothing():
    pytest.importorskip("amqtt")
    script = """
from pathlib import Path
from edge.events import Occupancy
from edge.profiles.site import Site
from edge.uplink.embedded import embedded_broker
from edge.uplink.publisher import Publisher
from edge.uplink.subscriber import Subscriber
with embedded_broker() as url, Subscriber(url) as events:
    with Publisher(url, Site(name="a-b (c)/d"), Path()) as publisher:
        for i in range(300):
            publisher.publish(Occupancy(i, "north", True))
    print([event["time"] for event in events.take(300, 60)])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (done.stderr, done.returncode) == ("", 0)
    assert json.loads(done.stdout) == list(range(300))


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "amqtt", None)
    assert not embedded.available()
    with pytest.raises(DeviceError, match=r"crosswalk-edge\[broker\]"), embedded.embedded_broker():
        pass


def test_a_late_broker_is_waited_for(mosquitto, warnings):
    broker = mosquitto(start=False)
    with ThreadPoolExecutor() as pool:
        done = pool.submit(replay, broker.url)
        until(lambda: warnings)
        broker.start()
        done.result()
    assert len(warnings) == 1
    assert "waiting for it for up to 60 s" in warnings[0]


def test_what_a_dying_broker_swallowed_is_sent_again(mosquitto, warnings):
    broker = mosquitto()
    with Subscriber(broker.open_url) as events, Publisher(broker.url, Site(name=NAME), Path()) as publisher:
        broker.freeze()
        for event in EVENTS[:20]:
            publisher.publish(event)
        broker.stop()
        broker.start()
        until(lambda: replay(broker.url, EVENTS[:1], "ping") or events.take(1, 0.2))  # the subscriber is back
        for event in EVENTS[20:]:
            publisher.publish(event)
        last = until(lambda: [event for event in events.take(1, 1) if event["site"] == NAME])
        assert last + events.take(len(EVENTS) - 1, 60) == PRINTED
    assert sum("connecting again" in line for line in warnings) == 2


def test_it_gives_up_in_the_end(mosquitto):
    with pytest.raises(DeviceError, match=r"connection refused.*gave up after 0.3 s"):
        replay(mosquitto(start=False).url, patience=0.3)


def test_a_wrong_password_fails_at_once_and_is_not_shown(mosquitto, warnings):
    broker = mosquitto(password="right")
    with pytest.raises(DeviceError, match="check the username and password") as caught:
        replay(broker.url.replace("//", "//unit:hunter2@"))
    assert "hunter2" not in str(caught.value)
    assert not warnings


def test_a_login_meant_for_tls_is_not_sent_in_the_clear(mosquitto):
    broker = mosquitto(password="right")
    replay(broker.url, EVENTS[:1], **broker.login)
    with pytest.raises(DeviceError, match="refuses us"):
        replay(broker.url, ca="absent.pem", **broker.login)


@pytest.mark.parametrize(
    "url",
    [
        "",
        "127.0.0.1:1883",
        "http://u:hunter2@127.0.0.1",
        "mqtt://",
        "mqtt://u:hunter2",
        "mqtt://u:12/hunter2@127.0.0.1",
        "mqtt://u:[hunter2]@127.0.0.1",
        "mqtt://:hunter2@127.0.0.1",
        "mqtt://127.0.0.1:0",
        "mqtt://127.0.0.1:65536",
        "mqtt://a..b",
        "mqtt://a b",
        "mqtt://[::1",
    ],
)
def test_a_bad_url(url):
    with pytest.raises(InputError) as caught:
        Publisher(url, Site(), Path())
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize(
    ("login", "cause"),
    [
        ({"ca": "absent"}, "absent: no such file"),
        ({"ca": "text"}, "text: not a certificate"),
        ({"certificate": "text", "key": "text"}, "not a certificate and its key"),
        ({"username": "u", "password_file": "text"}, "text: must hold the secret alone"),
    ],
)
def test_a_bad_file(tmp_path, login, cause):
    (tmp_path / "text").write_text("two\nlines\n")
    with pytest.raises(InputError, match=cause):
        Publisher("mqtts://127.0.0.1", Site(uplink=login), tmp_path)


def test_watch_filters_and_outlives_a_malformed_message(mosquitto):
    broker = mosquitto(certificates=True)
    command = [sys.executable, "-m", "edge", "watch", broker.url, "--site", NAME, "--type", "request"]
    command += ["--type", "Health", *(f"--{key}={value}" for key, value in broker.login.items())]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as watch:
        try:
            assert "subscribed" in watch.stderr.readline()
            broken = encode(NAME, {"type": "health", "time": float("nan")})
            publish.single(broken.topic, broken.payload, 1, hostname="127.0.0.1", port=broker.open_port)
            replay(broker.open_url, name="elsewhere")
            replay(broker.open_url)
            assert [json.loads(watch.stdout.readline()) for _ in range(2)] == PRINTED[-2:]
        finally:
            watch.terminate()
        assert re.fullmatch(r"warning: .*/health: message skipped: .*not finite\n", watch.stderr.read())
        assert watch.wait() == 0


def test_the_subscriber_in_the_manual(mosquitto, tmp_path):
    page = (Path(__file__).parents[2] / "docs/mqtt.md").read_text(encoding="utf-8")
    script = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    assert len(script.splitlines()) <= 10
    broker, output = mosquitto(), tmp_path / "output"
    command = [sys.executable, "-c", script.replace("1883", str(broker.port))]
    with output.open("w") as file, subprocess.Popen(command, stdout=file) as subscriber:
        try:
            until(lambda: replay(broker.url, EVENTS[-3:], "s") or output.read_text().count("\n") >= 6)
        finally:
            subscriber.kill()
    assert "crosswalk/s/north%2B/position {'time': 29.9, 'tag': '0a1b2c3d', 'along': 42.7" in output.read_text()
    assert f"crosswalk/s/health {EVENTS[-1].as_dict()}" in output.read_text()
