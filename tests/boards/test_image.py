from edge.files.boards import SHIPPED
from tools.image import system
from tools.image.compare import differences
from tools.release import layout


def test_every_shipped_file_has_a_place():
    assert {path.name for path in SHIPPED.glob("image/*")} == {*system.FILES, "packages.txt", "initramfs-modules.txt"}
    assert {path.name for path in SHIPPED.glob("unit/*")} == {*layout.SYSTEM, "provision", "orin-nano.conf"}


def test_a_comparison_tells_a_shift_from_another_decision():
    position = {"type": "position", "time": 1.0, "tag": "t", "crossing": "a", "x": 0.0, "y": 0.0}
    request = {"type": "request", "time": 2.0, "crossing": "a", "what": "call", "on": True}
    shifted = differences([position, request], [position | {"x": 0.3}, request])
    assert shifted.items() >= {"identical": 1, "unpaired": 0, "most_metres_apart": 0.3}.items()
    assert differences([position, request], [position, request | {"what": "extend"}])["unpaired"] == 2
