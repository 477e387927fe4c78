"""`crosswalk simulate`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

from edge.commands import options
from edge.commands.console import progress, say
from edge.errors import InputError

if TYPE_CHECKING:
    from edge.sim.air import Fault

_JUNCTIONS = ["crossroads", "square", "high-street"]
_HABITS = ["brisk", "slow", "stops", "turns_back", "early", "fades", "onward", "leaves", "passes", "drops"]


@click.command("simulate", context_settings={"show_default": True})
@click.argument("folder", type=options.PATH)
@click.option("--junction", type=click.Choice(_JUNCTIONS, case_sensitive=False), default=_JUNCTIONS[0])
@click.option(
    "--site", "site_path", type=options.PATH, metavar="FILE", help="Your own site in its place, with no walls."
)
@click.option("--board", "board_path", type=options.PATH, metavar="FILE", help="Your own array.")
@click.option("--walks", type=click.IntRange(1, 500), default=4, help="How many walk signals.")
@click.option("--crowd", type=click.IntRange(0, 40), default=3, help="People for each walk signal.")
@click.option("--habit", "habits", type=click.Choice(_HABITS), multiple=True, help="In rotation; default: a mix.")
@click.option("--fault", "faults", multiple=True, metavar="KIND[:CHANNEL][@SECONDS]", help="dead, slip or noise.")
@click.option("--rate", type=click.IntRange(250_000, 2_560_000), default=250_000, help="Samples a second.")
@click.option("--whole", is_flag=True, help="Write every sample, not only the stretches around packets.")
@click.option("--seed", type=click.IntRange(0), default=1)
def command(
    folder: Path,
    junction: str,
    site_path: Path | None,
    board_path: Path | None,
    walks: int,
    crowd: int,
    habits: tuple[Any, ...],
    faults: tuple[str, ...],
    rate: int,
    whole: bool,
    seed: int,
) -> None:
    """Write a simulated recording and its truth into a new FOLDER."""
    from edge.files.profile import read_profile
    from edge.files.recording import check_site
    from edge.profiles.board import Board
    from edge.profiles.site import Site
    from edge.sim.junctions import JUNCTIONS, Junction
    from edge.sim.scene import Scene

    place = JUNCTIONS[junction]
    board = read_profile(board_path, Board) if board_path else place.board
    if board.array is None:
        raise InputError(f"{board_path}: no [array] table to say where the antennas are")
    site, walls = place.site, place.walls
    if site_path:
        check_site(site := read_profile(site_path, Site), site_path)
        # The simulated people carry stock nodes, which the recording's copy of the site must admit.
        site, walls = site.model_copy(update={"dash7": site.dash7.model_copy(update={"accept": "any"})}), ()
    planted = tuple(_fault(text, len(board.array.elements)) for text in faults)
    scene = Scene.draw(Junction(board, site, walls), seed, walks, crowd, habits)
    with progress("simulating", scene.end) as advance:
        scene.write(folder, scene.samples(rate, whole, planted), advance)
    say(f"{folder}: {scene.end:.0f} s, {len(scene.people)} people, {len(scene.sent)} packets")


def _fault(text: str, channels: int) -> "Fault":
    from edge.sim.air import Fault, FaultKind

    found = re.fullmatch(r"([a-z]+)(?::(\d{1,9}))?(?:@(\d{1,9}(?:\.\d+)?))?", text.lower())
    kind = next((kind for kind in get_args(FaultKind) if found and kind == found[1]), None)
    if not (found and kind):
        raise InputError(f"--fault {text}: the form is dead, slip or noise, then a channel and a time: slip:3@60")
    if (channel := int(found[2] or 0)) >= channels:
        raise InputError(f"--fault {text}: the channels are 0 to {channels - 1}")
    return Fault(kind, float(found[3] or 0), channel)
