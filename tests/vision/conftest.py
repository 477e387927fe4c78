import cv2
import pytest


@pytest.fixture(autouse=True, scope="package")
def _one_thread():
    cv2.setNumThreads(1)
