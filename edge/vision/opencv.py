"""Loads OpenCV when it is first needed, so that a unit without cameras runs without it."""

from functools import cache
from importlib import import_module
from typing import Any

from edge.errors import DeviceError


@cache
def opencv() -> Any:
    cv2 = from_extra("cv2")
    getattr(cv2.utils, "logging", cv2).setLogLevel(0)  # each failure is reported by us, in one line
    return cv2


def from_extra(module: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise DeviceError("cameras need the extra `vision`: pip install 'crosswalk-edge[vision]'") from None
