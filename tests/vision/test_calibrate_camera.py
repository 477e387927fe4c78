"""Calibration on rendered pictures with known answers."""

import json
from contextlib import closing
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import pytest
from click.testing import CliRunner

from edge.commands.calibrate_camera import camera as command
from edge.commissioning.camera_lenses import calibrate_lenses
from edge.commissioning.camera_road import find_pose
from edge.devices.cameras import choose_camera
from edge.errors import InputError
from edge.files.frames import FrameWriter
from edge.files.profile import read_profile
from edge.profiles.board import Board
from edge.profiles.camera import Calibration, Camera
from edge.profiles.site import CameraMount, Site
from edge.readings import Pair
from edge.sim.pictures import render
from edge.sim.pictures_things import Thing
from edge.vision.rectifier import Rectifier, camera_matrix

SIDE, BASELINE = 0.1, 0.15
CAMERA = Camera(focal=240.0, centre=(159.5, 119.5), baseline=0.3, size=(320, 240))
LENSES = [  # matrix, distortion, turn and place
    (camera_matrix((300, 300), (204, 147)), (-0.2, 0.05, 0, 0), (0.0, 0.0, 0.0), (0, 0, 0)),
    (camera_matrix((306, 306), (195, 153)), (-0.16, 0.03, 0, 0), (0.02, -0.015, 0.01), (BASELINE, 0, 0)),
]


@cache
def rays(eye):
    matrix, distortion, turn, _ = LENSES[eye]
    pixels = np.stack(np.meshgrid(np.arange(400.0), np.arange(300.0)), -1).reshape(-1, 1, 2)
    flat = cv2.undistortPoints(pixels, matrix, np.array(distortion)).reshape(300, 400, 2)
    return np.dstack([flat, np.ones((300, 400))]) @ cv2.Rodrigues(np.array(turn))[0]


def chessboard(time, turn, place):
    """Of 8 by 6 squares, around `place`."""
    frame, eyes = cv2.Rodrigues(np.array(turn, float))[0], []
    for eye, lens in enumerate(LENSES):
        start, way = np.subtract(lens[3], place) @ frame / SIDE, rays(eye) @ frame
        x, y = (start[axis] - way[..., axis] * start[2] / way[..., 2] for axis in (0, 1))
        waves = [np.clip(5 * np.sin(np.pi * value.astype(np.float32)), -1, 1) for value in (x, y)]
        eyes.append(np.where((abs(x) < 4) & (abs(y) < 3), 128 + 100 * waves[0] * waves[1], 228).astype(np.uint8))
    return Pair(time, *eyes)


@cache
def poses():
    rng = np.random.default_rng(0)
    places = [(0.07 + x, y, rng.uniform(1.3, 1.6)) for x in (-0.35, -0.1, 0.1, 0.35) for y in (-0.27, 0, 0.27)]
    return [chessboard(n, rng.uniform(-0.5, 0.5, 3) * (1, 1, 0.3), place) for n, place in enumerate(places)]


def run(folder, pairs, board, *arguments):
    with closing(FrameWriter(folder / "take")) as writer:
        for pair in pairs:
            writer.write(pair)
    (folder / "board.toml").write_text(board)
    words = [folder / "take", "--board", folder / "board.toml", "-o", folder / "new", *arguments]
    return json.loads(CliRunner().invoke(command, list(map(str, words)), catch_exceptions=False).stdout)


def test_the_lenses_are_found_and_then_measure_true(tmp_path):
    board = '# mine\n[Camera]\nFocal = 1.0\ncentre = [1.0, 1.0]\nbaseline = 1.0\nsource = "picamera2"\n'
    line = run(tmp_path, poses(), board, "--chessboard", "8x6", "--square", SIDE)
    assert line["baseline"] == pytest.approx(BASELINE, rel=0.01)
    calibration = read_profile(tmp_path / "new/camera.toml", Calibration)
    assert calibration.right.focal == pytest.approx((306, 306), rel=0.01)
    pair = Rectifier(calibration).apply(chessboard(0, (0, 0, 0), (0.05, 0, 1.8)))
    left, right = (cv2.findChessboardCornersSB(eye, (7, 5))[1].reshape(-1, 2) for eye in (pair.left, pair.right))
    assert np.abs(left - right)[:, 1].mean() < 0.2
    assert line["focal"] * line["baseline"] / (left - right)[:, 0].mean() == pytest.approx(1.8, rel=0.015)
    path = tmp_path / "new/board.toml"
    assert path.read_text().startswith("# mine")
    assert choose_camera(read_profile(path, Board), path).args[0].rectifier
    path.write_text(path.read_text().replace("[400, 300]", "[640, 480]"))
    with pytest.raises(InputError, match="was made for"):
        choose_camera(read_profile(path, Board), path)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda pairs: pairs[:1] * 9, "in 1 different poses"),
        (lambda pairs: [Pair(pair.time, pair.right, pair.left) for pair in pairs], "swapped"),
    ],
)
def test_poor_chessboard_pictures_are_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        calibrate_lenses(Path("take"), change(poses()), (8, 6), SIDE)


@pytest.mark.parametrize(("height", "pitch", "roll"), [(4.0, 22.0, 3.0), (1.7, 2.0, -1.0), (6.0, 65.0, -8.0)])
def test_the_pose_is_found_past_traffic(tmp_path, height, pitch, roll):
    mount = CameraMount(position=(0.0, 0.0, height), pitch=pitch, roll=roll)
    scenes = [(n, [Thing("car", 3, 7), Thing("adult", n - 2, 5)]) for n in range(3)]
    (tmp_path / "site.toml").write_text("[camera]\nposition = [7.0, 8.0, 1.0]\nheading = 40.0\n")
    board = "[camera]\nfocal = 240.0\ncentre = [159.5, 119.5]\nbaseline = 0.3\n"
    run(tmp_path, render(CAMERA, mount, scenes), board, "--site", tmp_path / "site.toml")
    found = read_profile(tmp_path / "new/site.toml", Site).camera
    assert (*found.position, found.heading) == pytest.approx((7, 8, height, 40), rel=0.02)
    assert (found.pitch, found.roll) == pytest.approx((pitch, roll), abs=0.5)


def test_noise_is_no_road():
    with pytest.raises(InputError, match="no road in sight"):
        find_pose(Path("take"), CAMERA, [Pair(0, *np.random.default_rng(0).integers(0, 255, (2, 240, 320), np.uint8))])
