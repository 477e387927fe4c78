"""What is wrong with a mounting point, crossing by crossing, and what to do about it."""

from typing import Literal, NamedTuple

from edge.commissioning.forecast import Forecast

_COARSE = 0.1  # an error, as a share of the crossing's length
_MOSTLY = 0.66  # of a crossing's length
_END_ON = 25.0  # degrees from the line of sight
_MOST_NAMED = 3


class Flaw(NamedTuple):
    kind: Literal["end_on", "coarse", "behind", "twin"]
    words: str  # they follow the crossing's name


def flaws(forecast: Forecast) -> list[Flaw]:
    found, coarse = [], forecast.error > _COARSE * forecast.crossing.length
    if coarse and forecast.angle < _END_ON:
        words = "runs straight at the array, so a walker's bearing hardly changes; mount the array to one side of it"
        found.append(Flaw("end_on", words))
    elif coarse:
        words = "spans too little of the array's view to follow a walker; mount the array nearer, or turn it that way"
        found.append(Flaw("coarse", words))
    if forecast.behind:
        words = "behind the array, where a line of antennas mistakes it for a place in front; turn the array"
        found.append(Flaw("behind", f"lies {'partly ' * (forecast.behind < 1)}{words}"))
    if twins := [repr(name) for name, share in forecast.twins.items() if share > _MOSTLY]:
        named = " or ".join(twins[:_MOST_NAMED]) + " or others" * (len(twins) > _MOST_NAMED)
        words = f"cannot be told from {named} by bearing or loudness over most of its length; move the array"
        found.append(Flaw("twin", words))
    return found
