"""`crosswalk doctor`."""

import sys
from pathlib import Path

import click

from edge.commands import options
from edge.commands.console import emit, say


@click.command("doctor")
@options.site
@options.board
@click.option("--mqtt", metavar="URL", help="Try this broker, not the site's.")
@click.option("--listen", type=click.IntRange(1, 600), default=5, show_default=True, help="Seconds to hear the array.")
def command(site_path: Path, board_path: Path, mqtt: str | None, listen: int) -> None:
    """Try each device in the profiles and say what to fix. Stop a running unit first."""
    from edge.live.checkup import examine

    failed = 0
    for part, ok, detail in examine(site_path, board_path, mqtt, listen):
        emit({"part": part, "ok": ok, "detail": detail})
        if not ok:
            failed += 1
            say(f"fix the {part}: {detail}")
    if failed:
        sys.exit(1)
    say("everything works")
