"""The link to the signal controller, which decides. We only ask."""

import asyncio
from pathlib import Path

from edge.controller.contacts import ContactLink
from edge.controller.link import Link
from edge.controller.ntcip import NtcipLink
from edge.profiles.site import Site


def open_link(site: Site, base: Path = Path()) -> Link | None:
    """Loads the link's library, but touches no device before `run`. `base` is the site file's folder."""
    return _choose(site, base)


def probe(site: Site, base: Path = Path()) -> str:
    """One line of what was found, or a DeviceError that says what to fix. It only reads, so it places no request."""
    link = _choose(site, base)
    return asyncio.run(link.probe()) if link else "none in the site, so requests are only events"


def _choose(site: Site, base: Path) -> ContactLink | NtcipLink | None:
    controller = site.controller
    if controller and controller.contacts:
        return ContactLink(site, controller.contacts, controller.deadline)
    if controller and controller.ntcip:
        return NtcipLink(site, controller.ntcip, controller.deadline, base)
    return None
