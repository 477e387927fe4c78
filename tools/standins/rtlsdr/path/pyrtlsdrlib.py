"""pyrtlsdr asks a module of this name for its library first. With this folder on PYTHONPATH, it gets the stand-in."""

import os
from functools import partial
from pathlib import Path
from types import SimpleNamespace

from tools.standins.rtlsdr.library import Library
from tools.standins.rtlsdr.rig import VARIABLE


def load_librtlsdr() -> SimpleNamespace:
    """Like those of a `ctypes.CDLL`, the functions take the attributes `restype` and `argtypes`."""
    library = Library(Path(os.environ[VARIABLE]))
    return SimpleNamespace(**{f"rtlsdr_{name}": partial(library.call, name) for name in library.EXPORTS})
