"""From probabilities to links: tags compete for people, and a link changes only for good reason."""

import numpy as np

from edge.readings import Floats

NEAR = 1.5  # metres; help that is given to someone this close reaches the carrier too

_SHARING = 0.05  # how much less likely someone is to carry a second tag of one kind than a first
_ROUNDS = 8
_LINK, _KEEP = 0.6, 0.3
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


def choose(shares: Floats, apart: Floats, linked: int | None) -> int | None:
    """The track to name. Of people who walk together it is enough that the carrier is likely to be one."""
    if not len(shares):
        return None
    best = int(shares.argmax())
    if linked is not None and shares[apart[linked] < NEAR].sum() < _KEEP:
        linked = None
    if shares[apart[best] < NEAR].sum() >= _LINK and (linked is None or shares[best] > _BETTER * shares[linked]):
        return best
    return linked
