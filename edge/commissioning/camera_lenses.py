"""Finds a stereo pair's lenses and their alignment from pictures of a chessboard."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from edge.errors import InputError
from edge.profiles.camera import Calibration, Optics
from edge.readings import Floats, Pair
from edge.vision.depth import Picture
from edge.vision.opencv import opencv

log = logging.getLogger(__name__)

FEWEST, MOST = 8, 40  # views
_NEW = 0.03  # of the picture's width, by which a view must differ from all others
_WORST = 1.0  # pixels of residual
_FOCAL_DOUBT = 0.015


@dataclass(frozen=True)
class Lenses:
    calibration: Calibration
    views: int
    residual: float  # pixels, root mean square
    covered: float  # the share of the left picture that the board has visited


def calibrate_lenses(source: Path, pairs: Iterable[Pair], squares: tuple[int, int], side: float) -> Lenses:
    """`squares` counts the board's squares each way, and `side` is one square's, in metres."""
    inner, (size, views) = (squares[0] - 1, squares[1] - 1), _views(pairs, (squares[0] - 1, squares[1] - 1))
    if len(views) < FEWEST:
        board = f"a whole board of {squares[0]} by {squares[1]} squares"
        raise InputError(f"{source}: both lenses see {board} in {len(views)} different poses; {FEWEST} are needed")
    cv2, views = opencv(), views[np.unique(np.linspace(0, len(views) - 1, MOST).round().astype(int))]
    grid = np.array([(i * side, j * side, 0) for j in range(inner[1]) for i in range(inner[0])], np.float32)
    try:
        residual, doubt, lenses, turn, shift, errors = _solve(grid, views, size)
        # A board that moved between the two exposures spoils only its own view.
        if FEWEST <= (good := errors < 3 * np.median(errors)).sum() < len(views):
            residual, doubt, lenses, turn, shift, _ = _solve(grid, views := views[good], size)
    except cv2.error:
        residual = float("inf")
    if not residual <= _WORST:
        raise InputError(f"{source}: the fit misses by {residual:.1f} pixels; use a flat board and hold it still")
    if not doubt <= _FOCAL_DOUBT:
        raise InputError(f"{source}: these poses do not fix the focal length; tilt the board further, every way")
    if -shift[0, 0] < 2 * np.hypot(shift[1, 0], shift[2, 0]):
        raise InputError(f"{source}: the right lens is not to the right of the left one; are they swapped?")
    *turns, ideal, _, _, _, _ = cv2.stereoRectify(*lenses, size, turn, shift, flags=cv2.CALIB_ZERO_DISPARITY, alpha=0)
    calibration = Calibration(
        version=1,
        size=size,
        focal=round(float(ideal[0, 0]), 2),
        centre=tuple(ideal[:2, 2].round(2).tolist()),
        baseline=round(float(np.linalg.norm(shift)), 5),
        left=_optics(lenses[0], lenses[1], turns[0]),
        right=_optics(lenses[2], lenses[3], turns[1]),
    )
    covered = cv2.contourArea(cv2.convexHull(views[:, 0].reshape(-1, 2))) / (size[0] * size[1])
    if covered < 0.4:
        log.warning("the board visited only %.0f%% of the picture, so its edges may stay bent", 100 * covered)
    return Lenses(calibration, len(views), residual, covered)


def _views(pairs: Iterable[Pair], inner: tuple[int, int]) -> tuple[tuple[int, int], Floats]:
    """The pictures' size, and corners by view, lens, corner and axis."""
    views: list[Floats] = []
    size = 0, 0
    for pair in pairs:
        size = pair.left.shape[1], pair.left.shape[0]
        left = _corners(pair.left, inner)
        if left is None or any(np.abs(view[0] - left).max() < _NEW * size[0] for view in views):
            continue
        if (right := _corners(pair.right, inner)) is not None:
            same_way = (left[-1] - left[0]) @ (right[-1] - right[0]) > 0  # a board looks the same upside down
            views.append(np.array([left, right if same_way else right[::-1]]))
    return size, np.array(views, np.float32)


def _corners(picture: Picture, inner: tuple[int, int]) -> Floats | None:
    cv2 = opencv()
    flags = cv2.CALIB_CB_ADAPTIVE_THRESH | cv2.CALIB_CB_NORMALIZE_IMAGE | cv2.CALIB_CB_FAST_CHECK
    found, corners = cv2.findChessboardCorners(picture, inner, flags=flags)
    if not found:
        return None
    rows = corners.reshape(inner[1], inner[0], 2)
    half = int(np.clip(min(np.linalg.norm(np.diff(rows, axis=way), axis=2).min() for way in (0, 1)) / 2.5, 2, 11))
    until = cv2.TERM_CRITERIA_EPS | cv2.TERM_CRITERIA_MAX_ITER, 40, 0.005
    return np.asarray(cv2.cornerSubPix(picture, corners, (half, half), (-1, -1), until)).reshape(-1, 2)


def _solve(
    grid: Floats, views: Floats, size: tuple[int, int]
) -> tuple[float, float, list[Floats], Floats, Floats, Floats]:
    """Residual; relative doubt of the focal length; both matrices and distortions; turn; shift; each view's error."""
    cv2, grids, corners = opencv(), [grid] * len(views), [list(views[:, eye]) for eye in (0, 1)]
    alone = [cv2.calibrateCameraExtended(grids, eye, size, None, None, flags=cv2.CALIB_FIX_K3) for eye in corners]
    doubt = max(float(fit[5].ravel()[0] / fit[1][0, 0]) for fit in alone)
    flags = cv2.CALIB_USE_INTRINSIC_GUESS | cv2.CALIB_FIX_K3
    residual, *lenses, turn, shift, _, _, _, _, errors = cv2.stereoCalibrateExtended(
        grids, *corners, *alone[0][1:3], *alone[1][1:3], size, np.eye(3), np.zeros((3, 1)), flags=flags
    )
    return residual, doubt, lenses, turn, shift.reshape(3, 1), errors.reshape(len(views), -1).max(1)


def _optics(matrix: Floats, distortion: Floats, turn: Floats) -> Optics:
    return Optics(
        focal=tuple(matrix.diagonal()[:2].round(3).tolist()),
        centre=tuple(matrix[:2, 2].round(3).tolist()),
        distortion=tuple(distortion.ravel()[:5].round(6).tolist()),
        turn=tuple(opencv().Rodrigues(turn)[0].ravel().round(7).tolist()),
    )
