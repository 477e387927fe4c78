"""What the core knows of one person at a crossing."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Walker:
    key: bytes  # the same while they are followed; never shown
    crossing: str
    confidence: float  # that it is this crossing
    along: float
    across: float | None  # to the left of the centre line, seen from the first kerb; None unless a camera sees them
    spread: float  # standard deviation of the place, in metres
    speed: float  # along the crossing, positive towards its second kerb
    waiting: bool
    on_road: bool  # or may be
    wants: frozenset[str]  # of `time`, `sound` and `light`; empty for someone with no tag
