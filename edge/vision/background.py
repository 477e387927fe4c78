"""The street as it is when empty: a brightness and a disparity for each sample."""

import numpy as np

from edge.compiled import kernel
from edge.readings import Flags, Floats
from edge.vision.depth import Picture
from edge.vision.opencv import opencv
from edge.vision.view import View

_LIGHT, _CLUTTER = 2.0, 30.0  # seconds to take in a change of light, and something raised that no track claims
_LEAST_CHANGE, _MOST_CHANGE = 4.0, 12.0  # grey levels that count as a change, by the noise
_HOLE = np.ones((13, 13), np.uint8)
_NEARER, _NEARER_SHARE = 0.4, 0.04  # of disparity: pixels, and a share of the background's


class Background:
    """Something stands at a sample if it both looks different and is nearer. A shadow is only the first.

    Nothing is learnt where a track stands, so someone who waits is never taken in. Whoever was there in the first frame
    leaves no ghost, since what they uncover is farther, not nearer.
    """

    def __init__(self, view: View, left: Picture, disparity: Floats) -> None:
        self._step = view.step
        self._grey = self._samples(left)
        self.disparity = np.where(disparity > 0, disparity, view.road).astype(np.float32)
        self._now, self._gain = self._grey, 1.0
        self._changed: Flags = np.zeros(disparity.shape, np.bool_)
        self._raised: Flags = self._changed

    def changed(self, left: Picture, claimed: Flags) -> Flags:
        """The samples that look different, whatever the exposure, less specks. Comes first for each frame."""
        cv2 = opencv()
        self._now = self._samples(left)
        free = ~(claimed[::7, ::7] | self._raised[::7, ::7])  # or a bus would set the exposure and the noise
        now, then = self._now[::7, ::7][free], self._grey[::7, ::7][free]
        fair = (now > 10) & (now < 245) & (then > 10) & (then < 245)
        self._gain = _middle(now[fair] / then[fair]) if fair.sum() > 20 else 1.0
        difference = cv2.absdiff(self._now, np.minimum(self._grey * np.float32(self._gain), np.float32(255)))
        noise = _middle(difference[::7, ::7][free]) if free.any() else 0.0
        self._changed = difference > min(max(4 * noise, _LEAST_CHANGE), _MOST_CHANGE)
        solid = cv2.erode(self._changed.view(np.uint8), np.ones((2, 2), np.uint8), borderValue=0)
        return np.asarray(solid, np.bool_)

    def raised(self, disparity: Floats) -> Flags:
        """With the holes filled in that a coat or a car leaves where it is as grey as the road."""
        cv2, nearer = opencv(), disparity > self.disparity * (1 + _NEARER_SHARE) + _NEARER
        closed = cv2.morphologyEx((self._changed & nearer).view(np.uint8), cv2.MORPH_CLOSE, _HOLE)
        self._raised = np.asarray(closed & nearer, np.bool_)
        return self._raised

    def learn(self, disparity: Floats, claimed: Flags, seconds: float) -> None:
        quick, slow = min(seconds / _LIGHT, 0.5), min(seconds / _CLUTTER, 0.05)
        self._grey *= np.float32(self._gain)
        blend(self._grey, self.disparity, self._now, disparity, self._raised, claimed, quick, slow)

    def _samples(self, left: Picture) -> Floats:
        smooth: Picture = opencv().blur(left, (3, 3))
        return smooth[:: self._step, :: self._step].astype(np.float32)


def _middle(values: Floats) -> float:
    return float(np.partition(values, len(values) // 2)[len(values) // 2])


@kernel
def blend(
    grey: Floats, far: Floats, now: Floats, disparity: Floats, raised: Flags, claimed: Flags, quick: float, slow: float
) -> None:
    """Move `grey` and `far` towards this frame. What is clearly farther than the background is believed sooner."""
    for i in range(grey.shape[0]):
        for j in range(grey.shape[1]):
            rate = 0.0 if claimed[i, j] else slow if raised[i, j] else quick
            grey[i, j] = min(grey[i, j] + rate * (now[i, j] - grey[i, j]), 255.0)
            gap = disparity[i, j] - far[i, j] if disparity[i, j] > 0 else 0.0
            far[i, j] += gap * (quick if gap < -1 else rate)
