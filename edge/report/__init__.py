"""One self-contained HTML page that shows what happened at a site."""

from collections.abc import Collection, Sequence
from pathlib import Path

from edge.events import Event
from edge.files.output import replace_text
from edge.files.truth import Truth
from edge.profiles.site import Site
from edge.report.content import gather
from edge.report.page import page


def write_report(
    path: Path,
    site: Site,
    events: Sequence[Event],
    truth: Sequence[Truth] = (),
    note: str = "",
    moments: Sequence[tuple[float, str]] = (),
    carriers: Collection[str] = (),
) -> None:
    """With `truth` the page says that it is simulated. `moments` are captions, on the events' clock.

    `carriers` names those in the truth who have a beacon or card, which sends nothing that the array could locate.
    """
    replace_text(path, page(site.name, gather(site, events, truth, note, moments, carriers)))
