"""`crosswalk decode`."""

from pathlib import Path

import click

from edge.commands import options
from edge.commands.console import emit, progress


@click.command("decode")
@click.argument("file", type=options.PATH, metavar="FILE.sigmf-meta")
@click.option("--channel", type=click.IntRange(0, 279), default=0, show_default=True, help="Lo-rate channel, 868 MHz.")
def command(file: Path, channel: int) -> None:
    """Print the DASH7 frames in a SigMF recording."""
    from edge.core.hearing import hear
    from edge.files.sigmf import Sigmf
    from edge.readings import Packet

    array = Sigmf(file)
    array.check_hears(channel)
    with progress("decoding", array.instants) as advance:
        for reading in hear(array.stream(advance), channel):
            if isinstance(reading, Packet):
                emit({"time": reading.time, "frame": reading.frame.hex()})
