from contextlib import ExitStack
from pathlib import Path

import pytest

from edge.profiles.uplink import Uplink
from edge.uplink.broker import Broker
from edge.uplink.connection import Connection
from tools.drill_fleet.authority import Authority
from tools.drill_fleet.servers import Centre, ShippedBroker
from tools.standins.server import need, until


class Town:
    """The shipped broker, and whatever a test joins to it."""

    def __init__(self, folder, stack):
        self.folder, self.stack, self.authority = folder, stack, Authority(folder / "keys")
        self.broker = stack.enter_context(ShippedBroker(folder / "broker", self.authority))

    def centre(self, number=1, **options):
        login = self.authority.login(f"crosswalk-centre-{number}")
        return self.stack.enter_context(Centre(self.folder / f"centre{number}", self.broker.url, login | options))

    def connect(self, who, broker=None, **options):
        return Connection(Broker((broker or self.broker).url, Uplink(**self.authority.login(who)), Path()), **options)

    def send(self, messages, name="crosswalk-district-1", broker=None):
        """By default as a bridge, which may speak for any site."""
        with self.connect(name, broker) as connection:
            for message in messages:
                ticket = connection.send(message)
                while not connection.room:
                    connection.poll(0.1)
            until(lambda: connection.poll(0.01) or connection.delivered(ticket))
            connection.leave()


@pytest.fixture
def town(tmp_path):
    need("mosquitto")
    with ExitStack() as stack:
        yield Town(tmp_path, stack)
