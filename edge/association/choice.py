"""From probabilities to links: tags compete for people, and a link changes only for good reason."""

import numpy as np

from edge.readings import Flags, Floats

_SHARING = 0.05  # how much less likely someone is to carry a second tag of one kind than a first
_ROUNDS = 8
# Probabilities to make a link and to keep it: that the carrier is in view, and if so that it is this person.
_IN_VIEW, _STILL_IN_VIEW = 0.8, 0.45
_THIS_ONE, _STILL_THIS_ONE = 0.7, 0.5
_BETTER = 2.0  # times as likely as the linked track, to take its place


def compete(shares: Floats) -> Floats:
    """Each tag's (row's) probability for each track, given the other tags: belief propagation (Williams and Lau, 2014).

    Unlike one best assignment it keeps the doubt, which decides whether anyone is named at all.
    """
    if len(shares) < 2:
        return shares
    unseen = np.maximum(1 - shares.sum(axis=1, keepdims=True), 1e-9)
    weights = shares
    for _ in range(_ROUNDS):
        claims = shares / (unseen + np.maximum(weights.sum(axis=1, keepdims=True) - weights, 0))
        rivals = np.maximum(claims.sum(axis=0) - claims, 0)
        weights = shares * (1 + _SHARING * rivals) / (1 + rivals)
    return np.asarray(weights / (unseen + weights.sum(axis=1, keepdims=True)))


def choose(shares: Floats, together: Flags, linked: int | None) -> int | None:
    """The track to name. Of people who walk together it is enough that the carrier is likely to be one."""
    if (in_view := shares.sum()) < _STILL_IN_VIEW:
        return None
    best, party = int(shares.argmax()), together @ shares / in_view
    if linked is not None and party[linked] < _STILL_THIS_ONE:
        linked = None
    if in_view >= _IN_VIEW and party[best] >= _THIS_ONE and (linked is None or shares[best] > _BETTER * shares[linked]):
        return best
    return linked
