"""Packs a root into a card's three partitions, with no loop device and no mount."""

import shutil
import subprocess
from pathlib import Path

# genimage moves what lies under each mountpoint into that partition. The whole fits a card of 8 GB.
_LAYOUT = """
image boot.vfat {
    vfat { label = "CROSSWALK" extraargs = "-F 32" }
    mountpoint = "/boot/firmware"
    size = 256M
}
image root.ext4 {
    ext4 { label = "CW_ROOT" use-mke2fs = true }
    mountpoint = "/"
    size = 1536M
}
image var.ext4 {
    ext4 { label = "CW_VAR" use-mke2fs = true }
    mountpoint = "/var"
    size = 3072M
}
image card.img {
    hdimage { align = 4M }
    partition boot { partition-type = 0x0C bootable = true image = "boot.vfat" }
    partition root { partition-type = 0x83 image = "root.ext4" }
    partition var { partition-type = 0x83 image = "var.ext4" }
}
"""


def write_card(root: Path, scratch: Path, image: Path) -> None:
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir()
    (scratch / "layout.cfg").write_text(_LAYOUT)
    options = {"config": "layout.cfg", "rootpath": root, "tmppath": "tmp", "outputpath": "out", "loglevel": 0}
    subprocess.run(["genimage", *(f"--{name}={value}" for name, value in options.items())], cwd=scratch, check=True)
    image.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(scratch / "out/card.img", image)
    shutil.rmtree(scratch)
