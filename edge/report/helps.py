"""The help that was given, as spans of time."""

from collections.abc import Iterable
from dataclasses import dataclass

from edge.events import Event, Help


@dataclass
class Given:
    event: Help
    stop: float


def find_help(events: Iterable[Event], end: float) -> list[Given]:
    """Each cue lasts until the next from the same speaker, sign or row of lights."""
    spans, lasting = [], dict[tuple[str, str | None, str], Given]()
    for event in events:
        if isinstance(event, Help):
            output = event.crossing, event.kerb, event.what
            if before := lasting.pop(output, None):
                before.stop = event.time
            if event.cue != "off":
                lasting[output] = Given(event, end)
                spans.append(lasting[output])
    return spans
