"""`crosswalk bearing`."""

import logging
from functools import lru_cache
from pathlib import Path

import click

from edge.commands import options
from edge.commands.console import emit, progress

log = logging.getLogger(__name__)


@click.command("bearing")
@click.argument("file", type=options.PATH, metavar="FILE.sigmf-meta")
@options.board
def command(file: Path, board_path: Path) -> None:
    """Print the strongest ray's bearing in each capture of a SigMF recording."""
    from edge.bearing.aperture import Aperture, offset_gains
    from edge.bearing.capture import common_signal
    from edge.files.profile import read_profile
    from edge.files.recording import check_board
    from edge.files.sigmf import Sigmf
    from edge.profiles.board import Board

    samples, board = Sigmf(file), read_profile(board_path, Board)
    array = check_board(samples, board, board_path)
    aperture = lru_cache(64)(lambda frequency: Aperture(array.elements, frequency))
    with progress("finding bearings", samples.instants) as advance:
        for number, capture in enumerate(samples.captures):
            common = common_signal(samples.blocks(capture, advance), samples.channels)
            if common.strangers:
                which = "channel" + "s" * (len(common.strangers) > 1) + " " + ", ".join(map(str, common.strangers))
                cause = f"{which} dead or out of step" if capture.count else "it holds no samples"
                log.warning("capture %d has no bearing: %s", number, cause)
                emit({"capture": number, "bearing": None, "spread": None, "rays": 0})
                continue
            rays = aperture(capture.frequency).rays(common.response / offset_gains(array), common.noise)
            bearing, spread = (round(degrees, 4) + 0.0 for degrees in rays.bearing())
            emit({"capture": number, "bearing": bearing, "spread": spread, "rays": len(rays.table)})
