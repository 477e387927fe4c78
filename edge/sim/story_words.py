"""Tells the story as it turned out. Every sentence comes from an event, or from what the simulator knows."""

import math
from collections.abc import Sequence

from edge.events import Association, Event, Help, Request, SignalChange
from edge.sim.lifecycle import Moment
from edge.sim.story import Story
from edge.sim.story_cast import WARNINGS, Pedestrian

Caption = tuple[float, str]

_MOMENTS = {
    "wakes": "The {}'s tag wakes",
    "vibrates": "The {}'s tag vibrates: the walk cue",
    "steps off": "The {} steps off",
    "is across": "The {} is across",
    "falls silent": "The {}'s tag falls silent",
}


def captions(story: Story, events: Sequence[Event], moments: Sequence[Moment]) -> list[Caption]:
    told, woken = [], set[int]()
    for moment in moments:
        again = moment.what == "wakes" and moment.who in woken
        woken.add(moment.who)
        told.append((moment.time, _MOMENTS[moment.what].format(story.people[moment.who].name) + " again" * again))
    for event in events:
        match event:
            case Request(what="call", on=True):
                told.append((event.time, f"The unit calls for a walk at {event.crossing}"))
            case SignalChange(state="walk") if event.crossing == story.slow.way.name:
                told.append((event.time, "The controller gives walk"))
            case Help(what="sound") if event.cue in WARNINGS:
                told.append((event.time, "The far kerb warns someone who is veering"))
    if link := next((event for event in events if isinstance(event, Association) and event.track), None):
        told.append((link.time, "A figure on camera is linked to a tag"))
    for walker in (story.slow, story.blind):
        if (ended := _clear_ended(walker, events)) is not None:
            held = "is" if _held(walker, events, ended) > 0 else "is not"
            told.append((ended, f"The {walker.name} needs longer. Traffic {held} held"))
    return sorted(told)


def outcome(story: Story, events: Sequence[Event], moments: Sequence[Moment]) -> list[str]:
    """A short paragraph for each of the two."""
    slow, blind = story.slow, story.blind
    lines = [f"A slow walker took the {slow.way.name} crossing. {_tag(story, slow, moments)}"]
    if (ended := _clear_ended(slow, events)) is not None:
        lines[0] += (
            f" Clear ended {slow.stays[0][2] - ended:.0f} s too soon for them,"
            f" and the unit had the traffic held for {_held(slow, events, ended):.0f} s."
        )
    sounds = (e for e in events if isinstance(e, Help) and (e.what, e.crossing) == ("sound", blind.way.name))
    said = dict.fromkeys(sound.words for sound in sounds if sound.words)
    lines.append(
        f"A blind walker with a beacon took the {blind.way.name} crossing among {len(story.crowd)} people with no tag,"
        f" and veered off the stripes{' unwarned' * (blind.warned is None)}."
        f" The kerbs said{':' if said else ' nothing.'}"
    )
    return lines + [f'    "{words}"' for words in said]


def _tag(story: Story, walker: Pedestrian, moments: Sequence[Moment]) -> str:
    did = {moment.what for moment in moments if story.people[moment.who] is walker}
    if "wakes" not in did:
        return "Their tag never woke."
    cue = "vibrated at walk" if "vibrates" in did else "gave no walk cue"
    return f"Their tag woke, {cue} and {'fell silent' if 'falls silent' in did else 'stayed awake'} afterwards."


def _clear_ended(walker: Pedestrian, events: Sequence[Event]) -> float | None:
    """When, if they were on the road."""
    ends = (
        e.time
        for e in events
        if isinstance(e, SignalChange) and (e.crossing, e.state) == (walker.way.name, "dont_walk")
    )
    return next((time for time in ends for _, off, across in walker.stays if off < time < across), None)


def _held(walker: Pedestrian, events: Sequence[Event], since: float) -> float:
    """Seconds from `since` for which their crossing's `extend` stayed on."""
    asked = [e for e in events if isinstance(e, Request) and (e.crossing, e.what) == (walker.way.name, "extend")]
    if not [False, *(request.on for request in asked if request.time <= since)][-1]:
        return 0.0
    return min(next((request.time for request in asked if request.time > since), math.inf), events[-1].time) - since
