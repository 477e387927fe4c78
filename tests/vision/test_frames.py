import struct

import cv2
import numpy as np
import pytest

from edge.errors import InputError
from edge.files.frames import Frames, FrameWriter
from edge.files.pictures import read_picture
from edge.readings import Pair

RAMP = np.tile(np.arange(96, dtype=np.uint8), (64, 1))


@pytest.fixture
def table(tmp_path):
    writer = FrameWriter(tmp_path)
    for time in range(4):
        writer.write(Pair(time, RAMP + time, RAMP + 100))
    writer.close()
    return tmp_path / "frames.csv"


def picture(table, number):
    return table.parent / f"frames/0000/{number:07}-left.jpg"


def test_what_is_written_is_read_and_never_overwritten(table):
    frames = Frames(table)
    assert (len(frames), frames.end) == (4, 3)
    for time, pair in enumerate(frames.pairs()):
        assert pair.time == time
        assert np.abs(pair.left.astype(int) - RAMP - time).max() <= 2
    with pytest.raises(InputError, match="exists"):
        FrameWriter(table.parent)


def test_a_table_from_a_windows_spreadsheet(table):
    header, *rows = table.read_text().replace(",", ";").replace("/", "\\").replace(".0;", ",5;").splitlines()
    table.write_text("\r\n".join([header.upper(), *reversed(rows)]), encoding="utf-16")
    assert Frames(table).times == [0.5, 1.5, 2.5, 3.5]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1.5,../a.png,b.png", "line 6: '../a.png' is outside"),
        ("1.5,C:\\a.png,b.png", "is outside"),
        ("1.5,a.png,b.png", "line 6: .*a.png: no such file"),
        ("1.5,a.png,a.png", "the same picture"),
        ("1,a.png,b.png", "the same time as on line 3"),
    ],
)
def test_bad_rows_are_refused_at_once(table, row, cause):
    table.write_text(table.read_text() + row + "\n")
    with pytest.raises(InputError, match=cause):
        Frames(table)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not a whole"),
        (cv2.imencode(".jpg", RAMP)[1].tobytes()[:-30], "not a whole"),
        (cv2.imencode(".png", RAMP)[1].tobytes()[:-30], "not a whole"),
        (b"P5 96 64 255\nshort", "cut short"),
        (b"\x89PNG\r\n\x1a\n" + bytes(8) + struct.pack(">II", 60_000, 60_000) + bytes(20) + b"IEND", "60000 by 60000"),
        (cv2.imencode(".png", RAMP[:, :80])[1].tobytes(), "80 by 64 pixels, but"),
    ],
    ids=["empty", "jpeg", "png", "pgm", "huge", "size"],
)
def test_a_bad_picture_gives_one_line(table, data, cause, capfd):
    picture(table, 1).write_bytes(data)
    with pytest.raises(InputError, match=f"line 3: .*{cause}"):
        list(Frames(table).pairs())
    assert not capfd.readouterr().err


def test_a_power_cut_loses_only_the_end(table):
    picture(table, 2).write_bytes(b"")
    picture(table, 3).unlink()
    assert Frames(table).times == [0, 1]


def test_deep_and_coloured_pictures_become_grey(tmp_path):
    (tmp_path / "a.pgm").write_bytes(b"P5\n# ten bits\n96 64\n1020\n" + (RAMP * np.uint16(4)).astype(">u2").tobytes())
    cv2.imwrite(tmp_path / "b.png", np.dstack([RAMP] * 3))
    for name in ("a.pgm", "b.png"):
        assert np.abs(read_picture(tmp_path / name).astype(int) - RAMP).max() <= 1
