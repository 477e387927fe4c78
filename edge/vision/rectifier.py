"""Straightens raw pictures, so that a point lies on the same row in both."""

import numpy as np

from edge.profiles.camera import Calibration
from edge.readings import Floats, Pair
from edge.vision.opencv import opencv


def camera_matrix(focal: tuple[float, float], centre: tuple[float, float]) -> Floats:
    return np.array([[focal[0], 0, centre[0]], [0, focal[1], centre[1]], [0, 0, 1]])


class Rectifier:
    def __init__(self, calibration: Calibration) -> None:
        cv2, ideal = opencv(), camera_matrix((calibration.focal, calibration.focal), calibration.centre)
        self._maps = [
            cv2.initUndistortRectifyMap(
                camera_matrix(lens.focal, lens.centre),
                np.array(lens.distortion),
                cv2.Rodrigues(np.array(lens.turn))[0],
                ideal,
                calibration.size,
                cv2.CV_16SC2,
            )
            for lens in (calibration.left, calibration.right)
        ]

    def apply(self, pair: Pair) -> Pair:
        cv2, eyes = opencv(), zip((pair.left, pair.right), self._maps, strict=True)
        return Pair(
            pair.time, *(cv2.remap(eye, *maps, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE) for eye, maps in eyes)
        )
