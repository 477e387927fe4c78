"""A GStreamer pipeline, run by gst-launch as a child: OpenCV's wheels lack GStreamer, and a child can be killed."""

import os
import select
import subprocess
import time
from contextlib import suppress

import numpy as np

from edge.devices.cameras.source import Shot
from edge.errors import DeviceError

PROGRAM = "gst-launch-1.0"
_WAIT = 0.3
_SAID = 4096  # bytes kept of its messages


class GstStream:
    """A `Stream`. `words` is the pipeline up to raw video of this size."""

    def __init__(self, words: list[str], size: tuple[int, int]) -> None:
        self._width, self._height = size
        self._frame = bytearray(self._height * (self._width + -self._width % 4))  # GStreamer pads each row
        self._filled, self._said = 0, b""
        caps = f"video/x-raw,format=GRAY8,width={self._width},height={self._height}"
        self._pictures, theirs = os.pipe()  # not standard output, on which some camera plug-ins chatter
        command = [PROGRAM, "-q", *words, "!", "videoconvert", "!", caps, "!", "fdsink", f"fd={theirs}", "sync=false"]
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                pass_fds=[theirs],
                start_new_session=True,
            )
        except OSError as error:
            os.close(self._pictures)
            raise DeviceError(f"{PROGRAM} did not start ({error.strerror}); install gstreamer1.0-tools") from None
        finally:
            os.close(theirs)
        assert self._process.stderr
        self._messages = self._process.stderr

    def grab(self) -> Shot | None:
        ready = select.select([self._pictures, self._messages.fileno()], [], [], _WAIT)[0]
        if self._messages.fileno() in ready:
            self._said = (self._said + (more := os.read(self._messages.fileno(), _SAID)))[-_SAID:]
            if more:
                return None
        if not ready:
            return None
        if self._pictures not in ready or not (
            count := os.readv(self._pictures, [memoryview(self._frame)[self._filled :]])
        ):
            raise DeviceError(f"the pipeline ended: {self._cause()}")
        self._filled = (self._filled + count) % len(self._frame)
        if self._filled:
            return None
        rows = np.frombuffer(self._frame, np.uint8).reshape(self._height, -1)
        return Shot(time.monotonic(), rows[:, : self._width].copy())

    def close(self) -> None:
        os.close(self._pictures)
        self._messages.close()
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(0.5)
        self._process.kill()
        self._process.wait()

    def _cause(self) -> str:
        lines = self._said.decode(errors="replace").splitlines()
        return next((line for line in lines if line.startswith(("ERROR", "WARNING"))), "it has no more pictures")[:200]
