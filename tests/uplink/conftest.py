import logging
from contextlib import ExitStack

import pytest

from tools.standins.broker import Mosquitto
from tools.standins.server import need


@pytest.fixture
def mosquitto(tmp_path):
    """Makes a broker, started unless told otherwise."""
    need("mosquitto")
    with ExitStack() as stack:

        def make(start=True, **options):
            if options.get("tls") or options.get("certificates"):
                need("openssl")
            broker = Mosquitto(tmp_path / "broker", **options)
            stack.callback(broker.stop)
            if start:
                broker.start()
            return broker

        yield make


@pytest.fixture
def warnings():
    """The uplink's warnings, however an earlier test left the package's logger."""
    lines, handler = [], logging.Handler(logging.WARNING)
    handler.emit = lambda record: lines.append(record.getMessage())
    logging.getLogger("edge.uplink").addHandler(handler)
    yield lines
    logging.getLogger("edge.uplink").removeHandler(handler)
