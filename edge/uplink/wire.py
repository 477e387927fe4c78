"""Topics and payloads. They are a public interface: docs/mqtt.md says what may change and what may not."""

import json
import re
import struct
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

import msgpack

from edge.events import Event, Help, Track

ROOT = "crosswalk"
POSITION_BYTES = 64
MOST_BYTES = 1 << 20
FIGURES = ("along", "x", "y", "speed", "spread", "confidence", "eta")  # a position is time, tag, then these

_RESERVED = re.compile(r"[%/+#\x00-\x1f\x7f-\x9f]")


class Message(NamedTuple):
    topic: str
    payload: bytes
    retain: bool = False


def traces_walker(event: Event) -> bool:
    """Such events stay off MQTT unless the site asks for tracks. The lights follow a walker step by step."""
    return isinstance(event, Track) or (isinstance(event, Help) and event.what == "lights")


def level(name: str) -> str:
    """A name as one level of a topic: only what MQTT would take for syntax is percent-encoded."""
    return _RESERVED.sub(lambda found: quote(found[0], safe=""), name)


def filters(site: str | None, types: Iterable[str]) -> list[str]:
    """What to subscribe to for one site or all, and for some types or all."""
    start = f"{ROOT}/{'+' if site is None else level(site)}"
    chosen = [f"{start}/{crossing}{level(kind)}" for kind in sorted(set(types)) for crossing in ("", "+/")]
    return chosen or [f"{start}/#"]


def encode(site: str, event: Mapping[str, Any], retain: bool = False) -> Message:
    """`event` is as it is printed."""
    names = (ROOT, site, event.get("crossing"), event["type"])
    payload = _pack_position(event) if event["type"] == "position" else msgpack.packb(event)
    return Message("/".join(level(name) for name in names if name is not None), payload, retain)


def decode(topic: str, payload: bytes) -> dict[str, Any]:
    """The event as it was printed, plus `site`. Raises ValueError for anything else."""
    names = [unquote(name) for name in topic.split("/")]
    if names[0] != ROOT or len(names) not in (3, 4):
        raise ValueError("not the topic of an event")
    if len(payload) > MOST_BYTES:
        raise ValueError(f"over {MOST_BYTES} bytes")
    try:
        value = msgpack.unpackb(payload)
    except (ValueError, TypeError, msgpack.UnpackException):
        raise ValueError("not one msgpack value") from None
    place = {"crossing": names[2]} if len(names) == 4 else {}
    fields = _unpack_position(value, place) if names[-1] == "position" else value
    if not isinstance(fields, dict) or "time" not in fields:
        raise ValueError("not a map with a time")
    try:
        json.dumps(fields, allow_nan=False)
    except (ValueError, TypeError, RecursionError):
        raise ValueError("holds binary data or a number that is not finite") from None
    # The topic has the last word, since it is what a broker's access rules vouch for.
    named = {"type": names[-1], "site": names[1]}
    return named | fields | place | named


def _pack_position(position: Mapping[str, Any]) -> bytes:
    single, double = msgpack.Packer(use_single_float=True), msgpack.Packer()
    head = double.pack_array_header(2 + len(FIGURES)) + double.pack(position["time"]) + double.pack(position["tag"])
    figures = [position[name] for name in FIGURES]
    # Beyond 131 km, as on a national grid, a float32 no longer holds centimetres.
    exact: bytes = head + b"".join((single if _fits(figure) else double).pack(figure) for figure in figures)
    return exact if len(exact) <= POSITION_BYTES else head + b"".join(map(single.pack, figures))


def _fits(figure: float | None) -> bool:
    return figure is None or bool(round(struct.unpack("f", struct.pack("f", figure))[0], 2) == figure)


def _unpack_position(value: Any, place: dict[str, str]) -> dict[str, Any]:
    if not place or not isinstance(value, list) or len(value) < 2 + len(FIGURES):
        raise ValueError("not a position")
    time, tag, *figures = value[: 2 + len(FIGURES)]
    numbers = [time, *figures] if figures[-1] is not None else [time, *figures[:-1]]
    if not isinstance(tag, str) or any(type(number) not in (int, float) for number in numbers):
        raise ValueError("not a position")
    rounded = [None if figure is None else round(figure, 2) for figure in figures]
    return {"time": time, "tag": tag} | place | dict(zip(FIGURES, rounded, strict=True))
