"""An array behind a Heimdall server, such as a KrakenSDR."""

from edge.devices.heimdall.source import Heimdall

__all__ = ["Heimdall"]
