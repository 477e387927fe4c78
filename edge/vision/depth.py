"""Disparity, by OpenCV's semi-global matcher."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.readings import Flags, Floats
from edge.vision.opencv import opencv
from edge.vision.view import View

Picture = NDArray[np.uint8]

_HEAD, _NEAREST = 2.0, 0.7  # metres: the tallest that we look for, and the least clearance below the lens
_BLOCK = 5
_BORDER = 12  # samples around a box, in which the matcher's paths settle


def matcher(disparities: int) -> Any:
    cv2 = opencv()
    return cv2.StereoSGBM_create(
        numDisparities=disparities,
        blockSize=_BLOCK,
        P1=8 * _BLOCK**2,
        P2=32 * _BLOCK**2,
        disp12MaxDiff=1,
        preFilterCap=31,
        uniquenessRatio=10,
        mode=cv2.STEREO_SGBM_MODE_SGBM_3WAY,
    )


def disparities_for(view: View) -> int:
    """Enough for a head at the bottom of the picture, in the matcher's steps of 16."""
    depth = max(view.height - _HEAD, _NEAREST) / max(-float(view.rays[..., 2].min()), 0.01)
    return 16 * max(min(math.ceil(view.power / depth / 16), view.columns // 80, 8), 1)


class Depth:
    def __init__(self, disparities: int, step: int) -> None:
        self._matcher, self._margin, self._step = matcher(disparities), disparities, step

    def measure(self, left: Picture, right: Picture) -> Floats:
        """In pixels, for each sample; negative where nothing matched."""
        return self._match(left, right, 0, left.shape[1])

    def measure_where(self, left: Picture, right: Picture, wanted: Flags, elsewhere: Floats) -> Floats:
        """Only in the box around what is `wanted`. Most of a street is as it was, and matching is most of the cost."""
        found, step = elsewhere.copy(), self._step
        x, y, width, height = opencv().boundingRect(wanted.view(np.uint8))
        if width:
            top, bottom = max(y - _BORDER, 0), y + height + _BORDER
            first, last = max(x - _BORDER, 0), x + width + _BORDER
            rows = slice(top * step, bottom * step)
            found[top:bottom, first:last] = self._match(left[rows], right[rows], first * step, last * step)
        return found

    def _match(self, left: Picture, right: Picture, first: int, last: int) -> Floats:
        # The matcher leaves out as many columns on the left as it has disparities, and people walk in from there.
        cv2, start, missing = opencv(), max(first - self._margin, 0), max(self._margin - first, 0)
        wide = (cv2.copyMakeBorder(eye[:, start:last], 0, 0, missing, 0, cv2.BORDER_REPLICATE) for eye in (left, right))
        found: Floats = self._matcher.compute(*wide)[:: self._step, self._margin :: self._step] * np.float32(1 / 16)
        edge = found[:, : missing // self._step]
        edge[edge > first + np.arange(edge.shape[1]) * self._step] = -1
        return found
