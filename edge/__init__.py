"""Crosswalk: a roadside unit that sees who is still crossing and asks the traffic signal for time."""

__version__ = "0.1.0"
