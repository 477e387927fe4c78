"""`crosswalk calibrate camera`."""

import re
from pathlib import Path

import click

from edge.commands import options
from edge.commands.console import emit, progress, say


def _squares(context: click.Context, option: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    found = re.fullmatch(r"([0-9]{1,2}) *[xX\N{MULTIPLICATION SIGN}] *([0-9]{1,2})", text.strip())
    if not found or min(squares := (int(found[1]), int(found[2]))) < 4 or squares[0] == squares[1]:
        raise click.BadParameter("give the squares each way, such as 10x7: at least 4, and not the same number")
    return squares


@click.command("camera")
@click.argument("folder", type=options.PATH)
@options.board
@click.option("--site", "site_path", type=options.PATH, metavar="FILE", help="The site's profile, to correct.")
@click.option("--chessboard", callback=_squares, metavar="10x7", help="Squares each way: calibrate the lenses.")
@click.option("--square", type=click.FloatRange(0.005, 1), metavar="METRES", help="The side of one square.")
@click.option("-o", "--output", type=options.PATH, metavar="FOLDER", help="Write the corrected profile there.")
def camera(
    folder: Path,
    board_path: Path,
    site_path: Path | None,
    chessboard: tuple[int, int] | None,
    square: float | None,
    output: Path | None,
) -> None:
    """From a recording of a chessboard, find the lenses; from one of the road, the height, pitch and roll."""
    from edge.commissioning import camera as steps
    from edge.files.frames import FRAMES, Frames
    from edge.files.output import check_new, create_text
    from edge.files.recording import BOARD, SITE

    if (chessboard is None) != (square is None) or (square is not None and not square > 0):
        raise click.UsageError("--chessboard and --square go together, as in --chessboard 10x7 --square 0.08")
    if output:
        for name in (steps.CALIBRATION, BOARD) if chessboard else (SITE,):
            check_new(output / name)
    frames = Frames(folder / FRAMES)
    if chessboard and square:
        with progress("looking for the chessboard", len(frames)) as advance:
            line, files = steps.lenses(frames, board_path, chessboard, square, advance)
    else:
        line, files = steps.pose(frames, board_path, site_path)
    emit(line)
    if not output:
        say("nothing was written; add -o FOLDER for a corrected copy of the profile")
        return
    output.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        create_text(output / name, text)
    say("wrote " + " and ".join(str(output / name) for name in files))
