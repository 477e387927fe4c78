"""The places where the installer held a tag, and the array's response to each, from one recording apiece."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edge.core.antennas import Antennas
from edge.errors import InputError
from edge.files.recording import Recording
from edge.files.sigmf import Progress
from edge.profiles.board import Array
from edge.profiles.site import FARTHEST, Point, Site
from edge.readings import Complexes, Packet
from edge.tags.gate import Gate
from fw_dash7.coding import carrier

LEAST_PACKETS = 15
_CLEARLY_MOST = 2.0  # times the packets of any other sender
_SPOILT = 3.0  # times the median packet's misfit

Senders = dict[bytes, list[Complexes]]


@dataclass(frozen=True)
class Spot:
    name: str
    place: Point
    response: Complexes  # the direct ray's, as nearly as the packets give it; its size and common phase mean nothing
    packets: int  # behind `response`
    spoilt: int  # of the installer's packets, left out
    strangers: int  # packets of other tags


def find_place(site: Site, name: str) -> Point:
    """`name` is CROSSING:1 or CROSSING:2 for a kerb, or X,Y."""
    assert site.array
    crossing_name, _, kerb = name.rpartition(":")
    if kerb.strip() in ("1", "2"):
        if crossing := site.crossing(crossing_name):
            return crossing.kerbs[int(kerb) - 1]
        known = ", ".join(crossing.name for crossing in site.crossings)
        raise InputError(f"--at {name}: the site has no crossing named {crossing_name!r}; it has {known or 'none'}")
    try:
        x, y = map(float, name.split(","))
    except ValueError:
        raise InputError(f"--at {name}: not a place; write CROSSING:1 or CROSSING:2 for a kerb, or X,Y") from None
    if not 1 <= math.dist((x, y), site.array.position[:2]) <= FARTHEST:
        raise InputError(f"--at {name}: must be 1 to {FARTHEST:g} m from the foot of the array")
    return x, y


def listen(folder: Path, recording: Recording, array: Array, gate: Gate, progress: Progress) -> Senders:
    """Each sender's responses, with no offsets taken off."""
    antennas = Antennas(Array(elements=array.elements), carrier(recording.site.dash7.channel))
    senders = defaultdict[bytes, list[Complexes]](list)
    for packet in recording.readings(progress):
        if isinstance(packet, Packet):
            for condition in antennas.hear(packet)[1]:
                cause = condition.detail.partition(",")[0]
                raise InputError(f"{folder}: {condition.part} is {cause}; mend that and record again")
            if caller := gate.admit(packet.time, packet.frame):
                senders[caller.id].append(packet.response)
    return senders


def installers_tags(heard: Sequence[Senders], named: Collection[bytes]) -> set[bytes]:
    """Those named, or else the one sender that is in every recording. Empty where tags renew their pseudonyms."""
    appearances = Counter(tag for senders in heard for tag in senders)
    everywhere = {tag for tag, count in appearances.items() if count == len(heard)}
    return set(named) or (everywhere if len(everywhere) == 1 else set())


def make_spot(name: str, place: Point, folder: Path, senders: Senders, tags: Collection[bytes]) -> Spot:
    """With no `tags`, the installer's is the one that was heard far more than any other."""
    if tags:
        responses = [response for tag in sorted(tags) for response in senders.get(tag, [])]
    else:
        responses = max(senders.values(), key=len, default=[])
        runner_up = max((len(other) for other in senders.values() if other is not responses), default=0)
        if LEAST_PACKETS <= len(responses) < _CLEARLY_MOST * runner_up:
            raise InputError(
                f"{folder}: one tag sent {len(responses)} packets and another {runner_up}, so yours is not "
                "clear; name it with --tag, or record when nobody else is near"
            )
    if len(responses) < LEAST_PACKETS:
        raise InputError(
            f"{folder}: {len(responses)} packets from the tag, and {LEAST_PACKETS} are needed; record for a minute"
        )
    response, used = _direct_ray(np.array(responses))
    return Spot(name, place, response, used, len(responses) - used, sum(map(len, senders.values())) - len(responses))


def _direct_ray(responses: Complexes) -> tuple[Complexes, int]:
    """What the responses have in common, and how many share it. Echoes change phase as the tag moves, and cancel."""
    levels = np.sqrt(np.median(np.abs(responses) ** 2, axis=0))  # evened out, so that a weak cable counts as much
    units = responses / levels
    units /= np.linalg.norm(units, axis=1, keepdims=True)
    kept = units
    for _ in range(3):
        common = np.linalg.svd(kept, full_matrices=False)[2][0]
        misfits = 1 - np.abs(units @ common.conj()) ** 2
        kept = units[misfits <= _SPOILT * np.median(misfits) + 1e-6]
    return common * levels, len(kept)
