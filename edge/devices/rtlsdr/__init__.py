"""An array of RTL-SDR dongles on one clock."""

from edge.devices.rtlsdr.correction import warm_up
from edge.devices.rtlsdr.dongles import Dongles

__all__ = ["Dongles", "warm_up"]
