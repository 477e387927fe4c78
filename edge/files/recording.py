"""A recording: a folder of profiles and readings."""

import heapq
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from edge.core.hearing import hear
from edge.errors import InputError
from edge.files.profile import read_profile
from edge.files.sigmf import Progress, Sigmf
from edge.files.signals import read_signals
from edge.profiles.board import Array, Board
from edge.profiles.site import Site
from edge.readings import Reading, Signal

log = logging.getLogger(__name__)

BOARD, SITE, ARRAY, SIGNALS = "board.toml", "site.toml", "array.sigmf-meta", "signals.csv"
_NOT_READ = ("rssi.csv", "tracks.csv", "frames.csv")


@dataclass(frozen=True)
class Recording:
    board: Board
    site: Site
    array: Sigmf | None
    signals: list[Signal]

    def readings(self, progress: Progress = lambda instants: None) -> Iterator[Reading]:
        """In order of time. They end where the samples end: what came after, nobody saw."""
        if self.array is None:
            yield from self.signals
            return
        last = self.array.captures[-1] if self.array.captures else None
        end = (last.index + last.count) / self.array.rate if last else -1.0
        heard = hear(self.array.stream(progress), self.site.dash7.channel)
        yield from heapq.merge((s for s in self.signals if s.time <= end), heard, key=lambda reading: reading.time)


def open_recording(folder: Path) -> Recording:
    """Checks everything that can be checked before the first sample is read."""
    try:
        present = {path.name.lower(): path for path in sorted(folder.iterdir())}
    except OSError as error:
        raise InputError(f"{folder}: not a recording folder: {(error.strerror or '').lower()}") from None
    if not present.keys() & {BOARD, SITE, ARRAY, SIGNALS, "array.sigmf-data", *_NOT_READ}:
        raise InputError(f"{folder}: not a recording: it holds no {SITE}, {BOARD}, {ARRAY} or {SIGNALS}")
    board = read_profile(present[BOARD], Board) if BOARD in present else Board()
    site = read_profile(present[SITE], Site) if SITE in present else Site()
    array = None
    if ARRAY in present or "array.sigmf-data" in present:
        array = Sigmf(present.get(ARRAY, folder / ARRAY))
        for name in (BOARD, SITE):
            if name not in present:
                raise InputError(f"{folder / name}: no such file, and the array's samples need it")
        check_board(array, board, present[BOARD])
        check_site(site, present[SITE])
        array.check_hears(site.dash7.channel)
    signals = read_signals(present[SIGNALS], site) if SIGNALS in present else []
    for name in _NOT_READ:
        if name in present:
            log.warning("%s is ignored: this release reads only the array and the signals", present[name])
    if array is None:
        log.warning("%s has no %s, so nobody can be located", folder, ARRAY)
    return Recording(board, site, array, signals)


def check_board(array: Sigmf, board: Board, path: Path) -> Array:
    if board.array is None:
        raise InputError(f"{path}: no [array] table to say where the {array.channels} antennas of {array.path} are")
    if len(board.array.elements) != array.channels:
        count = len(board.array.elements)
        raise InputError(
            f"{path}: array.elements lists {count} antennas, but {array.path} has {array.channels} channels"
        )
    return board.array


def check_site(site: Site, path: Path) -> None:
    """What a site must say for an array to locate anyone."""
    if site.array is None:
        raise InputError(f"{path}: no [array] table to say where the array stands")
    if not site.crossings:
        raise InputError(f"{path}: no [[crossing]] table, so there is nothing to watch")
