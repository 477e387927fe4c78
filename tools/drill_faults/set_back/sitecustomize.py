"""On PYTHONPATH, sets Python's wall clock ten years back, in that process only, while a named file exists."""

import os
import time
from typing import Any

_FLAG, _YEARS = os.environ["DRILL_SET_BACK"], 10 * 365 * 86_400
_true_time, _true_gmtime = time.time, time.gmtime


def _time() -> float:
    return _true_time() - _YEARS * os.path.exists(_FLAG)


def _time_ns() -> int:
    return round(_time() * 1e9)


def _gmtime(seconds: Any = None, /) -> time.struct_time:
    return _true_gmtime(_time() if seconds is None else seconds)


time.time, time.time_ns, time.gmtime = _time, _time_ns, _gmtime
