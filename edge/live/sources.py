"""Chooses the array's source by the board's `array.source`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from edge.devices import paced
from edge.devices.source import ArraySource
from edge.errors import InputError
from edge.files.recording import check_board, open_recording
from edge.profiles.board import Board
from edge.profiles.site import Site
from edge.sim.junctions import Junction

_FORMS = '"rtlsdr", "heimdall://HOST:PORT", "recording:FOLDER" or "simulator"'


@contextmanager
def _blame(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def choose_source(board: Board, path: Path, site: Site) -> Callable[[], ArraySource]:
    """Checks what can be checked without a device, and returns the function that opens it."""
    if board.array is None or board.array.source is None:
        raise InputError(f"{path}: array.source is missing; it must be {_FORMS}")
    source = board.array.source.strip()
    kind, _, rest = source.partition(":")
    match kind.lower(), rest:
        case "rtlsdr", "":
            from edge.devices import rtlsdr
            from edge.devices.rtlsdr.settings import settings_for

            with _blame(path):
                settings_for(board, site.dash7.channel)
            rtlsdr.warm_up()
            return partial(rtlsdr.Dongles, board, site.dash7.channel)
        case "heimdall", _:
            from edge.devices.heimdall import Heimdall
            from edge.devices.heimdall.link import address_of

            with _blame(path):
                address_of(source)
            return partial(Heimdall, source, board, site.dash7.channel)
        case "simulator", "":
            return lambda: paced.Paced(paced.simulated(Junction(board, site)))
        case "recording", _ if rest:
            recording = open_recording(path.parent / rest)
            if not (array := recording.array) or not array.instants:
                raise InputError(f"{path}: array.source: {rest} holds no samples")
            check_board(array, board, path)
            array.check_hears(site.dash7.channel)
            ours = [(signal, site.crossing(signal.crossing)) for signal in recording.signals]
            signals = [replace(signal, crossing=crossing.name) for signal, crossing in ours if crossing]
            return lambda: paced.Paced(paced.recorded(array, signals))
    raise InputError(f"{path}: array.source is {source[:80]!r}; it must be {_FORMS}")
