"""Disparity, by OpenCV's semi-global matcher."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from edge.readings import Floats
from edge.vision.opencv import opencv
from edge.vision.view import View

Picture = NDArray[np.uint8]

_HEAD, _NEAREST = 2.0, 0.7  # metres: the tallest that we look for, and the least clearance below the lens
_BLOCK = 5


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
        cv2 = opencv()
        # The matcher leaves out as many columns on the left as it has disparities, and people walk in from there.
        wide = (cv2.copyMakeBorder(eye, 0, 0, self._margin, 0, cv2.BORDER_REPLICATE) for eye in (left, right))
        found: Floats = self._matcher.compute(*wide)[:: self._step, self._margin :: self._step] * np.float32(1 / 16)
        edge = found[:, : self._margin // self._step]
        edge[edge > np.arange(edge.shape[1]) * self._step] = -1
        return found
