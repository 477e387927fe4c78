"""The speakers, microphones, signs and lights that give help."""

from pathlib import Path

from edge.devices.aids.aids import Aids
from edge.profiles.site import Site

__all__ = ["Aids", "open_aids"]


def open_aids(site: Site, base: Path) -> Aids | None:
    """None if the site lists no speaker, sign or light. `base` is the site file's folder, where programs start.

    Raises DeviceError if pins are listed and their driver is not installed.
    """
    wired = any(one.contacts or one.first.speaker or one.second.speaker for one in site.help.crossings)
    return Aids(site, base) if wired else None
