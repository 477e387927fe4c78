import pytest

from edge.live.warm import warm_up


@pytest.fixture
def pole(tmp_path):
    """The stand-ins and checks of the fault drill."""
    module = pytest.importorskip("tools.drill_faults.pole", reason="needs the extra gpio")
    with module.Pole(tmp_path) as pole:
        yield pole


@pytest.fixture(scope="session", autouse=True)
def _kernels():
    warm_up()
