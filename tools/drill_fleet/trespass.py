"""One unit's certificate, tried on another unit's topic."""

import time
from contextlib import suppress
from pathlib import Path

from edge.errors import DeviceError
from edge.events import Health
from edge.profiles.uplink import Uplink
from edge.uplink.broker import Broker
from edge.uplink.connection import Connection
from edge.uplink.wire import encode


def report_fault(url: str, login: dict[str, str], site: str, part: str) -> None:
    """A well-formed event, so only the broker can keep it from the centre. It may acknowledge one that it denies."""
    event = Health(time.time(), part, False, "").as_dict() | {"run": part, "seq": 1, "uptime": 1.0}
    with Connection(Broker(url, Uplink.model_validate(login), Path())) as connection, suppress(DeviceError):
        connection.deliver(encode(site, event))
