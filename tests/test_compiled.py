"""No state of the kernel cache stops a kernel from running."""

import runpy

import pytest

SOURCE = "from edge.compiled import kernel\n\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def fresh(tmp_path):
    """Gives the kernel as a new process would have it."""
    (tmp_path / "small.py").write_text(SOURCE)
    return lambda: runpy.run_path(str(tmp_path / "small.py"), run_name=__name__)["double"]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_emptied_files_are_written_again(tmp_path, fresh, pattern):
    fresh()(1)
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(b"")
    assert fresh()(2) == 4
    again = fresh()
    assert again(3) == 6
    assert again.stats.cache_hits


def test_a_folder_that_cannot_be_written(tmp_path, fresh):
    double = fresh()
    (tmp_path / "__pycache__").rmdir()
    (tmp_path / "__pycache__").touch()  # unlike a read-only mode, this stops root too
    assert double(2) == 4
