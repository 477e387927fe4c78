"""How people move at a crossing, as kernels that start particles and carry them forward.

Rates are chances a second. The signal changes how likely people are to set off, and forbids nothing.
"""

import numpy as np

from edge.compiled import kernel
from edge.readings import Floats
from edge.tracking.dice import Dice, bell, uniform
from edge.tracking.layout import (
    ACROSS,
    AHEAD,
    ALONG,
    CROSSING,
    DONT_WALK,
    FORWARD,
    HALF_WIDTH,
    IDLING,
    IMPATIENT,
    LEFT,
    LENGTH,
    MODE,
    PACE,
    PAUSED,
    RIGHT,
    ROAMING,
    SHOWN_FOR,
    SIGNAL,
    STUCK,
    TO_AHEAD,
    TO_RIGHT,
    WAITING,
    WALK,
    WALKING,
)

# For walk, clear, dont_walk and unknown.
_SETS_OFF = np.array([0.55, 0.05, 0.005, 0.08])
_NEW_AT_KERB = np.array([0.25, 0.06, 0.06, 0.2])  # how likely a tag is to be first heard there
_NEW_ON_ROAD = np.array([0.02, 0.015, 0.002, 0.01])
_WOKEN_BY_WALK, _WAKING = 0.6, 3.0  # some tags are silent until walk begins, and heard within these seconds
_NEW_PASSING = 0.01
_IMPATIENT_SHARE, _GROWS_IMPATIENT, _FINDS_GAP, _CALMS = 0.5, 0.01, 0.5, 0.25
_GIVES_UP = 0.015
_PAUSES, _RESUMES, _GETS_STUCK, _RECOVERS, _TURNS_BACK = 0.025, 0.28, 0.03, 0.03, 0.15
_WANDERS_OFF, _HALTS, _MOVES_ON, _TAKES_A_KERB = 0.25, 0.06, 0.1, 0.5
_SLOWEST, _FASTEST = 0.2, 3.0
_PAVEMENT = 12.0  # metres from a kerb, beyond which nobody is followed
_LONGEST_STEP = 1.5  # seconds


@kernel
def start(particles: Floats, weights: Floats, crossings: Floats, dice: Dice) -> None:
    """Where a tag may be when nothing is known of it. Every crossing gets as many particles; weights sum to one."""
    for i in range(len(particles)):
        p, place, kind = particles[i], i % len(crossings), uniform(dice)
        crossing = crossings[place]
        signal, woken = int(crossing[SIGNAL]), crossing[SIGNAL] == WALK and crossing[SHOWN_FOR] < _WAKING
        p[CROSSING], p[PACE] = place, _any_pace(dice)
        p[FORWARD] = 1 if uniform(dice) < 0.5 else -1
        p[ACROSS] = _any_side(crossing, dice)
        _aim(p, crossing, dice)
        if kind < 0.65:
            weights[i] = (_WOKEN_BY_WALK if woken else _NEW_AT_KERB[signal]) / 0.65
            gone = -0.1 - abs(bell(dice)) * (0.7 if woken or kind < 0.4 else 1.8)
            p[MODE] = IMPATIENT if uniform(dice) < _IMPATIENT_SHARE else WAITING
            if signal == WALK and uniform(dice) < 0.25 * min(crossing[SHOWN_FOR], 2.0):
                p[MODE] = WALKING
                gone += p[PACE] * uniform(dice)
        elif kind < 0.9:
            # Early in walk, only someone who did not wait for it can be far out.
            reach = crossing[SHOWN_FOR] * p[PACE] if signal == WALK else crossing[LENGTH]
            gone, p[MODE] = uniform(dice) * crossing[LENGTH], WALKING if kind < 0.87 else STUCK
            weights[i] = _NEW_ON_ROAD[signal if gone <= reach else DONT_WALK] / 0.25
        else:
            weights[i], gone, p[MODE] = _NEW_PASSING / 0.1, -0.5 - 4 * uniform(dice), ROAMING
            p[ACROSS] = (2 * uniform(dice) - 1) * _PAVEMENT * 0.7
        p[ALONG] = gone if p[FORWARD] > 0 else crossing[LENGTH] - gone
        if p[MODE] == ROAMING:
            p[FORWARD], p[LEFT] = 0, 1 if uniform(dice) < 0.5 else -1
    weights /= weights.sum()


@kernel
def _any_side(crossing: Floats, dice: Dice) -> float:
    return float((uniform(dice) - uniform(dice)) * crossing[HALF_WIDTH] * 1.15)


@kernel
def _aim(p: Floats, crossing: Floats, dice: Dice) -> None:
    """People make for some point of the far kerb. Seen at a slant, that drift looks like progress."""
    p[LEFT] = min(max((_any_side(crossing, dice) - p[ACROSS]) / crossing[LENGTH], -0.5), 0.5)


@kernel
def _any_pace(dice: Dice) -> float:
    kind = uniform(dice)
    if kind < 0.58:
        return 1.35 + 0.25 * bell(dice)
    return _SLOWEST + 0.8 * uniform(dice) if kind < 0.96 else 1.8 + uniform(dice)


@kernel
def advance(particles: Floats, seconds: float, crossings: Floats, dice: Dice) -> None:
    steps = int(np.ceil(seconds / _LONGEST_STEP))
    for _ in range(steps):
        step = seconds / steps
        for i in range(len(particles)):
            p = particles[i]
            if p[MODE] <= IMPATIENT:
                _wait(p, step, crossings[int(p[CROSSING])], dice)
            elif p[MODE] == WALKING:
                _walk(p, step, crossings[int(p[CROSSING])], dice)
            elif p[MODE] <= STUCK:
                _stand(p, step, crossings[int(p[CROSSING])], dice)
            else:
                _roam(p, step, crossings, dice)


@kernel
def _wait(p: Floats, step: float, crossing: Floats, dice: Dice) -> None:
    sets_off, chance = _SETS_OFF[int(crossing[SIGNAL])], uniform(dice) / step
    if p[MODE] == IMPATIENT:
        sets_off = max(sets_off, _FINDS_GAP)
    if chance < sets_off:
        p[MODE] = WALKING
        _aim(p, crossing, dice)
        _walk(p, step * uniform(dice), crossing, dice)
        return
    if chance < sets_off + _GIVES_UP:
        _wander(p, -p[FORWARD], dice)
        return
    if chance < sets_off + _GIVES_UP + (_CALMS if p[MODE] == IMPATIENT else _GROWS_IMPATIENT):
        p[MODE] = IMPATIENT - p[MODE]
    back = -p[ALONG] if p[FORWARD] > 0 else p[ALONG] - crossing[LENGTH]
    back -= max(back - 1.0, 0.0) * min(0.4 * step, 1.0)  # people step up to the kerb
    back = abs(back + 0.12 * np.sqrt(step) * bell(dice))
    p[ALONG] = -back if p[FORWARD] > 0 else crossing[LENGTH] + back
    _sway(p, 0.15 * np.sqrt(step), crossing, dice)


@kernel
def _walk(p: Floats, step: float, crossing: Floats, dice: Dice) -> None:
    chance, root = uniform(dice), np.sqrt(step)
    if chance > 1 - 0.01 * step:
        p[PACE] = _any_pace(dice)
    p[PACE] = min(max(p[PACE] * (1 + 0.06 * root * bell(dice)), _SLOWEST), _FASTEST)
    pauses = chance < _PAUSES * step
    stride = p[PACE] * (step * uniform(dice) if pauses else step + 0.06 * root * bell(dice))
    p[ALONG] += p[FORWARD] * stride
    p[ACROSS] += p[LEFT] * stride
    if abs(p[ACROSS]) > crossing[HALF_WIDTH] and p[LEFT] * p[ACROSS] > 0:
        _aim(p, crossing, dice)
    beyond = p[ALONG] - crossing[LENGTH] if p[FORWARD] > 0 else -p[ALONG]
    _sway(p, 0.1 * np.sqrt(abs(stride)), crossing, dice)
    if beyond > 0.3 and (beyond > 4 or chance < _WANDERS_OFF * step):
        _wander(p, p[FORWARD], dice)
    elif pauses and -crossing[LENGTH] < beyond < 0:
        p[MODE] = PAUSED


@kernel
def _sway(p: Floats, metres: float, crossing: Floats, dice: Dice) -> None:
    across, edge = p[ACROSS] + metres * bell(dice), crossing[HALF_WIDTH] + 0.5
    p[ACROSS] = across if abs(across) < max(edge, abs(p[ACROSS])) else 2 * p[ACROSS] - across


@kernel
def _stand(p: Floats, step: float, crossing: Floats, dice: Dice) -> None:
    chance = uniform(dice) / step
    resumes = _RESUMES if p[MODE] == PAUSED else _RECOVERS
    if chance < resumes:
        p[MODE] = WALKING
        if chance < resumes * _TURNS_BACK:
            p[FORWARD] = -p[FORWARD]
        _walk(p, step * uniform(dice), crossing, dice)
        return
    if chance < resumes + _GETS_STUCK:
        p[MODE] = STUCK
    p[ALONG] = min(max(p[ALONG] + 0.08 * np.sqrt(step) * bell(dice), 0.0), crossing[LENGTH])


@kernel
def _wander(p: Floats, away: float, dice: Dice) -> None:
    """Leave in any direction that does not lead onto the road; `away` is the sign of those along the crossing."""
    p[MODE], p[LEFT] = ROAMING if uniform(dice) < 0.8 else IDLING, np.sin(np.pi * (uniform(dice) - 0.5))
    p[FORWARD] = away * np.sqrt(1 - p[LEFT] ** 2)


@kernel
def _roam(p: Floats, step: float, crossings: Floats, dice: Dice) -> None:
    chance = uniform(dice) / step
    if p[MODE] == ROAMING:
        turn = (0.25 if chance < 0.85 else 2.0) * np.sqrt(step) * bell(dice)
        forward, left = p[FORWARD] - turn * p[LEFT], p[LEFT] + turn * p[FORWARD]
        p[FORWARD], p[LEFT] = forward / np.sqrt(1 + turn**2), left / np.sqrt(1 + turn**2)
        p[PACE] = min(max(p[PACE] * (1 + 0.08 * np.sqrt(step) * bell(dice)), _SLOWEST), _FASTEST)
    stride, crossing = p[PACE] * step * (p[MODE] == ROAMING), crossings[int(p[CROSSING])]
    first = p[ALONG] < crossing[LENGTH] / 2
    along = p[ALONG] + stride * p[FORWARD]
    back = min(max(-along if first else along - crossing[LENGTH], 0.2), _PAVEMENT)
    p[ALONG] = -back if first else crossing[LENGTH] + back
    p[ACROSS] = min(max(p[ACROSS] + stride * p[LEFT], -_PAVEMENT), _PAVEMENT)
    if chance < (_HALTS if p[MODE] == ROAMING else _MOVES_ON):
        p[MODE] = ROAMING + IDLING - p[MODE]
    _take_nearest_kerb(p, crossings, uniform(dice) < _TAKES_A_KERB * step, dice)


@kernel
def _take_nearest_kerb(p: Floats, crossings: Floats, inclined: bool, dice: Dice) -> None:
    """Move into the frame of the crossing that is nearest, and perhaps wait there."""
    old = crossings[int(p[CROSSING])]
    frame = complex(old[TO_RIGHT], old[TO_AHEAD])
    place = complex(old[RIGHT], old[AHEAD]) + complex(p[ALONG], p[ACROSS]) * frame
    heading, nearest = complex(p[FORWARD], p[LEFT]) * frame, np.inf
    for c in range(len(crossings)):
        back_turn = complex(crossings[c, TO_RIGHT], -crossings[c, TO_AHEAD])
        local = (place - complex(crossings[c, RIGHT], crossings[c, AHEAD])) * back_turn
        back = max(-local.real, local.real - crossings[c, LENGTH])
        if back > 0 and back**2 + local.imag**2 < nearest:
            nearest, p[CROSSING], p[ALONG], p[ACROSS] = back**2 + local.imag**2, c, local.real, local.imag
            p[FORWARD], p[LEFT] = (heading * back_turn).real, (heading * back_turn).imag
    crossing, inward = crossings[int(p[CROSSING])], 1.0 if p[ALONG] < 0 else -1.0
    near = nearest - p[ACROSS] ** 2 < 2.5**2 and abs(p[ACROSS]) < crossing[HALF_WIDTH]
    if near and inclined and (p[FORWARD] * inward > 0.2 or uniform(dice) < 0.1):
        p[MODE], p[FORWARD], p[LEFT] = IMPATIENT if uniform(dice) < 0.1 else WAITING, inward, 0
