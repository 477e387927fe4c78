"""`crosswalk calibrate rssi`."""

import logging
from collections.abc import Collection
from pathlib import Path

import click

from edge.commands import options
from edge.commands.console import emit, say
from edge.errors import InputError

log = logging.getLogger(__name__)

_NARROW = 0.6  # metres of spread across the walk
_FLAT = 1.0  # an exponent under this is hardly a fall with distance


@click.command()
@click.argument("folder", type=options.PATH)
@click.option("-o", "--output", type=options.PATH, required=True, metavar="FILE", help="The model; it must not exist.")
def rssi(folder: Path, output: Path) -> None:
    """Learn what each antenna hears from where, from a recording of one person who walks about with one tag."""
    import numpy as np

    from edge.association.calibration import LEAST_READINGS, LEAST_WALK, learn, trace, walker_path
    from edge.association.model import RssiModel
    from edge.files.output import check_new
    from edge.files.recording import open_recording
    from edge.files.rssi_model import write_model
    from edge.readings import Seen, Strength

    check_new(output)
    recording = open_recording(folder)
    readings = [reading for reading in recording.readings() if isinstance(reading, Seen | Strength)]
    strengths = [reading for reading in readings if isinstance(reading, Strength)]
    _one_tag(folder, {strength.tag for strength in strengths})
    try:
        path = walker_path([reading for reading in readings if isinstance(reading, Seen)])
    except ValueError as error:
        raise InputError(f"{folder}: {error}") from None
    traces = [trace(antenna, strengths, path) for antenna in recording.site.antennas]
    need = f"{LEAST_READINGS} readings over {LEAST_WALK:g} m of the walk"
    if not (used := [heard for heard in traces if heard.enough]):
        raise InputError(f"{folder}: no antenna has {need}; walk for longer, and check that all times are on one clock")
    for heard in traces:
        if not heard.enough:
            log.warning("antenna %r is left out: it needs %s, and has %d", heard.antenna.name, need, len(heard.time))
    if np.linalg.eigvalsh(np.cov(path[:, 1:].T))[0] < _NARROW**2:
        log.warning("the walk keeps to one line, so the model will be poor beside it; walk all over the crossing")
    patterns = learn(used)
    write_model(output, RssiModel(version=1, kind="rssi", antenna=tuple(patterns)))
    for heard, pattern in zip(used, patterns, strict=True):
        spread = round(float(np.hypot(pattern.fading, pattern.shadow)), 1)
        figures = {"level": pattern.level, "exponent": pattern.exponent, "spread": spread}
        emit({"type": "antenna", "antenna": pattern.name, "readings": len(heard.time), **figures})
        if pattern.exponent < _FLAT:
            log.warning("antenna %r hears the tag about as well from afar; check its position", pattern.name)
    say(f"wrote {output}; give it to `run` and `replay` as --rssi-model")


def _one_tag(folder: Path, tags: Collection[str]) -> None:
    if not tags:
        raise InputError(f"{folder}: no readings in rssi.csv, so there is nothing to learn from")
    if len(tags) > 1:
        some = ", ".join(sorted(tags)[:3])
        raise InputError(f"{folder}: rssi.csv has {len(tags)} tags ({some}); keep the rows of the walker's only")
