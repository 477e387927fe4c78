"""All that the page shows, as JSON of bounded size. Times are seconds from `start`; figures always count everything."""

import math
from collections.abc import Collection, Sequence
from typing import Any

from edge import __version__
from edge.events import Event, Position
from edge.files.truth import Truth
from edge.profiles.site import Site
from edge.report.accuracy import accuracy, truly_caught
from edge.report.figures import headline
from edge.report.helps import find_help
from edge.report.history import History, find_faults, histories
from edge.report.packer import Packer
from edge.report.sightings import find_figures
from edge.report.stays import Stay, find_stays
from edge.report.streets import streets
from edge.report.trails import find_trails

_LONGEST_TEXT = 500


def gather(
    site: Site,
    events: Sequence[Event],
    truth: Sequence[Truth],
    note: str,
    moments: Sequence[tuple[float, str]],
    carriers: Collection[str] = (),
) -> dict[str, Any]:
    events, truth = sorted(events, key=lambda event: event.time), sorted(truth, key=lambda row: row.time)
    times = [item.time for items in (events, truth) for item in items] + [time for time, _ in moments]
    start, end = math.floor(min(times, default=0)), max(times, default=0)
    past = histories((crossing.name for crossing in site.crossings), events, end)
    stays, faults, true_trails = find_stays(site, events, past), find_faults(events), find_trails(site, truth)
    estimates = find_trails(site, (event for event in events if isinstance(event, Position)))
    packer = Packer(start, past)
    return streets(site) | {
        "version": __version__,
        "note": note,
        "start": start,
        "duration": packer.time(end),
        "figures": [figure._asdict() for figure in headline(stays, past, faults)],
        "totals": [_totals(past[name], [s for s in stays if s.passage.crossing == name]) for name in past],
        "lanes": packer.lanes(),
        "estimates": packer.trails(estimates, "estimated"),
        "seen": packer.trails(find_figures(site, events), "camera"),
        "help": packer.help(find_help(events, end)),
        "truth": packer.trails(true_trails, "true"),
        "passages": packer.passages(stays),
        "faults": [
            {
                "start": packer.time(fault.start),
                "stop": None if fault.stop is None else packer.time(fault.stop),
                "part": fault.part[:_LONGEST_TEXT],
                "detail": fault.detail[:_LONGEST_TEXT],
            }
            for fault in packer.first(faults, "faults")
        ],
        "moments": [(packer.time(t), text[:_LONGEST_TEXT]) for t, text in packer.first(sorted(moments), "captions")],
        "accuracy": accuracy(site, truth, events, start, carriers) | _caught(truly_caught(site, true_trails, past))
        if truth
        else None,
        "thinned": packer.thinned,
    }


def _caught(covered: list[bool]) -> dict[str, int]:
    return {"caught": len(covered), "covered": sum(covered)}


def _totals(history: History, stays: list[Stay]) -> dict[str, float]:
    return {
        "clearances": len(history.clear_ends),
        "calls": len(history.lanes["call"]),
        "passages": len(stays),
        "caught": sum(stay.caught is not None for stay in stays),
        "extra": round(sum(history.extensions()), 1),
    }
