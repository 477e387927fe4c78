"""`crosswalk calibrate`."""

import math
from pathlib import Path

import click

from edge.commands import options
from edge.commands.calibrate_camera import camera
from edge.commands.calibrate_rssi import rssi
from edge.commands.console import emit, progress, say


@click.group("calibrate")
def command() -> None:
    """Measure what a unit must know about its own sensors."""


command.add_command(camera)
command.add_command(rssi)


@command.command()
@options.site
@options.board
@click.option(
    "--at",
    "visits",
    type=(str, options.PATH),
    multiple=True,
    required=True,
    metavar="PLACE FOLDER",
    help="A recording of the tag at CROSSING:1 or CROSSING:2 (a kerb), or at X,Y. Give four or more.",
)
@click.option("--tag", "tags", type=bytes.fromhex, multiple=True, metavar="HEX", help="Your tag's id, if in doubt.")
@click.option("--keep", type=click.Choice(["heading", "offsets"]), help="Trust this one, and find only the other.")
@click.option("-o", "--output", type=options.PATH, metavar="FOLDER", help="Write corrected copies of both profiles.")
def array(
    site_path: Path,
    board_path: Path,
    visits: tuple[tuple[str, Path], ...],
    tags: tuple[bytes, ...],
    keep: str | None,
    output: Path | None,
) -> None:
    """Find the array's heading and its cable and antenna offsets, from a tag waved about at known places."""
    from edge.bearing.aperture import offset_gains
    from edge.commissioning.calibration import calibrate
    from edge.commissioning.survey import Survey
    from edge.files.output import check_new
    from edge.files.recording import BOARD, SITE

    if output:
        check_new(output / SITE)
        check_new(output / BOARD)
    survey = Survey(site_path, board_path, visits)
    with progress("listening", len(visits)) as advance:
        spots = survey.spots(tags, advance)
    found = calibrate(survey.sight, spots, keep != "heading", offset_gains(survey.array) if keep == "offsets" else None)
    solution = found.solution
    errors = {spot.name: round(float(e), 2) for spot, e in zip(found.used, solution.bearing_errors, strict=True)}
    for spot in spots:
        counts = {"packets": spot.packets, "spoilt": spot.spoilt, "strangers": spot.strangers}
        emit({"type": "place", "place": spot.name, **counts, "residual": errors.get(spot.name)})
    emit(
        {
            "type": "array",
            "heading": found.heading,
            "heading_spread": round(solution.heading_spread, 1) if found.heading_found else None,
            "offsets": found.offsets,
            "phase_spreads": None if keep == "offsets" else solution.phase_spreads.round(1).tolist(),
            "residual": round(math.sqrt((solution.bearing_errors**2).mean()), 2),
            "phase_residual": round(math.sqrt((solution.phase_errors**2).mean()), 1),
        }
    )
    if output:
        heading, offsets = found.heading if found.heading_found else None, None if keep == "offsets" else found.offsets
        survey.write_profiles(output, heading, offsets)
        say(f"wrote {output / SITE} and {output / BOARD}; use both in place of the old ones, or neither")
    else:
        say("nothing was written; add -o FOLDER for corrected copies of the profiles")
