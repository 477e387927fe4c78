import json
import math
from contextlib import suppress

import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edge.events import Health, Occupancy, Passage, Position, Request, SignalChange, Summary
from edge.uplink.wire import decode, encode

quick = settings(derandomize=True, deadline=None, max_examples=100, database=None)
names = st.text(st.characters(codec="utf-8") | st.sampled_from("/+#%$ "), min_size=1, max_size=20)
figures = st.floats(-1e4, 1e4)


def through(site, event):
    message = encode(site, event.as_dict())
    return decode(message.topic, message.payload), len(message.payload)


def test_the_published_bytes_do_not_change():
    position = Position(1.5, "0a1b2c3d", "A1/north", 1.0, 2.0, -2.0, 0.5, 0.25, 1.0, None)
    topic, payload, retain = encode("Große Straße #2", position.as_dict())
    assert topic == "crosswalk/Große Straße %232/A1%2Fnorth/position"
    assert payload == bytes.fromhex(
        "99 cb3ff8000000000000 a83061316232633364 ca3f800000 ca40000000 cac0000000 ca3f000000 ca3e800000 ca3f800000 c0"
    )
    assert not retain
    assert encode("s", Health(0.0, "array", True, "").as_dict()).topic == "crosswalk/s/health"


@quick
@given(names, names, st.floats(0, 4e9), st.lists(figures, min_size=6, max_size=6), st.none() | figures)
def test_a_position_comes_back_as_printed(site, crossing, time, values, eta):
    position = Position(time, "00112233445566aa", crossing, *values, eta)
    event, size = through(site, position)
    assert event == position.as_dict() | {"site": site}
    assert size <= 64


@pytest.mark.parametrize(("tag", "error"), [("0a1b2c3d", 0), ("00112233445566aa", 0.5)])
def test_a_national_grid(tag, error):
    event, size = through("s", Position(1.8e9, tag, "north", 1.0, 612345.67, 9876543.41, 1.0, 0.3, 0.9, 4.0))
    assert size <= 64
    assert abs(event["x"] - 612345.67) <= error
    assert abs(event["y"] - 9876543.41) <= error


@pytest.mark.parametrize(
    "event",
    [
        Occupancy(1.0, "position", True),
        Request(1.8e9 + 0.123, "north", "extend", False),
        Passage(3.0, "0a1b2c3d", "north", "lost", 1.234, 9.0, None, 0.0),
        SignalChange(4.0, "north", "walk"),
        Health(5.0, "array", False, "gone"),
        Summary(6.0, "1.0", 60.0, None, 3, {"blocks": 1}, 0.1, 41.0, ["array"]),
    ],
)
def test_other_events_are_the_printed_map(event):
    assert msgpack.unpackb(encode("s", event.as_dict()).payload) == event.as_dict()
    assert through("s", event)[0] == event.as_dict() | {"site": "s"}


def test_later_releases_may_add():
    assert decode("crosswalk/s/n/position", msgpack.packb([1.0, "t", *[2.0] * 7, "new"]))["eta"] == 2.0
    assert decode("crosswalk/s/new", msgpack.packb({"time": 1.0, "more": [1]}))["more"] == [1]


def test_a_payload_cannot_speak_for_another_site():
    assert decode("crosswalk/s/health", msgpack.packb({"time": 1.0, "site": "other"}))["site"] == "s"


@pytest.mark.parametrize(
    ("topic", "value"),
    [
        ("crosswalk/s", {"time": 1}),
        ("crosswalk/s/health", [1]),
        ("crosswalk/s/health", {"time": math.nan}),
        ("crosswalk/s/health", {"time": 1, "detail": b"\0"}),
        ("crosswalk/s/health", {"time": 1, 2: 3}),
        ("crosswalk/s/position", [1.0, "t", *[2.0] * 7]),
        ("crosswalk/s/n/position", [1.0, "t", 2.0]),
        ("crosswalk/s/n/position", [1.0, "t", *["2"] * 7]),
        ("crosswalk/s/n/position", [1.0, "t", *[math.inf] * 7]),
    ],
)
def test_malformed_messages(topic, value):
    with pytest.raises(ValueError, match="not "):
        decode(topic, msgpack.packb(value))


@quick
@given(st.integers(0, 60), st.binary(max_size=4))
def test_damage_gives_a_value_error_or_printable_json(place, damage):
    for event in (Position(1.0, "t", "n", *[1.0] * 7), Health(1.0, "array", False, "gone")):
        topic, payload, _ = encode("s", event.as_dict())
        decoded = {"site": "s"}
        with suppress(ValueError):
            decoded = decode(topic, payload[:place] + damage + payload[place + len(damage) :])
        assert json.loads(json.dumps(decoded, allow_nan=False))["site"] == "s"
