"""`crosswalk replay`."""

from contextlib import ExitStack
from pathlib import Path

import click

from edge.commands import options
from edge.commands.console import progress, show


@click.command("replay")
@click.argument("folder", type=options.PATH)
@options.mqtt
@options.raw_ids
def command(folder: Path, mqtt: str | None, raw_ids: bool) -> None:
    """Print the events of a recording."""
    from edge.core.core import Core
    from edge.files.keys import open_gate
    from edge.files.recording import open_recording

    recording = open_recording(folder)
    core = Core(recording.board, recording.site, raw_ids=raw_ids, gate=open_gate(recording.site, folder, live=False))
    with ExitStack() as stack:
        outputs = [show]
        if mqtt:
            from edge.uplink.publisher import Publisher

            outputs.append(stack.enter_context(Publisher(mqtt, recording.site, folder)).publish)
        advance = stack.enter_context(progress("replaying", recording.array.instants if recording.array else 0))
        for reading in recording.readings(advance):
            for event in core.feed(reading):
                for output in outputs:
                    output(event)
