"""The two steps of `calibrate camera`: what each reports, and the files that it would write."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from edge.commissioning.amend import amended
from edge.commissioning.camera_lenses import calibrate_lenses
from edge.commissioning.camera_road import find_pose
from edge.errors import InputError
from edge.files.frames import Frames
from edge.files.profile import profile_text, read_profile
from edge.files.recording import BOARD, SITE
from edge.profiles.board import Board
from edge.profiles.site import Site

CALIBRATION = "camera.toml"
_ROAD_PAIRS = 9

Finding = tuple[dict[str, Any], dict[str, str]]  # a line of output, and each file's text by name


def lenses(
    frames: Frames, board_path: Path, squares: tuple[int, int], side: float, progress: Callable[[int], None]
) -> Finding:
    board = read_profile(board_path, Board)
    if board.camera and board.camera.calibration:
        raise InputError(f"{board_path}: camera.calibration is set, so `record` rectifies; record again without it")
    found = calibrate_lenses(frames.path, frames.pairs(progress), squares, side)
    keys = found.calibration.model_dump(mode="json", include={"size", "focal", "centre", "baseline"})
    quality = {"views": found.views, "residual": round(found.residual, 2), "covered": round(found.covered, 2)}
    files = {
        CALIBRATION: profile_text(found.calibration),
        BOARD: amended(board_path, "camera", keys | {"calibration": CALIBRATION}),
    }
    return {"type": "lenses", **keys, **quality}, files


def pose(frames: Frames, board_path: Path, site_path: Path | None) -> Finding:
    if not (camera := read_profile(board_path, Board).camera):
        raise InputError(f"{board_path}: no [camera] table; calibrate with --chessboard first")
    mount = read_profile(site_path, Site).camera if site_path else None
    chosen = np.unique(np.linspace(0, len(frames) - 1, min(len(frames), _ROAD_PAIRS)).round().astype(int))
    found = find_pose(frames.path, camera, (frames.pair(index) for index in chosen))
    angles = {"pitch": found.pitch, "roll": found.roll}
    position = [*(mount.position[:2] if mount else (0.0, 0.0)), found.height]
    quality = {"road": round(found.share, 2), "residual": round(found.residual, 2)}
    files = {SITE: amended(site_path, "camera", {"position": position} | angles)}
    return {"type": "pose", "height": found.height, **angles, **quality}, files
