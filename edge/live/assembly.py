"""Builds a unit from its profiles, and runs it until it is told to stop."""

import asyncio
import math
import os
import signal
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from edge.controller import open_link
from edge.core.core import Core
from edge.devices.modem import Modem
from edge.events import Event
from edge.files import ring
from edge.files.keys import as_recorded, open_gate
from edge.files.profile import read_profile
from edge.files.recorder import Recorder
from edge.files.recording import check_site
from edge.live.keeper import Keeper
from edge.live.printer import Printer
from edge.live.sources import choose_source
from edge.live.unit import Parts, Unit
from edge.live.warm import warm_up
from edge.profiles.board import Board
from edge.profiles.site import Site
from edge.uplink.live import Uplink
from fw_dash7.coding import carrier

_STOPS = (signal.SIGTERM, signal.SIGINT)


@dataclass(frozen=True)
class Keep:
    """What to record: into one folder, or into a ring of them if there is a size."""

    folder: Path
    whole: bool = False
    megabytes: float | None = None


def operate(
    site_path: Path,
    board_path: Path,
    show: Callable[[Event], None],
    *,
    mqtt: str | None = None,
    raw_ids: bool = False,
    keep: Keep | None = None,
    seconds: float | None = None,
) -> None:
    """Everything is checked, then compiled, and only then is a device opened."""
    for stop in _STOPS:  # nothing is open yet, and numba's compiler would swallow an exception
        signal.signal(stop, lambda *_: os._exit(0))
    site, board, base = read_profile(site_path, Site), read_profile(board_path, Board), site_path.parent
    check_site(site, site_path)
    gate, link, url = open_gate(site, base, live=True), open_link(site, base), mqtt or site.uplink.url
    uplink = Uplink(url, site, base) if url else None
    open_source = choose_source(board, board_path, site)
    keeper = None
    if keep:

        def begin(zero: float) -> Recorder:
            folder = ring.next_folder(keep.folder) if keep.megabytes else keep.folder
            return Recorder(folder, board, as_recorded(site, gate, zero))

        most = (keep.megabytes or math.inf) * 1e6 / ring.PARTS
        keeper = Keeper(begin, None if keep.whole else carrier(site.dash7.channel), most)
    warm_up()
    core, printer = Core(board, site, raw_ids=raw_ids, gate=gate), Printer(show)
    parts = Parts(site, core, open_source, printer, link, Modem(board.modem) if board.modem else None, uplink, keeper)
    with ExitStack() as stack:
        for part in (printer, keeper, uplink):
            if part:
                stack.enter_context(part)
        asyncio.run(_until_stopped(parts, seconds))


async def _until_stopped(parts: Parts, seconds: float | None) -> None:
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    for number in _STOPS:
        loop.add_signal_handler(number, stop.set)
    if seconds is not None:
        loop.call_later(seconds, stop.set)
    try:
        await Unit(parts).run(stop)
    finally:
        for number in _STOPS:  # a second signal must not cut the last writes short
            loop.remove_signal_handler(number)
            signal.signal(number, signal.SIG_IGN)
