"""`crosswalk plan`."""

from pathlib import Path

import click

from edge.commands import options
from edge.commands.console import emit, say
from edge.errors import InputError


@click.command("plan")
@click.argument("site_path", type=options.PATH, metavar="SITE")
@click.option("--board", type=options.PATH, metavar="FILE", help="The board's profile; by default, a line of six.")
@click.option("-o", "--output", type=options.PATH, metavar="FILE.svg", help="Draw the plan.")
@click.option("--position", type=float, nargs=3, metavar="X Y Z", help="Try the array here, in the site's metres.")
@click.option("--height", type=float, metavar="Z", help="Try it this far above the road.")
@click.option("--heading", type=float, metavar="DEGREES", help="Try it facing this way, clockwise from north.")
@click.option("--write-site", type=options.PATH, metavar="FILE", help="Save the site as planned; it must not exist.")
def command(
    site_path: Path,
    board: Path | None,
    output: Path | None,
    position: tuple[float, float, float] | None,
    height: float | None,
    heading: float | None,
    write_site: Path | None,
) -> None:
    """Forecast the accuracy along each crossing from a mounting point. SITE is a site.toml, or GeoJSON."""
    from edge.commissioning.flaws import flaws
    from edge.commissioning.forecast import forecast
    from edge.commissioning.picture import picture
    from edge.commissioning.proposal import Trial, read_array, read_site
    from edge.commissioning.sight import Sight
    from edge.files.output import check_new, create_text, replace_text

    if output and (output.suffix.lower() != ".svg" or output in (site_path, board, write_site)):
        raise InputError(f"{output}: the picture needs a file of its own, with a name that ends .svg")
    if write_site:
        check_new(write_site)
    site, profile = read_site(site_path, Trial(position, height, heading))
    forecasts = forecast(site, Sight(read_array(board), site))
    if output:
        replace_text(output, picture(site, forecasts))
    if write_site:
        create_text(write_site, profile)
    for one in forecasts:
        emit(
            {
                "crossing": one.crossing.name,
                "length": round(one.crossing.length, 2),
                "distance": round(one.distance, 1),
                "angle": round(one.angle, 1),
                "error": round(one.error, 2),
                "worst": round(float(one.errors.max()), 2),
                "errors": one.errors.round(2).tolist(),
                "twins": {name: round(share, 2) for name, share in one.twins.items()},
                "warnings": [flaw.kind for flaw in flaws(one)],
            }
        )
        for flaw in flaws(one):
            say(f"warning: crossing {one.crossing.name!r} {flaw.words}")
    for path in filter(None, (output, write_site)):
        say(f"wrote {path}")
    if not output:
        say("add -o plan.svg for a picture")
